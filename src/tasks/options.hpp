// Options that several commands have, and Python with them.
#pragma once

#include "config/basis_settings.hpp"
#include "config/config_file.hpp"
#include "config/measurement_settings.hpp"

namespace tgcscan {

Options operator+(Options a, const Options& b);

/// The measurement, for a command that knows only semileptonic events.
Options semileptonic_options(Commands command);
Option config_option();
Option basis_option(const std::string& fallback);
Option parameters_option();
Option threads_option();

/// Adds what the file of the option config has, if one is named.
void add_config_file(Settings& settings, const ConfigReader& command);
std::size_t threads_from(const Settings& settings);
/// From sqrt-s, beams and luminosity, with one value each.
Run run_from(const Settings& settings, const ValidMeasurement& measurement);

}  // namespace tgcscan
