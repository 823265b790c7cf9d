#include "support/surveys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiment/channels.hpp"
#include "inference/sensitivity.hpp"
#include "integrate/integrator.hpp"
#include "support/accuracy.hpp"

namespace tgcscan::test {
namespace {

Trial trial(const Run& run, const Measurement& tried, const Measurement& better) {
  const Sensitivity result = sensitivity(run, tried);
  const Cuts& cuts = tried.cuts;
  return {fmt::format("{} with the cuts {:.6g}, {:.6g}, {:.6g} and {:.6g} GeV",
                      Experiment(run, tried).name(), cuts.cos_theta_max, cuts.lepton_cos_max,
                      cuts.jet_cos_max, cuts.lepton_energy_min),
          true_error(result, sensitivity(run, better)), result.integration_error, result.converged};
}

Run moderate_run(Random& random, bool transverse) {
  const double sqrt_s = random.log_uniform(170, 3000), p = random.uniform(-0.8, 0.9);
  return {sqrt_s, transverse ? random.transverse_beams() : Beams{p, -p}};
}

}  // namespace

std::vector<Trial> cubature_survey(unsigned seed, int points, bool transverse, double tolerance) {
  Random random(seed);
  std::vector<Trial> trials;
  for (int i = 0; i < points; ++i) {
    const Run run{random.energy(),
                  transverse ? random.transverse_beams() : random.longitudinal_beams()};
    const Cuts cuts{.cos_theta_max = i % 5 == 4 ? 1 - random.log_uniform(1e-4, 0.9) : 1};
    trials.push_back(trial(run, {.cuts = cuts, .tolerance = tolerance},
                           {.cuts = cuts, .tolerance = tolerance / 300}));
  }
  return trials;
}

std::vector<Trial> sampling_survey(unsigned seed, int points, double tolerance) {
  Random random(seed);
  std::vector<Trial> trials;
  for (int i = 0; i < points; ++i) {
    const Run run = moderate_run(random, i % 3 == 0);
    Measurement better{.channel = i % 4 < 2 ? "semileptonic" : "hadronic",
                       .tolerance = tolerance / 10};
    if (i % 2 == 1) better.cuts = random.cuts(run.sqrt_s, 0.3);
    Measurement tried = better;
    tried.tolerance = tolerance;
    tried.method = Method::sampling;
    trials.push_back(trial(run, tried, better));
  }
  return trials;
}

std::vector<Trial> cuts_survey(unsigned seed, int points, const std::vector<std::string>& channels,
                               double tolerance, double factor) {
  Random random(seed);
  std::vector<Trial> trials;
  for (int i = 0; i < points; ++i) {
    Run run{random.energy(10000),
            random.uniform() < 0.15 ? random.transverse_beams() : random.longitudinal_beams()};
    const Measurement tried{.channel = channels[i % channels.size()],
                            .cuts = random.cuts(run.sqrt_s, 0.7),
                            .tolerance = tolerance};
    // Closer to pure beams, the sampler's reference would take minutes.
    const bool sampled = integrator_for(tried).method() == Method::sampling;
    const double p = polarisation_parameter(run.beams);
    if (sampled && std::abs(p) > 0.99 && std::abs(p) < 1) {
      run.beams = beams_with_parameter(std::copysign(0.99, p));
    }
    Measurement better = tried;
    better.tolerance = tolerance / factor;
    trials.push_back(trial(run, tried, better));
  }
  return trials;
}

std::vector<Trial> realistic_survey(unsigned seed, int points, double tolerance, double factor,
                                    bool with_detector) {
  Random random(seed);
  std::vector<Trial> trials;
  for (int i = 0; i < points; ++i) {
    Run run = moderate_run(random, random.uniform() < 0.2);
    const double kind = random.uniform();
    Measurement tried{.channel = std::string(channels()[i % channels().size()].name),
                      .tolerance = tolerance,
                      .method = Method::sampling,
                      .isr = kind < 0.8,
                      .beamstrahlung = kind < 0.4 ? "0.47/8.3/-0.62" : "none",
                      .w_width = kind > 0.2 ? 2.085 : 0};
    if (tried.w_width > 0 && random.uniform() < 0.15) run.sqrt_s = random.uniform(155, 170);
    if (random.uniform() < 0.5) {
      tried.cuts = random.cuts(run.sqrt_s, 0.2);
      tried.cuts.jet_pt_min = random.uniform(0, 20);
      tried.cuts.delta_r_min = random.uniform(0, std::min(0.4, 100 / run.sqrt_s));
    }
    if (with_detector) {
      tried.channel = channels()[i % 4 == 3 ? 1 : 0].name;
      tried.detector = {random.uniform(0, 0.08), random.uniform(0, 0.02), random.uniform(0, 0.02)};
      if (i % 2 == 0) tried.jet_tagging = {random.uniform(), random.uniform(0.5, 1)};
    }
    Measurement better = tried;
    better.tolerance = tolerance / factor;
    const Basis& basis = bases()[i % bases().size()];
    const Experiment experiment(run, tried, &basis);
    const Sensitivity result = compute_point(experiment);
    trials.push_back({fmt::format("number {}, {}, in {}", i, experiment.name(), basis.name),
                      true_error(result, compute_point({run, better, &basis})),
                      result.integration_error, result.converged});
  }
  return trials;
}

}  // namespace tgcscan::test
