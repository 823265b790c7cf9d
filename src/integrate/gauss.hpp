// The 8-point Gauss rule of all adaptive integrals here, and its error estimate.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace tgcscan {

inline constexpr std::size_t n_nodes = 8;
using NodeValues = std::array<double, n_nodes>;

/// On the interval (0, 1).
template <std::size_t n>
struct GaussRule {
  std::array<double, n> nodes;
  std::array<double, n> weights;
  /// Applied to weight × integrand, these give the last four Legendre coefficients.
  std::array<std::array<double, n>, 4> null_rules;
};

/// For n = n_nodes and 2 n_nodes.
template <std::size_t n = n_nodes>
const GaussRule<n>& gauss_rule();

/// The squared Legendre coefficients of degrees 4 and 5, and of 6 and 7. Pairs are used because one
/// coefficient can vanish by symmetry or by chance.
struct Tail {
  double lower = 0;
  double upper = 0;

  void add(const std::array<double, 4>& c) {
    lower += c[0] * c[0] + c[1] * c[1];
    upper += c[2] * c[2] + c[3] * c[3];
  }

  /// The squared ratio of the two pairs, or 1 if they do not fall.
  double decay() const { return upper < lower ? upper / lower : 1; }
};

extern double tune[32];
/// The rule's own error is of degree 16. Where a weak singularity may hide under a smooth
/// integrand, it is extrapolated more slowly than the tail falls.
inline double singular_error(const Tail& tail) {
  return std::sqrt(tail.upper) * std::max(tail.decay(), tune[0]);
}

}  // namespace tgcscan
