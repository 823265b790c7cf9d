// A fit, from its settings and the events of its runs, wherever those came from.
#pragma once

#include "config/settings.hpp"
#include "report/fit_report.hpp"

namespace tgcscan {

/// The options that describe the spectrum and the width are taken, so that one configuration
/// serves all commands.
Options fit_measurement_options();

/// Without the spectrum, the width and the detector, which only a fit with a detector needs.
ValidMeasurement fitted_measurement(const ValidMeasurement& given);
/// Those of them that the settings name.
EventPhysics stated_physics(const Settings& settings, const ValidMeasurement& given);

/// They refer to the runs.
std::vector<FitInput> inputs_of(std::span<const EventRun> runs);

/// Its model check includes what the samples themselves show.
Fit fit_runs(std::span<const EventRun> runs, const Basis& basis, const FitOptions& options);

/// Of all but a failed model check, which is to be said first.
void warn_about_fit(const FitReport& report);

}  // namespace tgcscan
