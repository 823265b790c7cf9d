#pragma once

#include <string>
#include <vector>

#include "inference/budget.hpp"
#include "report/table.hpp"

namespace tgcscan {

struct ForecastReport {
  std::string plan;
  ValidMeasurement measurement;  ///< with the first of the channels
  std::vector<std::string> channels;
  Basis basis;
  ForecastResult result;
};

void print_forecast(const Printer& printer, const ForecastReport& report);

/// What it assumes, and how accurate it is.
std::vector<std::string> forecast_notes(const ForecastReport& report);

}  // namespace tgcscan
