#include "support/forecast_survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/accuracy.hpp"

namespace tgcscan::test {
namespace {

std::size_t below(Random& random, std::size_t count) {
  return static_cast<std::size_t>(random.uniform() * static_cast<double>(count));
}

Basis random_basis(Random& random) {
  Basis basis = bases()[below(random, bases().size())];
  if (random.uniform() < 0.35) {
    const std::string kept = basis.parameters[below(random, basis.parameters.size())].name;
    std::erase_if(basis.parameters,
                  [&](const Parameter& p) { return p.name != kept && random.uniform() < 0.6; });
  }
  return basis;
}

/// Half of the later rows keep the energy of the one before, and some also its beams.
std::vector<Run> random_runs(Random& random, bool one_energy) {
  std::vector<Run> runs(1 + below(random, 4));
  for (std::size_t r = 0; r < runs.size(); ++r) {
    runs[r] = {random.energy(10000),
               random.uniform() < 0.15 ? random.transverse_beams() : random.longitudinal_beams(),
               random.log_uniform(30, 10000)};
    const double kind = random.uniform();
    if (r > 0 && (one_energy || kind < 0.5)) runs[r].sqrt_s = runs[r - 1].sqrt_s;
    if (r > 0 && kind < 0.2) runs[r].beams = runs[r - 1].beams;
  }
  return runs;
}

ForecastRequest random_request(Random& random, double tolerance) {
  ForecastRequest request{{}, random_basis(random)};
  const std::vector<Run> runs = random_runs(random, !request.basis.spans_energies());
  const double lowest = std::ranges::min(runs, {}, &Run::sqrt_s).sqrt_s;
  const Cuts cuts = random.uniform() < 0.15 ? Cuts{} : random.cuts(lowest, 0.7);
  for (const Run& run : runs) {
    const std::string channel(channels()[below(random, channels().size())].name);
    request.plan.push_back(
        {run, Measurement{channel, random.uniform(0.3, 1), cuts, {}, tolerance}});
  }
  if (random.uniform() < 0.35) request.uncertainties.rate = random.log_uniform(1e-5, 0.03);
  request.optimise_sharing = random.uniform() < 0.25;
  return request;
}

std::string name_of(const ForecastRequest& request) {
  std::string name = fmt::format("{} parameters of {}{}{}", request.basis.parameters.size(),
                                 request.basis.name, request.uncertainties.rate ? ", rate" : "",
                                 request.optimise_sharing ? ", sharing" : "");
  for (const PlannedRun& row : request.plan) {
    name += "; " + Experiment(row.run, row.measurement).name();
  }
  const Cuts& cuts = request.plan.front().measurement->cuts;
  return name + fmt::format("; cuts {:.6g}, {:.6g}, {:.6g} and {:.6g} GeV", cuts.cos_theta_max,
                            cuts.lepton_cos_max, cuts.jet_cos_max, cuts.lepton_energy_min);
}

/// The better integrals with the luminosities that were reported, since a flat optimum may move.
double deviation(const Forecast& found, std::vector<RunYield> better) {
  for (std::size_t r = 0; r < better.size(); ++r) better[r].plan = found.runs[r].plan;
  return true_error(found.constraints, forecast(better, found.uncertainties).constraints);
}

}  // namespace

double true_error(const Constraints& found, const Constraints& truth) {
  double worst = 0;
  for (const auto errors : {&Constraints::errors, &Constraints::errors_alone}) {
    for (std::size_t p = 0; p < found.errors.size(); ++p) {
      const double a = (found.*errors)[p], b = (truth.*errors)[p];
      if (a == b) continue;
      if (!std::isfinite(a + b)) return std::numeric_limits<double>::infinity();
      worst = std::max(worst, std::abs(a / b - 1));
    }
  }
  return worst;
}

std::vector<Trial> forecast_survey(unsigned seed, int plans, double tolerance, double factor) {
  Random random(seed);
  std::vector<Trial> trials;
  for (int i = 0; i < plans; ++i) {
    Random again = random;
    const ForecastRequest request = random_request(random, tolerance);
    const ForecastResult found = compute_forecast(request);
    const std::vector<RunYield> better =
        compute_forecast(random_request(again, tolerance / factor)).planned.runs;
    trials.push_back(
        {name_of(request),
         std::max(deviation(found.planned, better), deviation(found.reported(), better)),
         found.integration_error, found.converged()});
  }
  return trials;
}

}  // namespace tgcscan::test
