#include "report/forecast_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "config/numbers.hpp"
#include "report/constraint_tables.hpp"
#include "report/point_report.hpp"
#include "spectra/table.hpp"

namespace tgcscan {
namespace {

void print_runs(const Printer& printer, const Basis& basis, const Forecast& forecast) {
  constexpr std::size_t most_parameter_columns = 8;
  const bool each_parameter = basis.parameters.size() <= most_parameter_columns;
  Table table{fmt::format("Runs, and each one's share of the information{}",
                          each_parameter ? " on all parameters and on each" : ""),
              {{"sqrt_s", "\\sqrt{s}"}, "beams", "channel", "luminosity", "events", "share"}};
  for (const std::string& name : basis.names()) {
    if (each_parameter) table.header.push_back(parameter_cell(name));
  }
  const bool with_beamstrahlung = std::ranges::any_of(forecast.runs, [](const RunYield& run) {
    return !run.plan.measurement.beamstrahlung().is_none();
  });
  if (with_beamstrahlung) table.header.emplace_back("beamstrahlung");
  const bool with_labels = std::ranges::any_of(
      forecast.runs, [](const RunYield& run) { return !run.plan.label.empty(); });
  if (with_labels) table.header.insert(table.header.begin(), "run");
  for (std::size_t r = 0; r < forecast.runs.size(); ++r) {
    const PlannedRun& plan = forecast.runs[r].plan;
    const Contribution& contribution = forecast.contributions[r];
    Cells& row = table.rows.emplace_back(
        Cells{Cell::setting(plan.run.sqrt_s), to_text(plan.run.beams), plan.measurement->channel,
              Cell::setting(plan.run.luminosity), forecast.runs[r].events(),
              Cell::fixed(contribution.information_share, 3)});
    for (const double share : contribution.variance_shares) {
      if (each_parameter) row.push_back(Cell::fixed(share, 3));
    }
    if (with_beamstrahlung)
      row.emplace_back(std::string(label_in(plan.measurement->beamstrahlung)));
    if (with_labels) row.insert(row.begin(), plan.label);
  }
  printer.table(table);
}

void print_sharing(const Printer& printer, const Sharing& sharing) {
  Table table{"The sharing of each energy's luminosity",
              {{"sqrt_s", "\\sqrt{s}"}, "beams", "planned", "best"}};
  for (const SharedSetting& setting : sharing.settings) {
    table.rows.push_back({Cell::setting(setting.sqrt_s), to_text(setting.beams),
                          Cell::fixed(setting.planned_share, 4),
                          Cell::fixed(setting.best_share, 4)});
  }
  printer.table(table);
  printer.note(
      fmt::format("  Gain: the error volume shrinks by a factor of {:.4g}. The tables below use "
                  "the best sharing.",
                  sharing.volume_gain));
}

std::string describe_with_channels(const ForecastReport& report) {
  std::string text = describe(report.measurement);
  const std::string& first = report.measurement->channel;
  return text.replace(text.find(first), first.size(),
                      fmt::format("{}", fmt::join(report.channels, " + ")));
}

}  // namespace

void print_forecast(const Printer& printer, const ForecastReport& report) {
  const Forecast& forecast = report.result.reported();
  std::vector<Column> leading;
  if (report.result.sharing)
    leading.push_back({"planned_error", report.result.sharing->planned_errors});
  if (printer.format() != Format::csv) {
    printer.note(fmt::format("Forecast for {}; unless the plan says otherwise: {}", report.plan,
                             describe_with_channels(report)));
    printer.note(
        forecast.rate_uncertainty
            ? fmt::format("Normalised distributions, and total rates with a systematic error of {}",
                          *forecast.rate_uncertainty)
            : "Normalised distributions only; statistical errors");
    printer.note(fmt::format("Integration error {:.1e} of each error, {} the tolerance {}",
                             report.result.integration_error,
                             report.result.converged() ? "within" : "which MISSES",
                             report.result.tolerance));
    if (report.result.sharing) print_sharing(printer, *report.result.sharing);
    print_runs(printer, report.basis, forecast);
  }
  print_constraints(printer, report.basis, forecast.constraints, leading);
}

void print_smefit(std::ostream& out, const std::vector<std::vector<double>>& information) {
  constexpr std::size_t o_www = 2;  // OWWW = −W
  // A blind direction is an eigenvalue of 0, which a reader's rounding could turn negative.
  constexpr double diagonal_margin = 1 + 1e-12;
  for (std::size_t i = 0; i < information.size(); ++i) {
    for (std::size_t j = 0; j < information.size(); ++j) {
      const double factor = i == j ? diagonal_margin : (i == o_www || j == o_www ? -1 : 1);
      out << fmt::format("{: .16e}{}", factor * information[i][j],
                         j + 1 == information.size() ? '\n' : ' ');
    }
  }
}

}  // namespace tgcscan
