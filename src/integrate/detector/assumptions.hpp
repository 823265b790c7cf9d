// What the reconstruction knows before it sees an event: docs/detector.md.
#pragma once

#include <vector>

#include "integrate/problem.hpp"

namespace tgcscan {

struct Bell {
  double weight;
  double mean;
  double variance;
};

/// A density, as a sum of bell curves.
using Bells = std::vector<Bell>;

struct Assumptions {
  explicit Assumptions(const Problem& problem);

  Inputs inputs;
  double sqrt_s;
  double lowest_sqrt_s;
  double highest_sqrt_s;
  double lightest;  ///< of a W
  double heaviest;

  /// No finer than the terms that a linear fit leaves out.
  Detector resolutions;
  Bells mass;
  Bells squared_mass;
  double leptonic_variance;  ///< of that W's mass, in a radiative fit
  /// Of one beam's 1 − x. The first is for an intact beam, and without a spectrum the only one.
  Bells losses;
  double blur;  ///< Eq. (D5)
};

}  // namespace tgcscan
