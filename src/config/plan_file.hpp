// Run plans: CSV files as people and spreadsheets save them.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "config/csv_table.hpp"
#include "config/option_table.hpp"
#include "inference/forecast.hpp"

namespace tgcscan {

inline constexpr std::size_t max_plan_runs = csv::max_rows;

/// The two that are required come first.
std::vector<std::string> plan_columns(const OptionTable& table = option_table());

/// `measurement` holds for all runs, except where a column says otherwise. If there are `channels`,
/// a row without one of its own gives a run in each. `warn` hears of rows that may hold the same
/// events. Throws InputError with the source, the line and the cause.
std::vector<PlannedRun> parse_plan(std::string_view text, const std::string& source,
                                   const Measurement& measurement,
                                   const OptionTable& table = option_table(),
                                   const std::vector<std::string>& channels = {},
                                   const std::function<void(const std::string&)>& warn = {});

}  // namespace tgcscan
