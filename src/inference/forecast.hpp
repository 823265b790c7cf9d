// What a whole collider programme measures.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiment/experiment.hpp"
#include "inference/constraints.hpp"

namespace tgcscan {

struct Evidence;

struct PlannedRun {
  Run run;
  ValidMeasurement measurement;
  std::string label{};  ///< the user's name for the run, if any
};

/// What one fb⁻¹ of a planned run gives at full efficiency. The rest follows by scaling.
struct RunYield {
  PlannedRun plan;
  Sensitivity point;
  Effects effects;

  double events() const {
    return point.events * plan.measurement->efficiency * plan.run.luminosity;
  }
  /// d ln σ / d parameter
  std::vector<double> rate_slopes() const;
};

/// The relative systematic error on the total rates, which all runs of one energy and beam setting
/// share. If empty, the rates are not used.
using RateUncertainty = std::optional<double>;

/// Of each run.
std::vector<Evidence> evidence_of(const std::vector<RunYield>& runs,
                                  RateUncertainty rate_uncertainty);

struct Contribution {
  double information_share;  ///< tr(V I_run) / rank, which sums to 1 over the runs
  /// For each parameter, with the same sum. NaN if its error is infinite.
  std::vector<double> variance_shares;
};

struct Forecast {
  std::vector<RunYield> runs;
  RateUncertainty rate_uncertainty;
  Constraints constraints;
  std::vector<Contribution> contributions;
};

Forecast forecast(const std::vector<RunYield>& runs, RateUncertainty rate_uncertainty);

}  // namespace tgcscan
