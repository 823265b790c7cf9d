#include "experiment/beams.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tgcscan {

SpinDensity::SpinDensity(const Beams& beams)
    : weight{(1 - beams.p_minus) * (1 + beams.p_plus) / 4,
             (1 + beams.p_minus) * (1 - beams.p_plus) / 4},
      transverse(beams.pt_minus * beams.pt_plus / 4) {}

Complex SpinDensity::mixing(double azimuth) const {
  return transverse == 0 ? 0 : transverse == 0 ? 0 : -std::polar(transverse, 2 * azimuth);
}

double polarisation_parameter(const Beams& beams) {
  // Exact here, so that users can select a point by the P that they typed.
  if (beams.p_plus == -beams.p_minus) return beams.p_minus;
  const SpinDensity density(beams);
  const double left = std::sqrt(density.weight.left);
  const double right = std::sqrt(density.weight.right);
  // Beams without events take the value of all other equal polarisations.
  return right + left == 0 ? 0 : (right - left) / (right + left);
}

double distance(const Beams& a, const Beams& b) {
  return std::max({std::abs(a.p_minus - b.p_minus), std::abs(a.p_plus - b.p_plus),
                   std::abs(a.pt_minus - b.pt_minus), std::abs(a.pt_plus - b.pt_plus)});
}

Beams beams_with_parameter(double polarisation) {
  return {.p_minus = polarisation, .p_plus = 0.0 - polarisation};  // never −0
}

std::string to_text(const Beams& beams) {
  std::string longitudinal = fmt::format("{}/{}", beams.p_minus, beams.p_plus);
  if (beams.pt_minus == 0 && beams.pt_plus == 0) return longitudinal;
  return fmt::format("{}/{}/{}", longitudinal, beams.pt_minus, beams.pt_plus);
}

}  // namespace tgcscan
