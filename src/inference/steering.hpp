// From a plan to its forecast. Each run is integrated only as well as the reported errors need it.
#pragma once

#include "inference/batch.hpp"
#include "inference/sharing.hpp"

namespace tgcscan {

struct ForecastRequest {
  std::vector<PlannedRun> plan;  ///< not empty
  Basis basis;
  Uncertainties uncertainties{};
  bool optimise_sharing = false;
};

/// The errors once an effect is switched on, and all those before it.
struct BudgetStep {
  std::string name;
  std::vector<double> errors;
  std::size_t runs_left_out = 0;  ///< those below 2 m_W, while there is no width
};

/// A run that was steered has no accuracy of its own, and carries that of the whole. The
/// eigenvalues of its point may be rough.
struct ForecastResult {
  Forecast planned;
  std::optional<Sharing> sharing;
  double tolerance = 0;  ///< the loosest of the runs'
  /// Relative, of the error of any combination of the parameters, with either sharing.
  double integration_error = 0;
  /// With the reported sharing. The last step has the reported errors.
  std::vector<BudgetStep> budget{};
  /// With a detector, complete_forecast() adds those with a perfect one.
  std::optional<std::vector<double>> ideal_errors{};

  const Forecast& reported() const { return sharing ? sharing->best : planned; }
  bool converged() const { return integration_error <= tolerance; }
};

class TooFewEvents : public InputError {
 public:
  using InputError::InputError;
};

/// Its budget has the stages of stages_towards(). Throws InputError if the basis or the nuisance
/// parameters do not suit the plan, and TooFewEvents if the cuts leave too little of a run.
ForecastResult compute_forecast(const ForecastRequest& request, const Resources& resources = {});

}  // namespace tgcscan
