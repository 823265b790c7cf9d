#include "support/fit_surveys.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "events/detector/seen.hpp"
#include "inference/sensitivity.hpp"

namespace tgcscan::test {
namespace {

Basis basis_of(const Study& study) {
  Basis basis = *std::find_if(bases().begin(), bases().end(),
                              [&](const Basis& b) { return b.name == study.basis; });
  const auto& kept = study.parameters;
  std::erase_if(basis.parameters, [&](const Parameter& p) {
    return !kept.empty() && std::find(kept.begin(), kept.end(), p.name) == kept.end();
  });
  return basis;
}

/// The particles of a generated event.
struct Roles {
  explicit Roles(EventRecord& event)
      : negative(event.particles[4].code > 10),
        lepton(event.particles[negative ? 4 : 7].momentum),
        neutrino(event.particles[negative ? 5 : 6].momentum),
        jet(event.particles[negative ? 6 : 4].momentum),
        other_jet(event.particles[negative ? 7 : 5].momentum) {}

  bool negative;
  FourMomentum &lepton, &neutrino, &jet, &other_jet;
};

void decay_evenly(FourMomentum& a, FourMomentum& b, Uniform& uniform) {
  const FourMomentum w = a + b, back{w.e, -w.x, -w.y, -w.z};
  const double e = std::sqrt(mass_squared(w)) / 2, cosine = 2 * uniform() - 1;
  const Complex across =
      std::polar(e * std::sqrt(1 - cosine * cosine), 2 * std::numbers::pi * uniform());
  a = in_rest_frame({e, across.real(), across.imag(), e * cosine}, back);
  b = in_rest_frame({e, -across.real(), -across.imag(), -e * cosine}, back);
}

/// The neutrino takes up the difference, as it does in a detector.
void rescale(FourMomentum& p, double factor, FourMomentum& neutrino) {
  const double x = neutrino.x + (1 - factor) * p.x, y = neutrino.y + (1 - factor) * p.y;
  const double z = neutrino.z + (1 - factor) * p.z;
  neutrino = {std::hypot(x, y, z), x, y, z};
  p = {factor * p.e, factor * p.x, factor * p.y, factor * p.z};
}

template <class Action>
Fault fault(const char* name, Action action) {
  return {name, [=](double strength) {
            return [=](EventRecord& event, Uniform& uniform) {
              return action(event, Roles(event), strength, uniform);
            };
          }};
}

}  // namespace

std::vector<MeasuredEvent> generated_events(double sqrt_s, const Beams& beams,
                                            const Vector& couplings, std::size_t count,
                                            unsigned seed) {
  EventGenerator generator({{sqrt_s, beams}, {}}, couplings, seed);
  std::vector<MeasuredEvent> events;
  while (events.size() < count) {
    events.push_back(std::get<MeasuredEvent>(
        measure(generator.next_event(), {sqrt_s / 2, sqrt_s / 2, true}, {})));
  }
  return events;
}

Measurement realistic_measurement() {
  return {.cuts = {.lepton_cos_max = 0.95, .jet_cos_max = 0.95, .lepton_energy_min = 10},
          .isr = true,
          .beamstrahlung = "0.46755/8.3463/-0.62311",
          .w_width = 2.09};
}

std::vector<Study> ideal_studies() {
  return {{"Standard Model", {250, {0.8, -0.3}}, {0, 0, 0}},
          {"A coupling that biases the linear estimate",
           {500, {-0.8, 0.3}},
           {0.015},
           {},
           "lep",
           {"lambda_gamma"}},
          {"Large couplings", {500, {0.8, -0.3}}, {0.05, -0.06, 0.08}},
          {"Im(g1R + kappaR), transverse beams",
           {500, {0, 0, 0.8, 0.6}},
           {0.004, 0.004},
           {},
           "lr",
           {"im_g1_R", "im_kappa_R"}}};
}

std::vector<Study> realistic_studies() {
  const Measurement real = realistic_measurement();
  Measurement generator_cuts = real;
  generator_cuts.cuts = {
      .lepton_cos_max = 0.987, .lepton_pt_min = 10, .jet_pt_min = 20, .delta_r_min = 0.4};
  return {{"250 GeV", {250, {-0.8, 0.3}}, {0, 0, 0}, real},
          {"500 GeV, right-handed", {500, {0.8, -0.3}}, {0, 0, 0}, real},
          {"500 GeV, large couplings, cuts on p_T and Delta R",
           {500},
           {0.05, -0.06, 0.08},
           generator_cuts},
          {"3 TeV", {3000, {0.8, 0}}, {0, 0, 0}, real},
          {"Below threshold", {158}, {0, 0, 0}, real}};
}

Samples::Samples(const Study& study, unsigned seed)
    : run_(study.run),
      measurement_(study.measurement),
      basis_(basis_of(study)),
      generator_(
          {run_, measurement_},
          [basis = basis_, truth = study.truth](double sqrt_s) {
            return basis.effect_of(truth, sqrt_s, {}).couplings;
          },
          seed),
      uniform_(1.0, seed) {}

std::vector<MeasuredEvent> Samples::next(std::size_t count, const Spoiler& spoil) {
  const auto is_inside = [&](double mass) {
    return std::abs(mass - Inputs{}.m_w) < measurement_->w_mass_window;
  };
  std::vector<MeasuredEvent> events;
  while (events.size() < count) {
    EventRecord record = generator_.next_event();
    if (spoil && !spoil(record, uniform_)) continue;
    if (measurement_.has_detector()) {
      const auto seen = std::get<MeasuredEvent>(
          measure_seen(detected(record, run_.sqrt_s, measurement_->detector, draw_noise(uniform_)),
                       {run_.sqrt_s / 2, run_.sqrt_s / 2, true}));
      if (seen.passes(measurement_->cuts)) events.push_back(seen);
      continue;
    }
    const auto outcome =
        measure(record, {run_.sqrt_s / 2, run_.sqrt_s / 2, true}, measurement_->cuts);
    const auto* event = std::get_if<MeasuredEvent>(&outcome);
    if (event != nullptr && is_inside(event->m_minus) && is_inside(event->m_plus))
      events.push_back(*event);
  }
  return events;
}

FitInput Samples::input_for(std::span<const MeasuredEvent> events) const {
  return {.sqrt_s = run_.sqrt_s,
          .beams = run_.beams,
          .measurement = measurement_,
          .events = events,
          .spread = {measurement_.has_spectrum(), measurement_.has_width()}};
}

Outcome fit_survey(const Study& study, int samples, std::size_t events, unsigned seed) {
  Samples source(study, seed);
  Measurement loose = study.measurement;
  loose.tolerance = 1e-2;
  const Experiment experiment(study.run, loose, &source.basis());
  const Constraints forecast = distribution_constraints(
      compute_point(experiment), experiment.effects(source.basis()), static_cast<double>(events));

  Outcome outcome{std::vector<Pulls>(study.truth.size())};
  for (int n = 0; n < samples; ++n) {
    const std::vector<MeasuredEvent> sample = source.next(events);
    const Fit fit = fit_events(source.input_for(sample), source.basis());
    if (!fit.check.passed) outcome.alarms.push_back(fit.check.deviations.front());
    outcome.unconverged += fit.iteration == Iteration::converged ? 0 : 1;
    for (std::size_t p = 0; p < study.truth.size(); ++p) {
      Pulls& pulls = outcome.pulls[p];
      const double truth = study.truth[p],
                   pull = (fit.estimate[p] - truth) / fit.constraints.errors[p];
      pulls.mean += pull / samples;
      pulls.width += pull * pull / samples;
      pulls.linear_mean += (fit.linear_estimate[p] - truth) / fit.linear_errors[p] / samples;
      pulls.error_over_forecast += fit.constraints.errors[p] / forecast.errors[p] / samples;
      for (std::size_t level = 0; level < pulls.coverage.size() && !fit.profiles.empty(); ++level) {
        for (const auto& [lower, upper] : fit.profiles[p].intervals[level]) {
          pulls.coverage[level] += lower < truth && truth < upper ? 1.0 / samples : 0;
        }
      }
    }
  }
  for (Pulls& pulls : outcome.pulls) {
    pulls.width = std::sqrt((pulls.width - pulls.mean * pulls.mean) * samples / (samples - 1));
  }
  return outcome;
}

double largest_pull(const Fit& fit, const std::vector<double>& truth) {
  double largest = 0;
  for (std::size_t p = 0; p < truth.size(); ++p) {
    largest = std::max(largest, std::abs(fit.estimate[p] - truth[p]) / fit.constraints.errors[p]);
  }
  return largest;
}

std::vector<Fault> faults() {
  using Event = EventRecord;
  return {fault("a cut on the lepton's energy", [](Event&, const Roles& p, double s,
                                                   Uniform&) { return p.lepton.e > 10 + 100 * s; }),
          fault("a cut on the jets' p_T",
                [](Event&, const Roles& p, double s, Uniform&) {
                  return std::min(transverse_momentum(p.jet), transverse_momentum(p.other_jet)) >
                         60 * s;
                }),
          fault("a cut on the missing p_T",
                [](Event&, const Roles& p, double s, Uniform&) {
                  return transverse_momentum(p.neutrino) > 60 * s;
                }),
          fault("an efficiency that falls along the beam",
                [](Event&, const Roles& p, double s, Uniform& u) {
                  return u() > s * std::pow(cos_to_beam(p.lepton), 2);
                }),
          fault("an efficiency that rises with the lepton's energy",
                [](Event&, const Roles& p, double s, Uniform& u) {
                  return u() > s * std::exp(-p.lepton.e / 80);
                }),
          fault("wrong lepton charges",
                [](Event& event, const Roles&, double s, Uniform& u) {
                  if (u() > 0.1 * s) return true;
                  for (std::size_t i = 4; i < 8; ++i) event.particles[i].code *= -1;
                  return true;
                }),
          fault("the lepton and the neutrino exchanged",
                [](Event&, const Roles& p, double s, Uniform& u) {
                  if (u() < 0.3 * s) std::swap(p.lepton, p.neutrino);
                  return true;
                }),
          fault("decays without spin correlations",
                [](Event&, const Roles& p, double s, Uniform& u) {
                  if (u() > 0.5 * s) return true;
                  decay_evenly(p.lepton, p.neutrino, u);
                  decay_evenly(p.jet, p.other_jet, u);
                  return true;
                }),
          fault("a wrong scale of the jets' energy",
                [](Event&, const Roles& p, double s, Uniform&) {
                  for (FourMomentum* jet : {&p.jet, &p.other_jet})
                    rescale(*jet, 1 - 0.1 * s, p.neutrino);
                  return true;
                }),
          fault("smeared jets", [](Event&, const Roles& p, double s, Uniform& u) {
            for (FourMomentum* jet : {&p.jet, &p.other_jet})
              rescale(*jet, 1 + 0.5 * s * (u() - u()), p.neutrino);
            return true;
          })};
}

std::vector<Fault> mimics() {
  using Event = EventRecord;
  const auto cosine = [](const Event& event) { return cos_to_beam(event.particles[2].momentum); };
  return {
      fault("forward events lost", [=](Event& event, const Roles&, double s,
                                       Uniform& u) { return cosine(event) < 0 || u() > 0.6 * s; }),
      fault("backward events lost",
            [=](Event& event, const Roles&, double s, Uniform& u) {
              return cosine(event) > 0.3 || u() > 0.7 * s;
            }),
      fault("an efficiency with a slope in cos Theta",
            [=](Event& event, const Roles&, double s, Uniform& u) {
              return u() > 0.35 * s * (1 + cosine(event));
            }),
      fault("backward events weighted up", [=](Event& event, const Roles&, double s, Uniform&) {
        if (cosine(event) < 0) event.weight *= 1 + 2 * s;
        return true;
      })};
}

Spoiler uneven_weights(double factor) {
  return [=](EventRecord& event, Uniform& uniform) {
    event.weight = cos_to_beam(event.particles[2].momentum) < -0.3 ? factor : 1;
    return uniform() * event.weight < 1;
  };
}

bool blames_an_efficiency(const Fit& fit) {
  return std::any_of(fit.doubts.begin(), fit.doubts.end(), [](const std::string& doubt) {
    return doubt.find("hidden efficiency") != std::string::npos;
  });
}

}  // namespace tgcscan::test
