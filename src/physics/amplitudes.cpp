#include "physics/amplitudes.hpp"

#include "physics/decay_directions.hpp"

namespace tgcscan {

Decays decay_products(const Angles& angles) {
  const auto [minus, plus] = DecayDirections(angles);
  return decay_products(minus, plus);
}

HelicityAmplitudes vertex_coefficients(const Process& process, const FormFactors& f) {
  constexpr std::size_t minus = 0, zero = 1, plus = 2;
  const Complex i{0, 1};
  const double beta = process.beta;
  const double gamma = process.gamma;
  const double two_gamma2 = 2 * gamma * gamma;
  const Complex even = f[g1] + f[kappa] + f[lambda];
  const Complex tilde = i * (f[kappa_tilde] - f[lambda_tilde]) / beta;
  const Complex transverse_even = f[g1] + two_gamma2 * f[lambda];
  const Complex transverse_odd = tilde - i * two_gamma2 * beta * f[lambda_tilde];

  HelicityAmplitudes a{};
  a[plus][zero] = gamma * (even - i * f[g4] + beta * f[g5] + tilde);
  a[zero][minus] = gamma * (even + i * f[g4] + beta * f[g5] - tilde);
  a[zero][plus] = gamma * (even + i * f[g4] - beta * f[g5] + tilde);
  a[minus][zero] = gamma * (even - i * f[g4] - beta * f[g5] - tilde);
  a[plus][plus] = transverse_even + transverse_odd;
  a[minus][minus] = transverse_even - transverse_odd;
  a[zero][zero] = f[g1] + two_gamma2 * f[kappa];
  return a;
}

HelicityAmplitudes total_amplitudes(const Process& process, const Production& parts,
                                    const FormFactors& anomalous) {
  HelicityAmplitudes total = vertex_coefficients(process, anomalous);
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      total[i][j] = parts.standard[i][j] + parts.per_vertex[i][j] * total[i][j];
    }
  }
  return total;
}

PerHand<Amplitude> event_amplitudes(const WPair& pair, const Angles& angles) {
  const Decays decays = decay_products(angles);
  const ProductionAngle angle = production_angle(angles.cos_production);
  return {with_decays_off_shell(pair, production(pair, Hand::left, angle), decays),
          with_decays_off_shell(pair, production(pair, Hand::right, angle), decays)};
}

Complex change_of(const Amplitude& amplitude, const FormFactors& anomalous) {
  Complex sum = 0;
  for (std::size_t k = 0; k < n_form_factors; ++k) sum += amplitude.slope[k] * anomalous[k];
  return sum;
}

}  // namespace tgcscan
