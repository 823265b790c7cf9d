// One point of a scan, from its settings.
#pragma once

#include "config/settings.hpp"
#include "formats/records.hpp"
#include "inference/point_view.hpp"
#include "integrate/problem.hpp"

namespace tgcscan {

struct PointReport {
  ValidMeasurement measurement;
  Basis basis;
  PointView view;      ///< as `report` shows it
  PointResult result;  ///< as `run` stores it
  Contents contents;
};

Options point_options();

/// As `run` computes it: in another basis than lr, as with --store parameters. Throws InputError.
PointReport point_from(const Settings& settings);

}  // namespace tgcscan
