#pragma once

#include <string>
#include <vector>

#include "inference/budget.hpp"

namespace tgcscan {

struct SavedResult;

struct ForecastReport {
  std::string plan;
  Basis basis;
  ForecastResult result;
};

/// What it assumes, and how accurate it is.
std::vector<std::string> forecast_notes(const SavedResult& forecast);

}  // namespace tgcscan
