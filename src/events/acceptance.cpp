#include "events/acceptance.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "events/production.hpp"
#include "experiment/cuts.hpp"
#include "integrate/gauss.hpp"
#include "integrate/theta_map.hpp"

namespace tgcscan {
namespace {

using Eigen::Index;
using std::numbers::pi;

constexpr std::size_t rings = 6, meridians = 11, directions = rings * meridians;

struct Direction {
  Eigen::Vector3d unit;
  double weight;
};

/// A product rule. However it is turned, it is exact where nothing is cut.
const std::vector<Direction>& sphere_rule() {
  static const std::vector<Direction> rule = [] {
    std::vector<Direction> all;
    for (const auto& [x, weight] : gauss_nodes(rings)) {
      const double cosine = 2 * x - 1, sine = std::sqrt(1 - cosine * cosine);
      const double twist = static_cast<double>(all.size()) / 2;  // an odd number of half steps
      for (std::size_t m = 0; m < meridians; ++m) {
        const double phi = 2 * pi * (static_cast<double>(m) + twist) / meridians;
        all.push_back({{sine * std::cos(phi), sine * std::sin(phi), cosine}, weight / meridians});
      }
    }
    return all;
  }();
  return rule;
}

/// Uniform over all rotations: K. Shoemake, Graphics Gems III.
Eigen::Matrix3d random_rotation(Uniform& uniform) {
  const double share = uniform();
  const Complex a = std::polar(std::sqrt(share), 2 * pi * uniform());
  const Complex b = std::polar(std::sqrt(1 - share), 2 * pi * uniform());
  return Eigen::Quaterniond(a.real(), a.imag(), b.real(), b.imag()).toRotationMatrix();
}

DecayAngles direction_along(const Eigen::Vector3d& n) {
  const double sine = std::sqrt(n.x() * n.x() + n.y() * n.y());
  return {n.z(), sine, Complex{n.x(), n.y()} / sine};
}

/// A decay of one W that passes its own cuts.
struct Decay {
  Eigen::Matrix3cd products;  ///< weight × l l†
  /// The pseudorapidity and the azimuth of its two jets, or twice those of its lepton.
  std::array<double, 2> eta{};
  std::array<double, 2> phi{};
};

bool are_apart(const Decay& a, const Decay& b, double least) {
  for (std::size_t i = 0; i < 2; ++i) {
    for (std::size_t j = 0; j < 2; ++j) {
      const double eta = a.eta[i] - b.eta[j],
                   phi = pi - std::abs(pi - std::abs(a.phi[i] - b.phi[j]));
      if (eta * eta + phi * phi < least * least) return false;
    }
  }
  return true;
}

/// The decays of the W⁻ and of the W⁺ at one Θ.
std::array<std::vector<Decay>, 2> kept_decays(const Collision& collision, double cosine,
                                              const Cuts& cuts,
                                              const std::array<SeenAs, 4>& seen_as,
                                              Uniform& uniform) {
  const std::array rotations{random_rotation(uniform), random_rotation(uniform)};
  std::array<std::vector<Decay>, 2> kept;
  for (std::vector<Decay>& decays : kept) decays.reserve(directions);
  for (const auto& [unit, weight] : sphere_rule()) {
    DecayDirections both;
    both.minus = direction_along(rotations[0] * unit);
    both.plus = direction_along(rotations[1] * unit);
    const Fermions p = laboratory_momenta(collision, cosine, both);

    for (std::size_t w = 0; w < 2; ++w) {
      std::array<SeenAs, 4> own = seen_as;
      own[2 - 2 * w] = own[3 - 2 * w] = SeenAs::neutrino;
      if (!passes(cuts, own, p, 0)) continue;
      const auto l = decay_amplitudes(w == 0 ? both.minus : both.plus);
      Eigen::Vector3cd amplitudes(l.data());
      if (w == 1) amplitudes = amplitudes.conjugate();
      Decay& decay = kept[w].emplace_back(Decay{weight * amplitudes * amplitudes.adjoint()});
      for (std::size_t f = 0; f < 2 && cuts.delta_r_min > 0; ++f) {
        const FourMomentum& q = p[2 * w + (own[2 * w + f] == SeenAs::neutrino ? 1 - f : f)];
        decay.eta[f] = pseudorapidity(q);
        decay.phi[f] = std::atan2(q.y, q.x);
      }
    }
  }
  return kept;
}

/// The real part of a ⊗ b. The imaginary one cancels against the mirror image in the scattering
/// plane, which passes the same cuts.
PairMatrix joined(const Eigen::Matrix3cd& a, const Eigen::Matrix3cd& b) {
  PairMatrix result;
  for (Index i = 0; i < 3; ++i) {
    for (Index j = 0; j < 3; ++j) result.block<3, 3>(3 * i, 3 * j) = (a(i, j) * b).real();
  }
  return result;
}

PairMatrix decay_matrix(const std::array<std::vector<Decay>, 2>& kept, double least_delta_r) {
  std::array<Eigen::Matrix3cd, 2> totals{Eigen::Matrix3cd::Zero(), Eigen::Matrix3cd::Zero()};
  for (std::size_t w = 0; w < 2; ++w) {
    for (const Decay& decay : kept[w]) totals[w] += decay.products;
  }
  PairMatrix result = joined(totals[0], totals[1]);
  if (least_delta_r == 0) return result;
  for (const Decay& minus : kept[0]) {
    Eigen::Matrix3cd close = Eigen::Matrix3cd::Zero();
    for (const Decay& plus : kept[1]) {
      if (!are_apart(minus, plus, least_delta_r)) close += plus.products;
    }
    if (close(1, 1) != 0.0) result -= joined(minus.products, close);
  }
  return result;
}

}  // namespace

PerHand<HelicityRates> accepted_rates(const Collision& collision, const Cuts& cuts,
                                      const std::array<SeenAs, 4>& seen_as,
                                      const AcceptanceRule& rule, Uniform& uniform) {
  const double edge = (1 - cuts.cos_theta_max) / 2;
  const double scale = std::max(edge + forward_peak_width(collision.pair), rule.forward_scale);
  const ThetaMap map({edge, scale}, {edge, 1});
  const double shift = uniform();
  PerHand<HelicityRates> rates{};
  for (std::size_t n = 0; n < rule.angles; ++n) {
    // The smooth step makes the integrand periodic.
    const double x = (static_cast<double>(n) + shift) / static_cast<double>(rule.angles);
    const auto [angle, jacobian] = map.at(x * x * (3 - 2 * x));
    const double cosine = std::clamp(angle.cosine(), -1.0, 1.0);
    const PairMatrix decays =
        x * (1 - x) * jacobian *
        decay_matrix(kept_decays(collision, cosine, cuts, seen_as, uniform), cuts.delta_r_min);
    for (const Hand hand : hands)
      add_cut(production(collision.pair, hand, angle), decays, rates[hand]);
  }
  return rates;
}

}  // namespace tgcscan
