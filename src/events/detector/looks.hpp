// What the model check looks at in a seen event: bounded observables, and the bins of histograms.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "events/features.hpp"
#include "experiment/detector.hpp"

namespace tgcscan {

inline constexpr std::size_t n_seen_variables = 14;
const std::array<Probe, n_seen_variables>& seen_variables();

/// Those of a positive lepton are the ones of its CP image.
std::array<float, n_seen_variables> variables_of(const SeenEvent& event, double sqrt_s);

/// An event's features are its 28 observables, and then a 0 or 1 for each bin of each histogram.
struct Look {
  Vector observables;
  std::array<std::uint8_t, n_seen_variables> bins;  ///< the features that are 1
};

class Viewfinder {
 public:
  /// From weighted events of the Standard Model, for a sample of so many `events`.
  Viewfinder(double sqrt_s, std::span<const SeenEvent> pilot, std::span<const Vector> observables,
             std::span<const double> weights, double events);

  Look look_at(const SeenEvent& event, const Vector& observables) const;

  Index features() const { return first_bins_.back(); }
  Index first_bin(std::size_t variable) const { return first_bins_[variable]; }
  /// In rising order. There is a bin below the first, and one above the last.
  const std::vector<float>& edges(std::size_t variable) const { return edges_[variable]; }

 private:
  double sqrt_s_;
  Vector means_{};
  Vector inverse_widths_{};  // 0 for a constant observable
  std::array<std::vector<float>, n_seen_variables> edges_;
  std::array<Index, n_seen_variables + 1> first_bins_{n_couplings};
};

}  // namespace tgcscan
