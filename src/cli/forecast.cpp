#include <fmt/format.h>

#include <algorithm>
#include <iostream>

#include "cli/export.hpp"
#include "cli/options.hpp"
#include "config/plan_file.hpp"
#include "report/json_report.hpp"

namespace tgcscan {
namespace {

std::vector<ForecastResult> print_report(Format format, const ForecastSettings& given,
                                         const std::string& plan, const Settings& settings) {
  const auto compute = [&] {
    Progress progress;
    return complete_forecast(given.request, given.budget, resources_from(settings, progress));
  };
  const ForecastReport report{plan, given.measurement, given.channels, given.request.basis,
                              compute()};
  if (format == Format::json) {
    print_json(std::cout, report);
  } else {
    print_forecast({std::cout, format}, report);
  }
  return {report.result};
}

int forecast_plan(const Command& command, const Words& words) {
  const auto arguments = parse_arguments(command, words);
  if (!arguments) return exit_code::done;
  const Settings& settings = arguments->settings;
  const Format format = format_from(settings, true);
  if (settings.has("output") && format != Format::smefit) {
    throw InputError("--output is for the files of --format smefit; redirect any other with >");
  }
  const std::string& plan = arguments->files[0];
  const ForecastSettings given = forecast_from(settings, read_text_file(plan), plan);

  const bool exports = format == Format::smefit || format == Format::hepfit;
  const std::vector<ForecastResult> results =
      (exports ? export_forecast : print_report)(format, given, plan, settings);
  const auto missed = std::ranges::find(results, false, &ForecastResult::converged);
  if (missed == results.end()) return exit_code::done;
  warn_about_accuracy(*missed);
  return exit_code::tolerance_missed;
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
              format_option(true),
              {"output", "PREFIX", "with smefit, write PREFIX_ENERGY.dat for each energy"},
              overwrite_option(),
              config_option(),
              threads_option(),
              {"quiet", "", "print no progress"}} +
          forecast_options(),
      forecast_plan,
      by::forecast};
}

}  // namespace tgcscan
