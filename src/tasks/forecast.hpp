// A forecast from its options and its plan.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/settings.hpp"
#include "inference/budget.hpp"

namespace tgcscan {

struct ForecastSettings {
  ValidMeasurement measurement;  ///< with the first of the channels
  std::vector<std::string> channels;
  ForecastRequest request;
  Budget budget;
};

/// All that forecast_from() reads, but for the basis and its parameters.
Options forecast_options();

/// `source` names the plan in messages, and says where its relative paths start. Warns of what is
/// doubtful in it. Throws InputError.
ForecastSettings forecast_from(const Settings& settings, std::string_view plan,
                               const std::string& source);

void warn_about_accuracy(const ForecastResult& result);

}  // namespace tgcscan
