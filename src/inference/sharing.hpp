// The sharing of luminosity among beam settings that gives the smallest error volume.
#pragma once

#include "inference/forecast.hpp"

namespace tgcscan {

/// The runs of a plan that have one energy and one beam setting. Those in different channels are
/// the same collisions, and keep their proportions.
struct SharedSetting {
  double sqrt_s;
  Beams beams;
  double planned_share;  ///< of the luminosity at this energy
  double best_share;
};

struct Sharing {
  std::vector<SharedSetting> settings;
  Forecast best;
  std::vector<double> planned_errors;
  /// The planned volume of the error ellipsoid over the best, in the measurable directions.
  double volume_gain;
};

/// Keeps the luminosity at each energy. Throws InputError if a run has none, or if an energy has
/// too many nuisance parameters.
Sharing optimise_sharing(const Forecast& planned);

}  // namespace tgcscan
