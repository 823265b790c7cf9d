#include "experiment/distribution.hpp"

#include <cmath>

namespace tgcscan {

using std::numbers::pi;

Intensity& Intensity::operator+=(const Intensity& other) {
  value += other.value;
  for (std::size_t i = 0; i < n_couplings; ++i) gradient[i] += other.gradient[i];
  return *this;
}

Intensity intensity(const WPair& pair, const SpinDensity& density, const Angles& angles,
                    const Vector& couplings) {
  return intensity(event_amplitudes(pair, angles), density, density.mixing(angles.azimuth),
                   couplings);
}

Intensity intensity(const PerHand<Amplitude>& linear, const SpinDensity& density, Complex mixing,
                    const Vector& couplings) {
  PerHand<Complex> total;
  for (const Hand hand : hands) {
    total[hand] = linear[hand].standard + change_of(linear[hand], form_factors(couplings, hand));
  }
  const PerHand<Complex> partner = partners(density, mixing, total);

  Intensity result{.value = overlap(total, partner)};
  for (const Hand hand : hands) {
    for (std::size_t k = 0; k < n_form_factors; ++k) {
      const Complex interference = 2.0 * linear[hand].slope[k] * std::conj(partner[hand]);
      result.gradient[coupling_of(k, hand, true)] = interference.real();
      result.gradient[coupling_of(k, hand, false)] = -interference.imag();
    }
  }
  return result;
}

Angles with_jets_swapped(Angles angles, UntaggedJets jets) {
  if (jets == UntaggedJets::w_minus) {
    angles.cos_minus = -angles.cos_minus;
    angles.phi_minus += pi;
  } else if (jets == UntaggedJets::w_plus) {
    angles.cos_plus = -angles.cos_plus;
    angles.phi_plus += pi;
  }
  return angles;
}

Intensity folded_intensity(const WPair& pair, const SpinDensity& density, const Angles& angles,
                           UntaggedJets jets, const Vector& couplings) {
  Intensity sum = intensity(pair, density, angles, couplings);
  if (jets != UntaggedJets::none) {
    sum += intensity(pair, density, with_jets_swapped(angles, jets), couplings);
  }
  return sum;
}

}  // namespace tgcscan
