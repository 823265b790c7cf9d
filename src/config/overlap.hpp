// Rows of a plan that would count the same events twice.
#pragma once

#include <string>
#include <vector>

#include "inference/forecast.hpp"

namespace tgcscan {

/// A run, and how the plan came to it.
struct PlanRow {
  PlannedRun planned;
  std::size_t line;        ///< from 0
  bool channel_from_list;  ///< it is one of several that the row was repeated for
  bool own_efficiency;
};

/// Throws InputError for rows that hold the same events. Returns a warning if some may, and else
/// nothing.
std::string check_overlaps(const std::vector<PlanRow>& rows, const std::string& source);

/// The runs, each with its part in a sample that is split into rows.
std::vector<PlannedRun> with_parts(const std::vector<PlanRow>& rows);

}  // namespace tgcscan
