#pragma once

#include "events/fit.hpp"
#include "formats/event_runs.hpp"

namespace tgcscan {

/// Of `confidence_levels`, in keys and columns.
inline constexpr std::array level_names{"68", "95"};

struct FitReport {
  std::span<const EventRun> runs;
  bool from_table;                    ///< of --runs
  std::optional<std::string> weight;  ///< its ID, if not the main one
  const Basis& basis;
  Fit fit;
};

/// The headline and the findings of a model check that failed, and else nothing.
std::vector<std::string> check_failure(const ModelCheck& check);

/// For each run, lines with what was seen in its files, what was assumed, and what was left out.
std::vector<std::string> assumptions(const FitReport& report);

}  // namespace tgcscan
