// The measurement behind a table, in words.
#pragma once

#include "config/option_table.hpp"
#include "report/table.hpp"

namespace tgcscan {

/// An option by its key. It has several values if the runs differ.
struct Setting {
  std::string key;
  std::vector<OptionValue> values;

  bool operator==(const Setting&) const = default;
};

using Stated = std::vector<Setting>;

/// The channel, what differs from the defaults, and with a width its window.
Stated worth_stating(Stated all);
/// Those, without how it is integrated.
Stated stated(const ValidMeasurement& measurement);

/// "channel semileptonic, W width 2.09 GeV"
Cell describe(const Stated& settings);
/// As options, and with how it is integrated: "channel semileptonic, w-width = 2.09"
std::string describe(const ValidMeasurement& measurement,
                     const OptionTable& table = option_table());

/// Such as "cuts".
std::string topic_of(const Setting& setting);

Cell percentage(double fraction);
/// A label has to leave room for the table.
std::string shortened(const std::string& label);

/// A sentence, which says what holds for the settings that it does not name.
Cell measurement_sentence(const Stated& settings);

/// Those that are not the default. They are numbers, so that no table of numbers gains text: a word
/// goes into the name, as in channel_hadronic.
CsvSettings csv_settings(const Stated& settings);

/// "2000/fb at 250 GeV, 4000/fb at 500 GeV", or the ranges if they are many.
Cell describe_luminosities(const std::vector<Run>& energies);
Cell describe_beams(const Beams& beams);
/// "2000/fb at 250 GeV with beams -0.8/0.3 (75%), 0.8/-0.3 (25%); ...", from one run for each
/// energy and beam setting.
Cell describe_runs(const std::vector<Run>& runs);
/// "ILC + FCC-ee added together", or nothing if the runs have one label.
Cell describe_labels(const std::vector<std::string>& labels);

/// Of the tables of one run.
Cell caption_of(const Run& run, const ValidMeasurement& measurement, bool converged);

inline constexpr const char* one_sigma_sentence = "Errors are one standard deviation.";
inline constexpr const char* missed_tolerance_flaw = "The integration MISSES its tolerance.";

/// In bold in LaTeX.
Cell stressed(const std::string& words);

}  // namespace tgcscan
