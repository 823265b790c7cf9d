#include "tasks/forecast.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "config/basis_settings.hpp"
#include "config/channel_list.hpp"
#include "config/measurement_settings.hpp"
#include "config/plan_file.hpp"
#include "config/uncertainty_options.hpp"
#include "experiment/tagging.hpp"
#include "tasks/warnings.hpp"

namespace tgcscan {
namespace {

Budget parse_budget(const std::string& text) {
  return static_cast<Budget>(choose(text, {"brief", "all"}));
}

/// With the first of the channels. The other options must suit each of them.
ValidMeasurement measurement_in(const std::vector<std::string>& channels, Settings settings) {
  const std::string origin = settings.has("channel") ? settings.at("channel").origin : "--channel";
  std::vector<ValidMeasurement> measurements;
  for (const std::string& channel : channels) {
    settings.erase("channel");
    settings.add("channel", {channel, origin});
    measurements.push_back(measurement_from(settings));
  }
  return measurements.front();
}

/// Each row can have its own spectrum, and shares the rest of the model.
void warn_about_plan(const std::vector<PlannedRun>& plan, Measurement shared) {
  std::set<double> all;
  std::map<std::string_view, std::set<double>> of_spectrum;
  shared.channel = plan.front().measurement->channel;
  for (const auto& [run, measurement, label, part] : plan) {
    if (tags_partly(measurement)) shared.channel = measurement->channel;
    all.insert(run.sqrt_s);
    of_spectrum[measurement->beamstrahlung].insert(run.sqrt_s);
  }
  for (const auto& [spectrum, energies] : of_spectrum) {
    const ValidMeasurement own({.beamstrahlung = std::string(spectrum)});
    warn_about_unequal_beams(own);
    warn_about_table(*energies.begin(), *energies.rbegin(), own);
  }
  if (shared.beamstrahlung != Measurement{}.beamstrahlung &&
      !of_spectrum.contains(shared.beamstrahlung)) {
    warn("--beamstrahlung does nothing, since every row of the plan has its own");
  }
  shared.beamstrahlung = Measurement{}.beamstrahlung;
  warn_about_model(*all.begin(), *all.rbegin(), shared);
}

/// Such as one for electrons and one for muons. Only the sharing and the budget can tell them from
/// separate runs.
void warn_about_split_rows(const std::vector<PlannedRun>& plan) {
  for (auto row = plan.begin(); row != plan.end(); ++row) {
    const auto could_be_its_rest = [&](const PlannedRun& other) {
      return other.run.sqrt_s == row->run.sqrt_s && other.run.beams == row->run.beams &&
             other.run.luminosity == row->run.luminosity &&
             other.measurement->channel == row->measurement->channel &&
             other.measurement->efficiency + row->measurement->efficiency <= 1;
    };
    if (std::none_of(plan.begin(), row, could_be_its_rest)) continue;
    return warn(fmt::format(
        "two rows at {} GeV with the beams {} count as separate runs, each with its luminosity; if "
        "they are parts of the same collisions, join them and add their efficiencies",
        row->run.sqrt_s, to_text(row->run.beams)));
  }
}

}  // namespace

Options forecast_options() {
  Options options;
  for (const UncertaintyOption& option : uncertainty_options()) {
    options.push_back({option.name, "X", option.help});
  }
  options.push_back({"budget", "STEPS", "brief, or all from the ideal measurement on (brief)"});
  options.push_back(
      {"optimise-sharing", "", "share each energy's luminosity for the least error volume"});
  for (Option option : measurement_options(by::forecast)) {
    if (option.name == "channel") {
      option.value = "LIST";
      option.help =
          fmt::format("{}, or all ({})", fmt::join(channel_names(), ", "), Measurement{}.channel);
    } else if (option.name == "tolerance") {
      option.help = "relative accuracy of the errors (1e-4 for the ideal measurement, else 1e-3)";
    }
    options.push_back(option);
  }
  return options;
}

ForecastSettings forecast_from(const Settings& settings, std::string_view plan,
                               const std::string& source) {
  const Basis basis = basis_from(settings, "lep");
  const Uncertainties uncertainties = uncertainties_from(settings);
  for (const auto& [name, width] : {std::pair{"polarisation", uncertainties.polarisation},
                                    std::pair{"luminosity", uncertainties.luminosity}}) {
    constexpr double implausible = 0.1;
    if (const double x = width.value_or(0); x >= implausible && x != no_prior)
      warn(fmt::format("the {} is taken to be known only to {:g}%; for {:g}%, write the sign", name,
                       100 * x, x));
  }
  const Budget budget = settings.get_or("budget", Budget::brief, parse_budget);
  const std::vector<std::string> channels =
      settings.get_or("channel", std::vector{Measurement{}.channel}, parse_channel_list);
  const ValidMeasurement measurement = measurement_in(channels, settings);
  const std::vector<PlannedRun> runs =
      parse_plan(plan, source, *measurement, option_table(), channels, warn);
  warn_about_plan(runs, *measurement);
  const bool shares = settings.flag("optimise-sharing");
  if (shares || budget == Budget::all) warn_about_split_rows(runs);
  return {measurement, channels, {runs, basis, uncertainties, shares}, budget};
}

void warn_about_accuracy(const ForecastResult& result) {
  if (result.converged()) return;
  warn(fmt::format("the errors are accurate to {:.1e}, which missed the tolerance {}",
                   result.integration_error, result.tolerance));
}

}  // namespace tgcscan
