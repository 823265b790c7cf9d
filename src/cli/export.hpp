// tgcscan forecast --format smefit and --format hepfit.
#pragma once

#include "report/table.hpp"
#include "tasks/forecast.hpp"

namespace tgcscan {

/// Computes and writes the matrices, and returns the forecasts behind them. Throws InputError.
std::vector<ForecastResult> export_forecast(Format format, const ForecastSettings& given,
                                            const std::string& plan, const Settings& settings);

}  // namespace tgcscan
