#include "report/point_report.hpp"

#include <fmt/core.h>

#include <cmath>

#include "config/numbers.hpp"
#include "experiment/validation.hpp"
#include "inference/sensitivity.hpp"
#include "report/constraint_tables.hpp"

namespace tgcscan {
namespace {

Cell mode_cell(std::size_t mode) {
  return {fmt::format("h'{}", mode + 1), fmt::format("h'_{{{}}}", mode + 1)};
}

void print_modes(const Printer& printer, const Sensitivity& point) {
  Table table{
      "Eigenvalues c', errors on the transformed couplings h', and shifts of the rate shell",
      {"mode", "class", "eigenvalue", "error", "rate_shift"}};
  for (const SymmetryClass& group : symmetry_classes) {
    for (std::size_t mode = group.first; mode < group.first + group.size; ++mode) {
      table.rows.push_back({mode_cell(mode), std::string(1, group.letter),
                            point.modes.eigenvalues[mode], point.mode_errors[mode],
                            point.modes.rate_shifts[mode]});
    }
  }
  printer.table(table);

  const RateShell shell = rate_shell(point);
  printer.table({"The total rate: sigma/sigma0 = 1 - radius_squared + sum (h' + rate_shift)^2",
                 {"rate shell", "value"},
                 {{"radius_squared", shell.radius_squared}, {"thickness", shell.thickness}}});
}

void print_transforms(const Printer& printer, const Eigenmodes& modes) {
  for (const SymmetryClass& group : symmetry_classes) {
    Table forward{fmt::format("A for class ({}), with h = A h'", group.letter), {""}};
    Table inverse{fmt::format("A^-1 for class ({}), transposed, with h' = A^-1 h", group.letter),
                  {""}};
    for (std::size_t i = group.first; i < group.first + group.size; ++i) {
      for (Table* table : {&forward, &inverse}) {
        table->header.push_back(mode_cell(i));
        table->rows.push_back({parameter_cell(std::string(coupling_names[i]))});
      }
      for (std::size_t mode = group.first; mode < group.first + group.size; ++mode) {
        forward.rows.back().emplace_back(modes.transform[i][mode]);
        inverse.rows.back().emplace_back(modes.inverse_transform[mode][i]);
      }
    }
    printer.table(forward);
    printer.table(inverse);
  }
}

std::string why_no_matrices(const ValidMeasurement& measurement, const PointView& view) {
  const Beams& beams = view.run.beams;
  if (!gives_events(beams))
    return "These beams give no events, since equal helicities do not annihilate.";
  if (!std::isnan(view.errors[0]))
    return "Correlations and the matrix A need a scan with --store full.";
  // The transverse term enters the information squared.
  constexpr double faint = 1e-8;
  if (beams.pt_minus != 0 && beams.pt_plus != 0 && beams.pt_minus * beams.pt_plus < faint) {
    return "This point failed: its transverse polarisation is so small that what it measures is "
           "lost to rounding. Set it to 0.";
  }
  return measurement.cuts_decays() && measurement->cuts != Cuts{}
             ? "This point failed: the cuts leave too few events for a result."
             : "This point failed: a direction is so nearly blind that its information is lost to "
               "rounding.";
}

}  // namespace

std::string describe(const ValidMeasurement& measurement, const OptionTable& table) {
  std::string text = "channel " + measurement->channel;
  for (const MeasurementOption& option : table) {
    if (option.name == "channel" || option.is_neutral(measurement)) continue;
    text += fmt::format(", {} = {}", option.name, text_of(option.conversion.print(measurement)));
  }
  return text;
}

void print_point(const Printer& printer, const ValidMeasurement& measurement, const Basis& basis,
                 const PointView& view) {
  const Sensitivity& point = view.point;
  printer.note(fmt::format("sqrt(s) = {:.6g} GeV, beams {} (P = {:.6g}), luminosity {:.6g}/fb",
                           view.run.sqrt_s, to_text(view.run.beams),
                           polarisation_parameter(view.run.beams), view.run.luminosity));
  printer.note(fmt::format("Cross section {:.6g} fb, {:.6g} events; integration error {:.1e}{}",
                           point.moments.cross_section, point.events, point.integration_error,
                           point.converged ? "" : ", which MISSES the tolerance"));
  if (view.constraints) {
    print_constraints(printer, basis, *view.constraints);
  } else {
    printer.table(parameter_table("Errors, with the other couplings free and at zero", basis,
                                  {{"error", view.errors}, {"error_alone", view.errors_alone}}));
    printer.note("  " + why_no_matrices(measurement, view));
  }
  if (printer.format() == Format::csv || !view.with_modes) return;
  print_modes(printer, point);
  if (view.with_transforms) print_transforms(printer, point.modes);
}

}  // namespace tgcscan
