// What each effect adds to the errors of a forecast, as they are switched on one after another.
#pragma once

#include "inference/steering.hpp"

namespace tgcscan {

enum class Budget {
  brief,  ///< from a perfect detector on, which needs no integration but that of ideal_errors
  all,    ///< from the paper's ideal measurement on, with one more forecast for each effect
};

/// compute_forecast(), with the earlier steps of its budget and its ideal errors. The integration
/// error is the largest of any step.
ForecastResult complete_forecast(const ForecastRequest& request, Budget budget = Budget::brief,
                                 const Resources& resources = {});

/// What a step adds to each error in quadrature. It is negative if the step lowers the error, and
/// NaN if that is infinite before and after. The first step adds all of its own.
std::vector<double> added_errors(const std::vector<BudgetStep>& budget, std::size_t step);

/// A forecast for each energy of a plan, each within the tolerance by itself.
std::vector<ForecastResult> forecasts_by_energy(const ForecastRequest& request,
                                                const Resources& resources = {});

}  // namespace tgcscan
