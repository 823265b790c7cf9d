// What the model check looks at in an event.
#pragma once

#include <array>
#include <string_view>

#include "events/event_model.hpp"

namespace tgcscan {

struct Probe {
  std::string_view name;
  std::string_view unit;
  std::string_view cause;  ///< the likely one, if it deviates
};

inline constexpr std::size_t n_variables = 19;
const std::array<Probe, n_variables>& variables();

/// Parts of a sample that might ask for other couplings than the rest.
inline constexpr std::size_t n_parts = 4;
const std::array<Probe, n_parts>& parts();

/// Densities whose lowest values a few wrong events would have.
inline constexpr std::size_t n_densities = 2;
const std::array<Probe, n_densities>& densities();

struct Features {
  /// Those of a positive lepton are the ones of its CP image.
  std::array<double, n_variables> values;
  std::array<bool, n_parts> in_part;
  std::array<double, n_densities> densities;
  double standard_ratio;  ///< S₀/S
  Vector observables;     ///< all 28
  Vector fitted;          ///< those of z itself, and then zeros
  double weight = 1;
};

/// At the point z, which means these `couplings` at the event's energy.
Features features_of(const EventModel& model, const Vector& couplings, const MeasuredEvent& event);

}  // namespace tgcscan
