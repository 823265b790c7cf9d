// All points at which the mean features of seen events fit: docs/likelihood.md, "With a detector".
#pragma once

#include <span>

#include "events/detector/misfit.hpp"

namespace tgcscan {

/// Seeded points around the Standard Model, from tiny to huge couplings. `size` is the part of the
/// rate that is quadratic in z, which tells how large a coupling is beside the Standard Model's.
std::vector<VectorXd> scattered_starts(const MatrixXd& size);

/// The different summits that are reached from the starts, with the highest first.
std::vector<VectorXd> summits_from(const Misfit& misfit, std::span<const VectorXd> starts);

}  // namespace tgcscan
