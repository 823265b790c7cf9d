#include "config/plan_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/csv_table.hpp"
#include "config/overlap.hpp"
#include "config/text.hpp"
#include "experiment/validation.hpp"
#include "integrate/integrator.hpp"

namespace tgcscan {
namespace {

using csv::Cells;
using csv::Header;

/// A label may come first.
bool holds_numbers(const Cells& cells) {
  const auto two_from = [&](std::size_t i) {
    return cells.size() >= i + 2 && looks_like_number(cells[i]) && looks_like_number(cells[i + 1]);
  };
  return two_from(0) || two_from(1);
}

/// Whether the cell after this one is the rest of its number, as in 2,000 or in −0,8.
bool is_cut_in_two(const Header& header, const Cells& cells, std::size_t i) {
  const std::string &head = cells[i], &tail = cells[i + 1];
  const std::string &column = header.names[i], &next = header.names[i + 1];
  const auto digits =
      static_cast<std::size_t>(std::ranges::find_if_not(tail, is_digit) - tail.begin());
  if (header.is_text(i) || !looks_like_number(head) || digits == 0 || !looks_like_number(tail)) {
    return false;
  }
  const bool whole = head.find_first_not_of("0123456789+-") == std::string::npos;
  if (whole && (next == csv::remark || (head == "-0" && header.is_text(i + 1)))) {
    return header.separator == ',' || digits == 3;
  }
  const auto is_large = [](const std::string& name) {
    return name == "sqrt_s" || name == "luminosity";
  };
  if (!is_large(column) || !whole || head.size() > 3 || digits != 3) return false;
  const bool too_low = column == "sqrt_s" && head.size() == 1 && header.units[i].empty();
  const bool percentage =
      tail.starts_with("100") && (tail.ends_with('%') || !header.units[i + 1].empty());
  return tail[0] == '0' || too_low || !(is_large(next) || percentage);
}

void refuse_cut_numbers(const Header& header, const Cells& cells) {
  if (header.separator != ',' && header.separator != ' ') return;
  for (std::size_t i = 0; i + 1 < std::min(cells.size(), header.names.size()); ++i) {
    if (!is_cut_in_two(header, cells, i)) continue;
    throw InputError(fmt::format(
        "the cell {} looks like the rest of the {} {}; write numbers without a thousands "
        "separator or a decimal comma, and start any text with a letter",
        quote(cells[i + 1]), header.names[i], quote(cells[i] + header.separator + cells[i + 1])));
  }
}

PlannedRun run_of(const csv::Values& values, const std::vector<DecimalMark>& marks,
                  const Measurement& measurement, const OptionTable& table,
                  const std::string& folder) {
  Run run;
  Measurement own = measurement;
  const auto read = [&](const std::string& name, double& target, Quantity quantity) {
    if (!values.contains(name)) throw InputError(name + " is empty");
    with_context(name, [&] {
      for (const DecimalMark mark : marks) target = parse_quantity(values.at(name), quantity, mark);
    });
  };
  read("sqrt_s", run.sqrt_s, Quantity::energy);
  read("luminosity", run.luminosity, Quantity::luminosity);
  if (run.luminosity != 0) with_context("luminosity", [&] { validate_luminosity(run.luminosity); });
  run.beams = csv::beams_of(values, marks);
  for (const MeasurementOption& option : table) {
    const auto cell = values.find(option.key());
    if (cell == values.end()) continue;
    with_context(cell->first, [&] {
      const std::string text = option.located(cell->second, folder);
      for (const DecimalMark mark : marks) option.conversion.parse(text, mark, own);
      own = *ValidMeasurement(own);
    });
  }
  const auto label = values.find(std::string(csv::label));
  PlannedRun planned{run, own, label == values.end() ? "" : label->second};
  // What energies are allowed depends on the row's other columns.
  with_context("sqrt_s", [&] { validate_energy(run.sqrt_s, planned.measurement); });
  integrator_for(planned.measurement);
  require_events({{run.sqrt_s, run.beams}, planned.measurement});
  return planned;
}

}  // namespace

std::vector<std::string> plan_columns(const OptionTable& table) {
  Cells columns{"sqrt_s", "luminosity", "p_minus", "p_plus", "pt_minus", "pt_plus", "beams"};
  for (const MeasurementOption& option : table) {
    if (option.plan_column) columns.push_back(option.key());
  }
  return columns;
}

std::vector<PlannedRun> parse_plan(std::string_view text, const std::string& source,
                                   const Measurement& measurement, const OptionTable& table,
                                   const std::vector<std::string>& channels,
                                   const std::function<void(const std::string&)>& warn) {
  const csv::Table read =
      csv::read_table(text, source, {plan_columns(table), {"sqrt_s", "luminosity"}, holds_numbers});
  const std::vector<DecimalMark> marks = csv::possible_marks(read);
  const std::string folder = folder_of(source);
  std::vector<PlanRow> rows;
  for (const auto& row : read.rows) {
    with_context(csv::where(source, row.first), [&] {
      refuse_cut_numbers(read.header, row.second);
      const csv::Values values = csv::values_of(read.header, row.second);
      const auto label = values.find(std::string(csv::label));
      if (label != values.end() && !rows.empty() &&
          contains({"total", "totals", "sum"}, lower_case(label->second))) {
        throw InputError(quote(label->second) +
                         " would count the runs above it again; leave this row out");
      }
      const bool repeated = !channels.empty() && !values.contains("channel");
      for (const std::string& channel : repeated ? channels : Cells{measurement.channel}) {
        Measurement given = measurement;
        given.channel = channel;
        rows.push_back({run_of(values, marks, given, table, folder), row.first,
                        repeated && channels.size() > 1, values.contains("efficiency")});
      }
    });
  }
  if (const std::string doubt = check_overlaps(rows, source); warn && !doubt.empty()) warn(doubt);

  std::vector<PlannedRun> plan = with_parts(rows);
  if (std::all_of(plan.begin(), plan.end(),
                  [](auto& planned) { return planned.run.luminosity == 0; })) {
    throw InputError(source + ": the plan has no run with any luminosity");
  }
  return plan;
}

}  // namespace tgcscan
