#include "report/histogram_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/text.hpp"
#include "report/constraint_tables.hpp"
#include "report/point_report.hpp"

namespace tgcscan {
namespace {

void print_assumptions(const Printer& printer, const HistogramReport& report) {
  const auto& [request, histogram] = report;
  const auto& [run, measurement, label, part] = request.plan;
  const std::string unit = unit_of(request.variable);
  printer.note(fmt::format("Distribution of {}{}: {}", name_of(request.variable),
                           unit.empty() ? "" : " (" + unit + ")",
                           meaning_of(request.variable, measurement.channel())));
  printer.note(fmt::format("sqrt(s) = {:.6g} GeV, beams {}, luminosity {:.6g}/fb; {}", run.sqrt_s,
                           to_text(run.beams), run.luminosity, describe(measurement)));
  printer.note(fmt::format("Cross section {:.5g} fb, {:.5g} events", histogram.cross_section(),
                           histogram.events()));
  const auto is_finite = [](double error) { return std::isfinite(error); };
  printer.note(fmt::format(
      "Integration error {:.1e}, {} the tolerance {}{}", histogram.integration_error,
      histogram.converged() ? "within" : "which MISSES", histogram.tolerance,
      std::ranges::any_of(histogram.errors_alone, is_finite)
          ? fmt::format("; the histogram's errors are good to {:.1e}", histogram.errors_accuracy)
          : ""));
}

/// All numbers of a bin, for scripts.
void print_csv(const Printer& printer, const Basis& basis, const Histogram& histogram) {
  Cells header{"from", "to", "cross_section", "information_share"};
  for (const char* prefix : {"rate_slope_", "rate_slope_error_"}) {
    for (const std::string& name : basis.names()) header.emplace_back(prefix + name);
  }
  header.emplace_back("cross_section_error");
  printer.csv_row(header);
  for (std::size_t b = 0; b < histogram.bins.size(); ++b) {
    const Bin& bin = histogram.bins[b];
    Cells row{histogram.edges[b], histogram.edges[b + 1], bin.cross_section, bin.information_share};
    row.insert(row.end(), bin.rate_slopes.begin(), bin.rate_slopes.end());
    row.insert(row.end(), bin.rate_slope_errors.begin(), bin.rate_slope_errors.end());
    row.emplace_back(bin.cross_section_error);
    printer.csv_row(row);
  }
}

void print_bins(const Printer& printer, const Basis& basis, const Histogram& histogram) {
  Table table{
      "Bins: fb before branching fractions, share of the information, d ln sigma / d parameter",
      {"from", "to", "cross_section", "information_share"}};
  for (const std::string& name : basis.names()) table.header.push_back(parameter_cell(name));
  bool withheld = false;
  for (std::size_t b = 0; b < histogram.bins.size(); ++b) {
    const Bin& bin = histogram.bins[b];
    Cells& row = table.rows.emplace_back(
        Cells{Cell::setting(histogram.edges[b]), Cell::setting(histogram.edges[b + 1]),
              bin.cross_section, Cell::fixed(bin.information_share, 3)});
    for (std::size_t p = 0; p < bin.rate_slopes.size(); ++p) {
      const bool is_noise = bin.rate_slope_errors[p] > std::abs(bin.rate_slopes[p]) / 2;
      row.push_back(is_noise ? Cell("?") : Cell(bin.rate_slopes[p]));
      withheld = withheld || is_noise;
    }
  }
  printer.table(table);
  if (withheld) {
    printer.alert("  ? is a slope whose integration error is above half its size, or unknown.");
  }
  if (histogram.outside.cross_section == 0) return;
  printer.note(fmt::format("  Outside the range: {:.4g} fb, and {:.3f} of the information.",
                           histogram.outside.cross_section, histogram.outside.information_share));
}

}  // namespace

void print_histogram(const Printer& printer, const HistogramReport& report) {
  const Basis& basis = report.request.basis;
  const Histogram& histogram = report.histogram;
  if (printer.format() == Format::csv) return print_csv(printer, basis, histogram);
  print_assumptions(printer, report);
  print_bins(printer, basis, histogram);

  const Constraints& optimal = histogram.optimal.planned.constraints;
  printer.table(parameter_table(
      fmt::format("Errors in the basis {}{}, from the shape of this histogram and at best",
                  basis.name, basis.unit.empty() ? "" : " (" + basis.unit + ")"),
      basis,
      {{"error", histogram.errors},
       {"optimal_error", optimal.errors},
       {"error_alone", histogram.errors_alone},
       {"optimal_error_alone", optimal.errors_alone}}));
  if (histogram.rank == optimal.rank()) return;
  printer.note(fmt::format(
      "  The histogram sees {} of {} above the integration's noise; --parameters fixes some.",
      histogram.rank, counted(optimal.rank(), "measurable direction")));
}

}  // namespace tgcscan
