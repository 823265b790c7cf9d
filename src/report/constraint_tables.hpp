// The tables of errors and correlations that report, forecast and fit share.
#pragma once

#include "inference/constraints.hpp"
#include "report/table.hpp"

namespace tgcscan {

/// One value for each parameter.
struct Column {
  std::string name;
  std::vector<double> values;
};

/// A row for each parameter.
Table parameter_table(const std::string& name, const Cell& title, const Basis& basis,
                      const std::vector<Column>& columns);

/// "Errors in the basis hisz (TeV^-2)"
Cell errors_title(const Basis& basis);

/// The errors, with the `leading` columns before them and the `notes` below, then the blind
/// directions and correlations. In CSV it is all one table.
void add_constraints(Document& document, const Basis& basis, const Constraints& constraints,
                     std::vector<Column> leading = {}, const Cells& notes = {});

/// "im_g1_R + im_kappa_R"
Cell combination_cell(const Basis& basis, const std::vector<double>& coefficients);

}  // namespace tgcscan
