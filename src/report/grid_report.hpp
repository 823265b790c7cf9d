#pragma once

#include <functional>

#include "inference/point_view.hpp"
#include "report/caption.hpp"

namespace tgcscan {

/// Calls its argument for each point of a grid in turn, so that no grid has to fit into memory.
using PointSource = std::function<void(const std::function<void(const PointView&)>&)>;

/// Errors against energy and polarisation. Text and LaTeX give a summary if there are many points.
void print_grid(const Output& output, const std::string& first_note,
                const ValidMeasurement& measurement, const Basis& basis, const PointSource& points);

}  // namespace tgcscan
