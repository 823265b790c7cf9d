// Many fits of generated samples. The tests run them briefly, and tgcscan_calibration at length.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "events/fit.hpp"
#include "events/generator.hpp"

namespace tgcscan::test {

std::vector<MeasuredEvent> generated_events(double sqrt_s, const Beams& beams,
                                            const Vector& couplings, std::size_t count,
                                            unsigned seed);

/// ISR, beamstrahlung, the width and the usual cuts.
Measurement realistic_measurement();

struct Study {
  std::string title;
  Run run;
  std::vector<double> truth;
  Measurement measurement{};
  std::string basis = "lep";
  std::vector<std::string> parameters{};  ///< all, if empty
};

/// The Standard Model, larger and larger couplings, and Im(g₁^R + κ_R) with transverse beams.
std::vector<Study> ideal_studies();
/// From below threshold to 3 TeV.
std::vector<Study> realistic_studies();

/// Changes an event, or returns false to lose it.
using Spoiler = std::function<bool(EventRecord& event, Uniform& uniform)>;

class Samples {
 public:
  explicit Samples(const Study& study, unsigned seed = 1);

  const Basis& basis() const { return basis_; }
  /// `count` events that pass the cuts and the mass window.
  std::vector<MeasuredEvent> next(std::size_t count, const Spoiler& spoil = {});
  FitInput input_for(std::span<const MeasuredEvent> events) const;

 private:
  Run run_;
  ValidMeasurement measurement_;
  Basis basis_;
  EventGenerator generator_;
  Uniform uniform_;
};

struct Pulls {
  double mean = 0;
  double width = 0;
  double linear_mean = 0;          ///< of the linear estimate's pull
  double error_over_forecast = 0;  ///< the mean ratio
  std::array<double, 2> coverage{};
};

struct Outcome {
  std::vector<Pulls> pulls;  ///< for each parameter
  int unconverged = 0;
  std::vector<std::string> alarms{};  ///< the first finding of each failed check
};

Outcome fit_survey(const Study& study, int samples, std::size_t events, unsigned seed = 1);

double largest_pull(const Fit& fit, const std::vector<double>& truth);

/// A fault that the fit is not told of. The strength lies between 0 and 1.
struct Fault {
  std::string name;
  std::function<Spoiler(double strength)> spoiler;
};

std::vector<Fault> faults();
/// Efficiencies and weights that depend on cos Θ, and so come close to a coupling.
std::vector<Fault> mimics();

/// No fault: backward events are drawn that much more rarely, and weigh that much more.
Spoiler uneven_weights(double factor);

bool blames_an_efficiency(const Fit& fit);

}  // namespace tgcscan::test
