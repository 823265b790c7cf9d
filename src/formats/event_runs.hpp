// From event files to what a fit takes: for each energy and beam setting, the events, their
// reference, and the selection that both have passed.
#pragma once

#include <span>

#include "config/runs_file.hpp"
#include "events/fit_input.hpp"
#include "formats/event_sample.hpp"

namespace tgcscan {

struct EventRun {
  double sqrt_s = 0;
  StatedBeams beams;
  ValidMeasurement measurement;  ///< with the strictest of the user's and the generators' cuts
  Cuts generator_cuts;
  Spread spread;  ///< of both samples together
  EventSample data;
  EventSample reference;  ///< may be empty
  /// What may be wrong, for the user to judge.
  std::vector<std::string> doubts;
  /// Why the reference cannot stand for the Standard Model of these data.
  std::vector<std::string> findings;
  std::string name;  ///< if there are several runs

  FitInput input() const;
};

/// From events that are in memory. Throws InputError.
EventRun run_of(EventFile data, std::optional<EventFile> reference, const Measurement& measurement);

/// One run, with the beams and the reference of the first row. Throws InputError.
EventRun read_run(std::span<const RunsRow> rows, const Measurement& measurement,
                  const ReadOptions& options = {});

/// Rows with the same energy, beams, reference and physics make one run. Throws InputError.
std::vector<EventRun> read_runs(std::span<const RunsRow> rows, const Measurement& measurement,
                                const ReadOptions& options = {});

}  // namespace tgcscan
