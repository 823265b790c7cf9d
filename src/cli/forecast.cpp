#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <set>

#include "cli/options.hpp"
#include "config/channel_list.hpp"
#include "config/numbers.hpp"
#include "config/plan_file.hpp"
#include "report/json_report.hpp"

namespace tgcscan {
namespace {

RateUncertainty parse_rate_uncertainty(const std::string& text) {
  const double error = parse_fraction(text);
  if (!(error >= 0 && error <= 1)) {
    throw InputError(quote(text) + " must lie between 0 and 1; write 0.1% or 0.001");
  }
  return error;
}

/// With the first of the channels. The other options must suit each of them.
ValidMeasurement measurement_in(const Words& channels, Settings settings) {
  const std::string origin = settings.has("channel") ? settings.at("channel").origin : "--channel";
  std::vector<ValidMeasurement> measurements;
  for (const std::string& channel : channels) {
    settings.erase("channel");
    settings.add("channel", {channel, origin});
    measurements.push_back(measurement_from(settings));
  }
  return measurements.front();
}

ForecastResult compute(const ForecastRequest& request, const Settings& settings) {
  Progress progress;
  return compute_forecast(request, resources_from(settings, progress));
}

/// Each row can have its own spectrum, and shares the rest of the model.
void warn_about_plan(const std::vector<PlannedRun>& plan, Measurement shared) {
  std::set<double> all;
  std::map<std::string_view, std::set<double>> of_spectrum;
  for (const auto& [run, measurement, label] : plan) {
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

int forecast_plan(const Command& command, const Words& words) {
  const auto arguments = parse_arguments(command, words);
  if (!arguments) return exit_code::done;
  const Settings& settings = arguments->settings;
  const Format format = format_from(settings, true);
  const Basis basis = basis_from(settings, format == Format::smefit ? "warsaw" : "lep");
  const RateUncertainty rate =
      settings.get_or("rate-uncertainty", RateUncertainty{}, parse_rate_uncertainty);
  if (format == Format::smefit && (basis.name != "warsaw" || settings.has("parameters") || rate)) {
    throw InputError(
        "--format smefit is the matrix of all six parameters of the basis warsaw, without the "
        "rate; leave out --basis, --parameters and --rate-uncertainty");
  }
  const Words channels =
      settings.get_or("channel", Words{Measurement{}.channel}, parse_channel_list);
  const ValidMeasurement measurement = measurement_in(channels, settings);
  const std::string& file = arguments->files[0];
  const ForecastRequest request{
      parse_plan(read_text_file(file), file, *measurement, option_table(), channels, warn), basis,
      rate, settings.flag("optimise-sharing")};
  warn_about_plan(request.plan, *measurement);

  const ForecastReport report{file, measurement, channels, basis, compute(request, settings)};
  if (format == Format::smefit) {
    print_smefit(std::cout, report.result.reported().constraints.information);
  } else if (format == Format::json) {
    print_json(std::cout, report);
  } else {
    print_forecast({std::cout, format}, report);
  }

  if (report.result.converged()) return exit_code::done;
  warn(fmt::format("the errors are accurate to {:.1e}, which missed the tolerance {}",
                   report.result.integration_error, report.result.tolerance));
  return exit_code::tolerance_missed;
}

Options forecast_measurement_options() {
  Options options = measurement_options(by::forecast);
  for (Option& option : options) {
    if (option.name == "channel") {
      option.value = "LIST";
      option.help =
          fmt::format("{}, or all ({})", fmt::join(channel_names(), ", "), Measurement{}.channel);
    } else if (option.name == "tolerance") {
      option.help = "relative accuracy of the errors (1e-4 for the ideal measurement, else 1e-3)";
    }
  }
  return options;
}

}  // namespace

Command forecast_command() {
  const Words columns = plan_columns();
  return {
      "forecast",
      "PLAN.csv",
      fmt::format(
          "Add up what the runs of a collider programme measure.\n"
          "A plan has the columns sqrt_s (GeV) and luminosity (1/fb), and optionally\n{} and {}.",
          fmt::join(columns.begin() + 2, columns.end() - 1, ", "), columns.back()),
      "tgcscan forecast jobs/plans/ilc.csv --basis hisz",
      Options{basis_option("lep"),
              parameters_option(),
              {"rate-uncertainty", "X", "also use the rates, with this relative systematic error"},
              {"optimise-sharing", "", "share each energy's luminosity for the least error volume"},
              format_option(true),
              config_option(),
              threads_option(),
              {"quiet", "", "print no progress"}} +
          forecast_measurement_options(),
      forecast_plan,
      by::forecast};
}

}  // namespace tgcscan
