#include "report/forecast_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "config/uncertainty_options.hpp"
#include "experiment/beams.hpp"
#include "report/constraint_tables.hpp"
#include "report/latex.hpp"
#include "report/saved_result.hpp"
#include "report/symbols.hpp"

namespace tgcscan {
namespace {

constexpr std::size_t most_parameter_columns = 8;

Table run_table(const SavedResult& forecast) {
  const std::vector<std::string> names = forecast.basis.names();
  const bool each_parameter = names.size() <= most_parameter_columns;
  Table table{.name = "runs",
              .title = fmt::format("Runs, and each one's share of the information{}",
                                   each_parameter ? " on all parameters and on each" : ""),
              .header = headings({"sqrt_s", "beams", "channel", "luminosity", "events", "share"}),
              .keys = 3};
  for (const std::string& name : names) {
    if (each_parameter) table.header.push_back(parameter_cell(name));
  }
  const std::vector<JsonNode> runs = forecast.runs();
  const auto any = [&](const std::string& key, const OptionValue& usual) {
    return std::ranges::any_of(
        runs, [&](const JsonNode& run) { return run.has(key) && run[key].option() != usual; });
  };
  const bool with_efficiency = any("efficiency", runs[0]["efficiency"].option());
  const bool with_beamstrahlung = any("beamstrahlung", Measurement{}.beamstrahlung);
  const bool with_labels = any("label", std::string());
  if (with_efficiency) table.header.emplace_back("efficiency");
  if (with_beamstrahlung) table.header.emplace_back("beamstrahlung");
  if (with_labels) {
    table.header.insert(table.header.begin(), "run");
    ++table.keys;
  }
  for (const JsonNode& run : runs) {
    Cells& row = table.rows.emplace_back(Cells{
        Cell::setting(run["sqrt_s"].number()), beams_cell(beams_in(run)), run["channel"].text(),
        Cell::setting(run["luminosity"].number()), run["events"].number(undefined),
        Cell::fixed(run["information_share"].number(undefined), 3)});
    for (const double share : run["variance_shares"].numbers(names.size(), undefined)) {
      if (each_parameter) row.push_back(Cell::fixed(share, 3));
    }
    if (with_efficiency) row.push_back(Cell::setting(run["efficiency"].number()));
    if (with_beamstrahlung) row.emplace_back(run["beamstrahlung"].text());
    if (with_labels) row.insert(row.begin(), run["label"].text());
  }
  return table;
}

Table sharing_table(const JsonNode& sharing) {
  Table table{.name = "sharing",
              .title = "The sharing of each energy's luminosity",
              .header = headings({"sqrt_s", "beams", "planned", "best"}),
              .keys = 2};
  for (const JsonNode& setting : sharing["settings"].items()) {
    table.rows.push_back({Cell::setting(setting["sqrt_s"].number()), beams_cell(beams_in(setting)),
                          Cell::fixed(setting["planned_share"].number(), 4),
                          Cell::fixed(setting["best_share"].number(), 4)});
  }
  table.notes = {"Gain: the error volume shrinks by a factor of " +
                 Cell(sharing["volume_gain"].number(undefined)) + "." +
                 text_only(" The tables below use the best sharing.")};
  return table;
}

Stated uncertainties_in(const JsonNode& json) {
  Stated given;
  for (const UncertaintyOption& option : uncertainty_options()) {
    const std::string key = normalised_name(option.name, '_');
    if (json.has(key)) given.push_back({key, {json[key].option()}});
  }
  return given;
}

Cell treatment_of(const JsonNode& json) {
  Cells priors;
  for (const auto& [key, values] : uncertainties_in(json)) {
    const double* width = std::get_if<double>(&values.front());
    priors.push_back(replaced(key, "_uncertainty", "") +
                     (width != nullptr ? " known to " + percentage(*width) : Cell(" free")));
  }
  const bool uses_rates =
      json.has("uses_rates") ? json["uses_rates"].flag() : json.has("rate_uncertainty");
  return joined(
      {uses_rates ? "Normalised distributions and total rates" : "Normalised distributions only",
       priors.empty() ? "statistical errors of one standard deviation"
                      : "errors of one standard deviation, profiled with " + joined(priors, ", "),
       json.has("sharing") ? "the best sharing of the luminosity" : ""},
      "; ");
}

/// One for each energy and beam setting, whose channels see the same collisions.
std::vector<Run> luminosities_of(const std::vector<JsonNode>& runs) {
  std::vector<Run> settings;
  std::map<std::pair<std::size_t, std::string>, double> sums;
  for (const JsonNode& run : runs) {
    const Run own{run["sqrt_s"].number(), beams_in(run), 0};
    auto setting = std::ranges::find_if(settings, [&](const Run& other) {
      return other.sqrt_s == own.sqrt_s && other.beams == own.beams;
    });
    if (setting == settings.end()) setting = settings.insert(setting, own);
    // Tagged and untagged events are parts of one sample.
    double& sum =
        sums[{setting - settings.begin(), replaced(run["channel"].text(), "-tagged", "")}];
    sum += run["luminosity"].number() * (run.has("part") ? run["part"].number() : 1);
    setting->luminosity = std::max(setting->luminosity, sum);
  }
  return settings;
}

/// From names like "p_minus of -0.8 at 250 GeV".
Cell nuisance_cell(const std::string& name) {
  std::string latex = escaped_for_latex(name);
  for (const auto& [words, symbols] : {std::pair{"p\\_minus of ", "$P^-$ of "},
                                       {"p\\_plus of ", "$P^+$ of "},
                                       {" -", " $-$"},
                                       {"}-", "}$-$"},
                                       {"/-", "/$-$"}}) {
    latex = replaced(latex, words, symbols);
  }
  return {name, latex};
}

Table nuisance_table(const std::vector<JsonNode>& nuisances) {
  Table table{"nuisances",
              "Nuisance parameters; the errors of polarisations are absolute, the others relative",
              {"name", "prior", "error"}};
  for (const JsonNode& nuisance : nuisances) {
    const double prior = nuisance["prior"].number(no_prior);
    table.rows.push_back({nuisance_cell(nuisance["name"].text()),
                          prior == no_prior ? Cell("free") : Cell(prior),
                          nuisance["error"].number(unbounded)});
  }
  return table;
}

/// A row for each step, unless the parameters are too many for columns.
Table budget_table(const std::string& name, const std::string& title, const Basis& basis,
                   const std::vector<Column>& steps) {
  Table table = parameter_table(name, title, basis, steps);
  if (basis.parameters.size() > most_parameter_columns) return table;
  table.header = {"step"};
  for (const Cells& row : table.rows) table.header.push_back(row.front());
  table.rows.clear();
  for (const auto& [step, values] : steps) {
    Cells& row =
        table.rows.emplace_back(Cells{{step, replaced(latex_of(heading(step)), "\n", " ")}});
    row.insert(row.end(), values.begin(), values.end());
  }
  return table;
}

void add_budget(Document& document, const SavedResult& forecast) {
  const Basis& basis = forecast.basis;
  std::vector<BudgetStep> budget;
  for (const JsonNode& step : forecast.json["budget"].items()) {
    budget.push_back({step["step"].text(),
                      step["errors"].numbers(basis.parameters.size(), unbounded),
                      step["runs_left_out"].count()});
  }
  if (budget.size() < 2) return;
  std::vector<Column> after, added;
  for (std::size_t n = 0; n < budget.size(); ++n) {
    after.push_back({budget[n].name, budget[n].errors});
    added.push_back({budget[n].name, added_errors(budget, n)});
  }
  for (Table table :
       {budget_table("budget", "Error budget: the errors as one effect after another comes in",
                     basis, after),
        budget_table("added", "What each step adds in quadrature; a negative one lowers the error",
                     basis, added)}) {
    if (budget[0].runs_left_out > 0) {
      table.notes = {stressed(fmt::format("The steps before the width lack {} below the threshold.",
                                          counted(budget[0].runs_left_out, "run")))};
    }
    document.tables.push_back(std::move(table));
  }
  for (const auto& [prefix, columns] : {std::pair{"after_", after}, {"added_by_", added}}) {
    for (const auto& [name, values] : columns) {
      document.csv.header.emplace_back(prefix + name);
      for (std::size_t p = 0; p < values.size(); ++p) document.csv.rows[p].emplace_back(values[p]);
    }
  }
}

bool missed_tolerance(const SavedResult& forecast) {
  const std::vector<JsonNode> parts =
      forecast.json.has("status") ? std::vector{forecast.json} : forecast.runs();
  return std::ranges::any_of(parts,
                             [](const JsonNode& part) { return part["status"].count() > 0; });
}

}  // namespace

Summary forecast_summary(const SavedResult& forecast) {
  const std::vector<JsonNode> runs = forecast.runs();
  std::vector<std::string> labels(runs.size());
  std::ranges::transform(runs, labels.begin(), [](const JsonNode& run) {
    return run.has("label") ? run["label"].text() : "";
  });
  Summary summary{{},
                  {},
                  joined({describe_runs(luminosities_of(runs)), describe_labels(labels)}, "; "),
                  treatment_of(forecast.json)};
  if (missed_tolerance(forecast)) {
    summary.flaw = stressed(missed_tolerance_flaw);
    summary.alerts = {summary.flaw.text};
  }
  return summary;
}

std::vector<std::string> forecast_notes(const SavedResult& forecast) {
  const JsonNode& json = forecast.json;
  std::vector<std::string> notes{
      fmt::format("Forecast for {}: {}{}", json["plan"].text(), describe(forecast.settings).text,
                  forecast.knows_measurement() ? "" : "; cuts and inputs not recorded"),
      treatment_of(json).text};
  if (!json.has("tolerance")) return notes;
  notes.push_back(fmt::format("Integration error {:.1e} of each error, {} the tolerance {}",
                              json["integration_error"].number(unbounded),
                              missed_tolerance(forecast) ? "which MISSES" : "within",
                              json["tolerance"].number()));
  return notes;
}

Document forecast_document(const SavedResult& forecast) {
  const JsonNode& json = forecast.json;
  const Summary summary = forecast_summary(forecast);
  Stated settings = forecast.settings;
  for (const Setting& uncertainty : uncertainties_in(json)) settings.push_back(uncertainty);
  Document document{.alerts = summary.alerts,
                    .notes = forecast_notes(forecast),
                    .caption = caption_of(forecast, summary),
                    .csv_settings = csv_settings(settings)};
  document.notes.insert(document.notes.begin() + 1, summary.data.text);
  std::vector<Column> leading;
  if (json.has("sharing")) {
    document.tables.push_back(sharing_table(json["sharing"]));
    leading.push_back({"planned_error", json["sharing"]["planned_errors"].numbers(
                                            forecast.basis.parameters.size(), unbounded)});
  }
  Cells notes;
  if (json.has("ideal_errors")) {
    leading.push_back({"ideal_error", forecast.column("ideal_errors", unbounded)});
    notes.emplace_back("The ideal error is that with a perfect detector.");
  }
  document.tables.push_back(run_table(forecast));
  add_constraints(document, forecast.basis, forecast.constraints, leading, notes);
  if (json.has("nuisances") && !json["nuisances"].items().empty()) {
    document.tables.push_back(nuisance_table(json["nuisances"].items()));
  }
  if (json.has("budget")) add_budget(document, forecast);
  return document;
}

}  // namespace tgcscan
