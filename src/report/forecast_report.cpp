#include "report/forecast_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "config/numbers.hpp"
#include "config/uncertainty_options.hpp"
#include "report/constraint_tables.hpp"
#include "report/point_report.hpp"
#include "spectra/table.hpp"

namespace tgcscan {
namespace {

constexpr std::size_t most_parameter_columns = 8;

void print_runs(const Printer& printer, const Basis& basis, const Forecast& forecast) {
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

std::string describe_uncertainties(const Uncertainties& uncertainties) {
  std::vector<std::string> given;
  for (const UncertaintyOption& option : uncertainty_options()) {
    const std::optional<double>& width = uncertainties.*option.member;
    if (!width) continue;
    given.push_back(option.name + (*width == no_prior ? " free" : fmt::format(" {}", *width)));
  }
  return fmt::format(
      "Normalised distributions {}; {}", uncertainties.uses_rates() ? "and total rates" : "only",
      given.empty() ? "statistical errors" : fmt::format("profiled: {}", fmt::join(given, ", ")));
}

void print_nuisances(const Printer& printer, const std::vector<Nuisance>& nuisances) {
  if (nuisances.empty()) return;
  Table table{"Nuisance parameters; the errors of polarisations are absolute, the others relative",
              {"name", "prior", "error"}};
  for (const auto& [name, prior, error] : nuisances) {
    table.rows.push_back({name, prior == no_prior ? Cell("free") : Cell(prior), error});
  }
  printer.table(table);
}

/// The errors after each step, and what each adds. Their names start with the two prefixes.
std::array<std::vector<Column>, 2> budget_columns(const std::vector<BudgetStep>& budget,
                                                  const std::string& after = "",
                                                  const std::string& added = "") {
  std::array<std::vector<Column>, 2> columns;
  for (std::size_t n = 0; budget.size() > 1 && n < budget.size(); ++n) {
    columns[0].push_back({after + budget[n].name, budget[n].errors});
    columns[1].push_back({added + budget[n].name, added_errors(budget, n)});
  }
  return columns;
}

/// A row for each step, unless the parameters are too many for columns.
Table budget_table(const std::string& title, const Basis& basis, const std::vector<Column>& steps) {
  Table by_parameter = parameter_table(title, basis, steps);
  if (basis.parameters.size() > most_parameter_columns) return by_parameter;
  Table table{title, {"step"}};
  for (const Cells& row : by_parameter.rows) table.header.push_back(row.front());
  for (const auto& [name, values] : steps) {
    Cells& row = table.rows.emplace_back(Cells{name});
    row.insert(row.end(), values.begin(), values.end());
  }
  return table;
}

void print_budget(const Printer& printer, const Basis& basis,
                  const std::vector<BudgetStep>& budget) {
  const auto [after, added] = budget_columns(budget);
  if (after.empty()) return;
  printer.table(
      budget_table("Error budget: the errors as one effect after another comes in", basis, after));
  if (budget.front().runs_left_out > 0) {
    printer.alert(fmt::format("  The steps before the width lack {} below the threshold.",
                              counted(budget.front().runs_left_out, "run")));
  }
  printer.table(budget_table("What each step adds in quadrature; a negative one lowers the error",
                             basis, added));
}

Table csv_table(const ForecastReport& report, const std::vector<Column>& leading) {
  Table table = csv_constraints(report.basis, report.result.reported().constraints, leading);
  for (const auto& columns : budget_columns(report.result.budget, "after_", "added_by_")) {
    for (const auto& [name, values] : columns) {
      table.header.emplace_back(name);
      for (std::size_t p = 0; p < values.size(); ++p) table.rows[p].emplace_back(values[p]);
    }
  }
  return table;
}

}  // namespace

std::vector<std::string> forecast_notes(const ForecastReport& report) {
  const ForecastResult& result = report.result;
  return {fmt::format("Forecast for {}; unless the plan says otherwise: {}", report.plan,
                      describe_with_channels(report)),
          describe_uncertainties(result.planned.uncertainties),
          fmt::format("Integration error {:.1e} of each error, {} the tolerance {}",
                      result.integration_error, result.converged() ? "within" : "which MISSES",
                      result.tolerance)};
}

void print_forecast(const Printer& printer, const ForecastReport& report) {
  const ForecastResult& result = report.result;
  const Forecast& forecast = result.reported();
  std::vector<Column> leading;
  if (result.sharing) leading.push_back({"planned_error", result.sharing->planned_errors});
  if (result.ideal_errors) leading.push_back({"ideal_error", *result.ideal_errors});
  if (printer.format() == Format::csv) return printer.table(csv_table(report, leading));

  for (const std::string& note : forecast_notes(report)) printer.note(note);
  if (result.ideal_errors) printer.note("ideal_error is the error with a perfect detector");
  if (result.sharing) print_sharing(printer, *result.sharing);
  print_runs(printer, report.basis, forecast);
  print_constraints(printer, report.basis, forecast.constraints, leading);
  print_nuisances(printer, forecast.nuisances);
  print_budget(printer, report.basis, result.budget);
}

}  // namespace tgcscan
