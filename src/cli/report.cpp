#include <fmt/core.h>

#include <iostream>

#include "cli/options.hpp"
#include "report/json_report.hpp"
#include "report/point_report.hpp"
#include "scan/selection.hpp"
#include "scan/viewer.hpp"

namespace tgcscan {
namespace {

int report(const Command& command, const Words& words) {
  const auto arguments = parse_arguments(command, words);
  if (!arguments) return exit_code::done;
  const Printer printer(std::cout, format_from(arguments->settings));
  const std::string& file = arguments->files[0];
  const ResultReader reader(file);
  const Selection selection(reader, arguments->settings);
  const bool single = selection.size() == 1;
  const Viewer viewer(reader, arguments->settings, single);
  const ValidMeasurement& measurement = viewer.measurement();
  const Basis& basis = viewer.basis();

  std::size_t shown = 0, missed = 0;
  const PointSource points = [&](const std::function<void(const PointView&)>& show) {
    selection.read(viewer.needs(), [&](const Run& run, const PointResult& point) {
      ++shown;
      missed += point.converged ? 0 : 1;
      show(viewer.view(run, point));
    });
  };
  std::optional<PointView> only;
  if (single) points([&](const PointView& view) { only = view; });
  if (single && !only) {
    throw InputError(file + " is a shard that lacks this point; merge the shards");
  }

  if (printer.format() == Format::json) {
    only ? print_json(std::cout, measurement, basis, *only)
         : print_json(std::cout, measurement, basis, points);
  } else {
    printer.note(fmt::format("{}: {}", file, describe(measurement)));
    only ? print_point(printer, measurement, basis, *only) : print_grid(printer, basis, points);
  }
  warn_if_near_threshold(selection.lowest_energy(), measurement, ", so scan with --w-width 2.09");
  if (missed > 0) warn(fmt::format("{} of these points missed the tolerance", missed));
  if (shown < selection.size()) {
    warn(fmt::format("{} points were not computed, since this file is a shard",
                     selection.size() - shown));
  }
  return exit_code::done;
}

}  // namespace

Command report_command() {
  return {"report",
          "FILE",
          "Print the paper's tables for one point of a scan, or the errors over a grid.",
          "tgcscan report outputs/paper.h5 --sqrt-s 500 --polarisation 0",
          {{"sqrt-s", "GEV", "only this energy"},
           {"polarisation", "P", "only the beams with this P"},
           {"beams", "P-/P+", "only these beams; or P-/P+/PT-/PT+"},
           {"p-minus", "X", "only this polarisation of the electrons"},
           {"p-plus", "X", "only this polarisation of the positrons"},
           basis_option("that of the scan, or lr"),
           parameters_option(),
           format_option()},
          report};
}

}  // namespace tgcscan
