// The energies and beam settings of a scan.
// Their product is never expanded, so a large grid takes no memory.
#pragma once

#include <string>
#include <vector>

#include "config/lists.hpp"
#include "config/settings.hpp"
#include "experiment/experiment.hpp"

namespace tgcscan {

/// Pairs of p-minus and p-plus are stored as a list of beams, which must fit a configuration file.
inline constexpr std::size_t max_beam_pairs = 300'000;

class Grid {
 public:
  /// From sqrt-s, luminosity, and polarisation, beams, or p-minus and p-plus. Throws InputError.
  Grid(const Settings& settings, const ValidMeasurement& measurement);

  const ValueList& energies() const { return energies_; }
  std::size_t beam_count() const { return beams_.empty() ? polarisations_.size() : beams_.size(); }
  std::size_t size() const { return energies_.size() * beam_count(); }
  /// The beam setting changes fastest.
  Run operator[](std::size_t point) const;
  /// Whether they have the same runs in the same order.
  bool operator==(const Grid& other) const;
  std::string to_config() const;

 private:
  ValueList energies_;
  ValueList luminosities_;
  ValueList polarisations_;
  std::vector<Beams> beams_;  // empty if the polarisations are used
};

}  // namespace tgcscan
