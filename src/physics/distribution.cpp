#include "physics/distribution.hpp"

#include <cmath>

namespace tgcscan {

using std::numbers::pi;
using std::numbers::sqrt2;

std::array<Complex, 3> decay_amplitudes(double cos_theta, double phi) {
  const Complex phase = std::polar(1.0, phi);
  return {(1 + cos_theta) / sqrt2 * std::conj(phase), -std::sqrt((1 - cos_theta) * (1 + cos_theta)),
          (1 - cos_theta) / sqrt2 * phase};
}

Complex Amplitude::change(const FormFactors& anomalous) const {
  Complex sum = 0;
  for (std::size_t k = 0; k < n_form_factors; ++k) sum += slope[k] * anomalous[k];
  return sum;
}

PerHand<Amplitude> event_amplitudes(const Process& process, const Angles& angles) {
  const auto l_minus = decay_amplitudes(angles.cos_minus, angles.phi_minus);
  const auto l_plus = decay_amplitudes(angles.cos_plus, -angles.phi_plus);
  std::array<HelicityAmplitudes, n_form_factors> vertices;
  for (std::size_t k = 0; k < n_form_factors; ++k) {
    FormFactors unit{};
    unit[k] = 1;
    vertices[k] = vertex_coefficients(process, unit);
  }

  PerHand<Amplitude> result;
  for (const Hand hand : hands) {
    const Production parts =
        production(process, hand, ProductionAngle::from_cosine(angles.cos_production));
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j) {
        const Complex decay = l_minus[i] * l_plus[j];
        result[hand].standard += parts.standard[i][j] * decay;
        for (std::size_t k = 0; k < n_form_factors; ++k) {
          result[hand].slope[k] += parts.per_vertex[i][j] * decay * vertices[k][i][j];
        }
      }
    }
  }
  return result;
}

Intensity& Intensity::operator+=(const Intensity& other) {
  value += other.value;
  for (std::size_t i = 0; i < n_couplings; ++i) gradient[i] += other.gradient[i];
  return *this;
}

Intensity intensity(const Process& process, const SpinDensity& density, const Angles& angles,
                    const Vector& couplings) {
  const PerHand<Amplitude> linear = event_amplitudes(process, angles);
  PerHand<Complex> total;
  for (const Hand hand : hands) total[hand] = linear[hand].at(form_factors(couplings, hand));
  const PerHand<Complex> partner = partners(density, density.mixing(angles.azimuth), total);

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

Intensity folded_intensity(const Process& process, const SpinDensity& density, const Angles& angles,
                           UntaggedJets jets, const Vector& couplings) {
  Intensity sum = intensity(process, density, angles, couplings);
  if (jets != UntaggedJets::none) {
    sum += intensity(process, density, with_jets_swapped(angles, jets), couplings);
  }
  return sum;
}

}  // namespace tgcscan
