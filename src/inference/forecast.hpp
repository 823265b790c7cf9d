// What a whole collider programme measures.
#pragma once

#include <string>
#include <vector>

#include "experiment/experiment.hpp"
#include "inference/constraints.hpp"
#include "inference/nuisances.hpp"

namespace tgcscan {

struct PlannedRun {
  Run run;
  ValidMeasurement measurement;
  std::string label{};  ///< the user's name for the run, if any
  /// Below 1 if other rows hold the same collisions in this final state: its share of what they
  /// keep.
  double part = 1;
};

/// What one fb⁻¹ of a planned run gives at full efficiency. The rest follows by scaling.
struct RunYield {
  PlannedRun plan;
  Sensitivity point;
  Effects effects;
  /// The couplings that scale the amplitude of right-handed electrons, if a nuisance needs them.
  Vector right_amplitude{};

  double events() const {
    return point.events * plan.measurement->efficiency * plan.run.luminosity;
  }
  /// d ln σ / d parameter
  std::vector<double> rate_slopes() const;
};

std::vector<PlannedRun> plan_of(const std::vector<RunYield>& runs);

struct Contribution {
  double information_share;  ///< tr(V I_run) / rank, which sums to 1 over the runs
  /// For each parameter, with the same sum. NaN if its error is infinite.
  std::vector<double> variance_shares;
};

struct Forecast {
  std::vector<RunYield> runs;
  Uncertainties uncertainties;
  Constraints constraints;
  std::vector<Contribution> contributions;
  std::vector<Nuisance> nuisances;
};

/// The constraints have the nuisance parameters profiled.
Forecast forecast(const std::vector<RunYield>& runs, const Uncertainties& uncertainties);

}  // namespace tgcscan
