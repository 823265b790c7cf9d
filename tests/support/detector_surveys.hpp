// Many fits of samples that a detector has seen. The tests run them briefly, and
// tgcscan_calibration at length.
#pragma once

#include "support/fit_surveys.hpp"

namespace tgcscan::test {

/// ISR, beamstrahlung, the width, the usual cuts, and jets to 4% and 10 mrad.
Measurement detector_measurement();

/// The Standard Model at 250 GeV, 500 GeV and 3 TeV, and couplings that are far from it.
std::vector<Study> detector_studies();

/// What a fit may be told in place of the truth.
struct Misstatement {
  std::string name;
  std::function<void(Beams& beams, Measurement& measurement)> apply;
};

std::vector<Misstatement> misstatements();

Fit misstated_fit(const Samples& source, std::span<const MeasuredEvent> events,
                  const Misstatement& misstatement);

}  // namespace tgcscan::test
