#include "report/fit_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "config/option_table.hpp"
#include "events/screening.hpp"
#include "formats/file_beams.hpp"
#include "report/constraint_tables.hpp"

namespace tgcscan {
namespace {

std::string beams_text(const StatedBeams& stated, bool from_table) {
  const std::string beams = "beams " + to_text(stated.beams);
  if (stated.origin == BeamsOrigin::assumed) return beams + " assumed, since the file does not say";
  if (stated.origin == BeamsOrigin::option && from_table) return beams + " from --runs";
  return beams + " from " + to_text(stated.origin);
}

/// With the source of each cut that is not the user's.
std::string measurement_text(const EventRun& run) {
  const ValidMeasurement generator = Measurement{.cuts = run.generator_cuts};
  std::string text = "channel " + run.measurement->channel;
  for (const MeasurementOption& option : option_table()) {
    if (option.name == "channel" || option.name == "w-mass-window" ||
        option.is_neutral(run.measurement)) {
      continue;
    }
    const OptionValue value = option.conversion.print(run.measurement);
    if (!option.is_neutral(generator) && value == option.conversion.print(generator)) {
      text += fmt::format(", {} = {:.6g} from the run card", option.name, std::get<double>(value));
    } else {
      text += fmt::format(", {} = {}", option.name, text_of(value));
    }
  }
  return text;
}

std::string spread_text(const EventRun& run) {
  if (const ValidMeasurement& measurement = run.measurement; measurement.has_detector()) {
    return fmt::format(
        "Only the lepton and the jets are used, against a simulation of the detector with {} and "
        "{}",
        measurement.has_spectrum() ? "this spectrum" : "no radiation",
        measurement.has_width() ? fmt::format("a mass window of {} GeV", measurement->w_mass_window)
                                : "on-shell Ws");
  }
  if (run.spread.is_sharp()) return "The events have no radiation, and on-shell Ws";
  const double window = run.measurement->w_mass_window;
  std::string text = fmt::format(
      "The events {}, and have {} Ws; each is fitted at its own energy and masses, with "
      "sqrt(s') above {:.4g} GeV",
      run.spread.radiates ? "radiate" : "have no radiation",
      run.spread.off_shell ? "off-shell" : "on-shell", z_pole_margin * run.measurement->inputs.m_z);
  if (!run.spread.off_shell) return text;
  return text + (std::isinf(window) ? " and no mass window"
                                    : fmt::format(" and a mass window of {} GeV", window));
}

Cell end_cell(double end) {
  if (!std::isinf(end)) return end;
  return end < 0 ? Cell("-inf", "-\\infty") : Cell("inf", "\\infty");
}

void print_intervals(const Printer& printer, const Basis& basis, const Fit& fit) {
  Table table{"Profile-likelihood intervals, with the other parameters free", {"parameter"}};
  for (const std::string level : level_names) {
    table.header.insert(table.header.end(), {"lower_" + level, "upper_" + level});
  }
  for (std::size_t p = 0; p < fit.profiles.size(); ++p) {
    const auto& intervals = fit.profiles[p].intervals;
    for (std::size_t i = 0; i < std::max(intervals[0].size(), intervals[1].size()); ++i) {
      Cells& cells = table.rows.emplace_back(
          Cells{i == 0 ? parameter_cell(basis.parameters[p].name) : Cell("  or")});
      for (const std::vector<Interval>& pieces : intervals) {
        cells.push_back(i < pieces.size() ? end_cell(pieces[i].lower) : Cell());
        cells.push_back(i < pieces.size() ? end_cell(pieces[i].upper) : Cell());
      }
    }
  }
  if (!table.rows.empty()) printer.table(table);
}

/// The outer ends, and then all pieces as text.
Cells interval_cells(const std::vector<Interval>& pieces) {
  if (pieces.empty()) return {std::nan(""), std::nan(""), Cell()};
  std::vector<std::string> texts;
  texts.reserve(pieces.size());
  for (const auto [lower, upper] : pieces) texts.push_back(fmt::format("[{} {}]", lower, upper));
  return {pieces.front().lower, pieces.back().upper, fmt::format("{}", fmt::join(texts, " "))};
}

std::vector<Column> estimates_of(const Fit& fit) {
  return {{"linear_estimate", fit.linear_estimate},
          {"linear_error", fit.linear_errors},
          {"estimate", fit.estimate}};
}

/// Scripts may count the columns of release 1.0, so the others come last.
Table csv_table(const Basis& basis, const Fit& fit) {
  Table table = csv_constraints(basis, fit.constraints, estimates_of(fit));
  for (const std::string level : level_names) {
    table.header.insert(table.header.end(),
                        {"lower_" + level, "upper_" + level, "intervals_" + level});
  }
  table.header.insert(table.header.end(), {"model_check", "deviations"});
  for (std::size_t p = 0; p < table.rows.size(); ++p) {
    Cells& row = table.rows[p];
    const Profile profile = p < fit.profiles.size() ? fit.profiles[p] : Profile{};
    for (const std::vector<Interval>& pieces : profile.intervals) {
      const Cells cells = interval_cells(pieces);
      row.insert(row.end(), cells.begin(), cells.end());
    }
    row.emplace_back(fit.check.passed ? "passed" : "failed");
    row.emplace_back(fmt::format("{}", fmt::join(fit.check.deviations, ". ")));
  }
  return table;
}

}  // namespace

std::vector<std::string> check_failure(const ModelCheck& check) {
  if (check.passed) return {};
  std::vector<std::string> lines{
      "THE MODEL CHECK FAILED: the events do not look like the model, so the results are no "
      "measurement of the couplings."};
  lines.insert(lines.end(), check.deviations.begin(), check.deviations.end());
  return lines;
}

std::vector<std::string> assumptions(const FitReport& report) {
  std::vector<std::string> lines;
  for (const EventRun& run : report.runs) {
    const bool alone = report.runs.size() == 1;
    lines.push_back(fmt::format(
        "{} {}{}{}", alone ? "Fit to" : fmt::format("Run {}:", &run - &report.runs[0] + 1),
        fmt::join(run.data.files, ", "), report.weight ? ", with the weight " + *report.weight : "",
        run.data.weighted_by_cross_section ? ", weighted by their cross sections" : ""));
    const auto add = [&](const std::string& line) { lines.push_back((alone ? "" : "  ") + line); };
    add(fmt::format("sqrt(s) = {:.6g} GeV from the file; {}; {}", run.sqrt_s,
                    beams_text(run.beams, report.from_table), measurement_text(run)));
    add(spread_text(run));
    add(fmt::format("{} events used; left out: {}", run.data.events.size(),
                    to_text(run.data.rejected)));
    if (run.reference.events.empty()) continue;
    add(fmt::format("Means and slopes from {} reference events of {}", run.reference.events.size(),
                    run.reference.files[0]));
  }
  return lines;
}

void print_fit(const Printer& printer, const FitReport& report) {
  const Fit& fit = report.fit;
  if (printer.format() == Format::csv) return printer.table(csv_table(report.basis, fit));

  for (const std::string& line : check_failure(fit.check)) printer.alert(line);
  for (const std::string& doubt : fit.doubts) printer.alert("Caution: " + doubt);
  for (const std::string& line : assumptions(report)) printer.note(line);
  printer.note(fmt::format("{:.6g} effective events, {:.1f}% with a negative lepton",
                           fit.effective_events, 100 * fit.negative_share));
  if (fit.check.passed) {
    printer.note(fmt::format("The model check passed, with p = {:.2g}", fit.check.p_value));
  }
  printer.note(
      fmt::format("Against the Standard Model: chi2 = {:.2f} for {} degrees of freedom, p = {:.3g}",
                  fit.chi2, fit.constraints.rank(), fit.p_value));
  print_constraints(printer, report.basis, fit.constraints, estimates_of(fit));
  print_intervals(printer, report.basis, fit);
  if (fit.other_maximum) {
    printer.table(parameter_table(
        fmt::format("A second maximum that is not excluded; its log-likelihood differs by {:+.2f}",
                    fit.other_maximum->log_likelihood_gain),
        report.basis, {{"estimate", fit.other_maximum->estimate}}));
  }
}

}  // namespace tgcscan
