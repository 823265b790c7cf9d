// The directions of both decays, with the sines and phases that cost more than an amplitude.
#pragma once

#include "physics/amplitudes.hpp"

namespace tgcscan {

inline DecayAngles direction_at(double cosine, double phi) {
  return {cosine, std::sqrt((1 - cosine) * (1 + cosine)), std::polar(1.0, phi)};
}

struct DecayDirections {
  DecayDirections() = default;
  explicit DecayDirections(const Angles& angles)
      : minus(direction_at(angles.cos_minus, angles.phi_minus)),
        plus(direction_at(angles.cos_plus, angles.phi_plus)) {}

  DecayAngles minus;
  DecayAngles plus;
};

}  // namespace tgcscan
