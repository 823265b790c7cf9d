#include "physics/production.hpp"

#include <cmath>
#include <numbers>

namespace tgcscan {
namespace {

using std::numbers::sqrt2;
constexpr std::size_t minus = 0, zero = 1, plus = 2;

/// −√2 e² η d^{J₀}_{τ,Δλ}(Θ), with η = τ (−1)^λ̄ and the d-functions of the paper's appendix.
HelicityTable angular_factors(const Process& process, Hand hand, const ProductionAngle& angle) {
  const double tau = hand == Hand::left ? -1 : 1;
  const double sine = 2 * std::sqrt(angle.sin2_half * angle.cos2_half);
  const double up = hand == Hand::right ? angle.cos2_half : angle.sin2_half;  // (1 + τ cos Θ)/2
  const double down = hand == Hand::right ? angle.sin2_half : angle.cos2_half;
  const std::array<double, 5> d{-down * sine, down, -tau * sine / sqrt2, up, up * sine};

  HelicityTable factors;
  for (std::size_t w_minus = 0; w_minus < 3; ++w_minus) {
    for (std::size_t w_plus = 0; w_plus < 3; ++w_plus) {
      const double eta = w_plus == zero ? tau : -tau;
      factors[w_minus][w_plus] = -sqrt2 * process.e2 * eta * d[2 + w_minus - w_plus];
    }
  }
  return factors;
}

}  // namespace

HelicityAmplitudes vertex_coefficients(const Process& process, const FormFactors& f) {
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

HelicityTable standard_vertex(const Process& process) {
  const double mixed = 2 * process.gamma;
  const double longitudinal = 1 + 2 * process.gamma * process.gamma;
  return {{{1, mixed, 0}, {mixed, longitudinal, mixed}, {0, mixed, 1}}};
}

NeutrinoCoefficients neutrino_coefficients(const Process& process) {
  const double gamma = process.gamma;
  const double gamma2 = gamma * gamma;
  const double opposite = 2 * sqrt2 * process.beta;
  const double raised = 2 * (1 + process.beta) / gamma;       // (+0) and (0−)
  const double lowered = 2 * process.one_minus_beta / gamma;  // (0+) and (−0)
  return {.b = {{{1, 2 * gamma, 0}, {2 * gamma, 2 * gamma2, 2 * gamma}, {0, 2 * gamma, 1}}},
          .c = {{{1 / gamma2, lowered, opposite},
                 {raised, 2 / gamma2, lowered},
                 {opposite, raised, 1 / gamma2}}}};
}

Production production(const Process& process, Hand hand, const ProductionAngle& angle) {
  const HelicityTable angular = angular_factors(process, hand, angle);
  const HelicityTable vertex = standard_vertex(process);
  const auto [b, c] = neutrino_coefficients(process);
  const double vertex_factor = -process.beta / (4 * process.sin2_weak);
  const double neutrino_factor =
      hand == Hand::left ? 1 / (2 * process.sin2_weak * process.beta) : 0;
  const double propagator =
      1 / (process.one_minus_beta * process.one_minus_beta + 4 * process.beta * angle.sin2_half);

  Production result;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      result.per_vertex[i][j] = angular[i][j] * vertex_factor;
      result.standard[i][j] =
          result.per_vertex[i][j] * process.standard_coupling[hand] * vertex[i][j] +
          angular[i][j] * neutrino_factor * (b[i][j] - c[i][j] * propagator);
    }
  }
  return result;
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

}  // namespace tgcscan
