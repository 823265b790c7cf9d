// The likelihood along one or two parameters, at its best over the others.
#pragma once

#include <span>

#include "events/fit.hpp"
#include "events/hill.hpp"
#include "events/toys.hpp"

namespace tgcscan {

/// A parameter is `row` · z. Its error includes what the likelihood does not know of, such as
/// uneven weights, and the deviance is scaled to it.
struct Axis {
  VectorXd row;
  double error;
};

/// The first hill is that of the estimate. `toys` may be null; else they set the intervals' levels,
/// unless the profile is a parabola.
Profile profile_of(std::span<const Hill> hills, const Axis& axis, const Toys* toys);

/// Whether the intervals are those of a parabola, to a few per cent of the error.
bool is_parabola(const Profile& profile, double estimate, double error);

/// Its `parameters` are left to the caller.
Surface surface_of(std::span<const Hill> hills, const std::array<Axis, 2>& axes);

}  // namespace tgcscan
