#include "report/exports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <sstream>

#include "report/constraint_tables.hpp"
#include "report/json_report.hpp"
#include "report/saved_result.hpp"

namespace tgcscan {
namespace {

using Signs = std::array<double, 6>;

std::string matrix_text(const Constraints& constraints, const Signs& signs) {
  // A blind direction is an eigenvalue of 0, which a reader's rounding could turn negative.
  constexpr double diagonal_margin = 1 + 1e-12;
  std::string text;
  for (std::size_t i = 0; i < signs.size(); ++i) {
    for (std::size_t j = 0; j < signs.size(); ++j) {
      const double factor = i == j ? diagonal_margin : signs[i] * signs[j];
      text += fmt::format("{: .16e}{}", factor * constraints.information[i][j],
                          j + 1 == signs.size() ? '\n' : ' ');
    }
  }
  return text;
}

double energy_of(const ForecastReport& report) {
  return report.result.reported().runs.front().plan.run.sqrt_s;
}

/// Both fitters skip lines that start with #.
std::string comments(const ForecastReport& report, const std::vector<std::string>& last_lines) {
  std::ostringstream json;
  print_json(json, report);
  std::vector<std::string> lines = forecast_notes(results_in(json.str()).front());
  lines.insert(lines.begin(),
               fmt::format("e+e- -> W+W- at {} GeV, from tgcscan", energy_of(report)));
  for (const RunYield& run : report.result.reported().runs) {
    lines.push_back(
        fmt::format("Holds {:.6g}/fb with the beams {} in the channel {}, at the efficiency {}",
                    run.plan.run.luminosity, to_text(run.plan.run.beams),
                    run.plan.measurement->channel, run.plan.measurement->efficiency));
  }
  for (const auto& direction : report.result.reported().constraints.blind_directions) {
    lines.push_back("Blind, so other data must bound it: " +
                    combination_cell(report.basis, direction).text);
  }
  lines.insert(lines.end(), last_lines.begin(), last_lines.end());
  std::string text;
  for (const std::string& line : lines) text += "# " + on_one_line(line) + '\n';
  return text;
}

/// HEPfit splits lines at spaces, and names histograms and files after its observables.
std::string hepfit_tag(const ForecastReport& report) {
  std::string tag =
      fmt::format("{}_{}", std::filesystem::path(report.plan).stem().string(), energy_of(report));
  std::ranges::replace_if(
      tag, [](unsigned char byte) { return byte > 127 || std::isalnum(byte) == 0; }, '_');
  return tag;
}

}  // namespace

std::string smefit_matrix(const Constraints& constraints) {
  return matrix_text(constraints, {1, 1, -1, 1, 1, 1});  // OWWW = −W
}

std::string smefit_file(const ForecastReport& report) {
  return comments(report, {"It replaces all of a class's datasets for these beams and channels",
                           "Order: OpD OpWB OWWW Opl1 Ope O3pl1, in 1/TeV^2",
                           "In WCxf's names those are phiD phiWB -W phil1_11 phie_11 phil3_11"}) +
         smefit_matrix(report.result.reported().constraints);
}

std::string hepfit_block(const ForecastReport& report) {
  constexpr std::array labels{"#delta{g_{1,Z}}",   "#delta#kappa_{#gamma}", "#lambda_{Z}",
                              "#delta{g_{L}^{e}}", "#delta{g_{R}^{e}}",     "#delta{U_{e#nu}}"};
  const std::string tag = hepfit_tag(report);
  std::string text = comments(report, {}) +
                     fmt::format("ObservablesWithCovarianceInverse WW_{} {}\n", tag, labels.size());
  for (std::size_t p = 0; p < labels.size(); ++p) {
    // An automatic range, the Standard Model as the mean, and errors that the matrix replaces.
    text += fmt::format("Observable {0}_WW_{1} {0} {2} 1. -1. MCMC weight 0. 1. 0.\n",
                        report.basis.parameters[p].name, tag, labels[p]);
  }
  return text + matrix_text(report.result.reported().constraints, {1, 1, 1, 1, 1, 1});
}

}  // namespace tgcscan
