#pragma once

#include "config/option_table.hpp"
#include "inference/point_view.hpp"
#include "report/table.hpp"

namespace tgcscan {

/// The paper's tables for one grid point.
void print_point(const Printer& printer, const ValidMeasurement& measurement, const Basis& basis,
                 const PointView& view);

/// The channel, and whatever else differs from the defaults.
std::string describe(const ValidMeasurement& measurement,
                     const OptionTable& table = option_table());

}  // namespace tgcscan
