#pragma once

#include "inference/point_view.hpp"
#include "report/caption.hpp"

namespace tgcscan {

/// The paper's tables for one grid point.
Document point_document(const ValidMeasurement& measurement, const Basis& basis,
                        const PointView& view);

}  // namespace tgcscan
