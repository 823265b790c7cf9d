#include "events/production.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "experiment/distribution.hpp"
#include "physics/off_shell_vertex.hpp"

namespace tgcscan {
namespace {

Fermions boosted(Fermions fermions, double doppler) {
  if (doppler == 1) return fermions;
  for (FourMomentum& p : fermions) p = boosted_along_beam(p, doppler);
  return fermions;
}

}  // namespace

double largest_intensity(const SpinDensity& beams, const PerHand<double>& squared) {
  const double direct = beams.weight.left * squared.left + beams.weight.right * squared.right;
  if (beams.transverse == 0) return direct;
  return direct + 2 * beams.transverse * std::sqrt(squared.left * squared.right);
}

ThetaMap production_map(const WPair& pair, double cos_theta_max) {
  const double edge = (1 - cos_theta_max) / 2;
  return {{edge, edge + forward_peak_width(pair)}, {edge, wide_scale}};
}

const std::vector<GaussNode>& production_nodes(const ThetaMap& map) {
  static const auto rules = [] {
    std::array all{gauss_nodes(10), gauss_nodes(14), gauss_nodes(20), gauss_nodes(32)};
    for (std::vector<GaussNode>& nodes : all) {
      std::sort(nodes.begin(), nodes.end(),
                [](const auto& a, const auto& b) { return a.position < b.position; });
    }
    return all;
  }();
  return rules[map.length < 4 ? 0 : (map.length < 9 ? 1 : (map.length < 16 ? 2 : 3))];
}

ProductionDensity::ProductionDensity(const Collision& collision, const SpinDensity& beams,
                                     const Vector& couplings, double cos_theta_max)
    : collision_(collision),
      beams_(beams.weight),
      map_(production_map(collision.pair, cos_theta_max)) {
  if (couplings == Vector{}) return;
  const OffShellVertex vertex(collision.pair);
  for (const Hand hand : hands) vertex_[hand] = vertex(form_factors(couplings, hand));
}

TGCSCAN_INLINE ProducedPair ProductionDensity::pair_at(double x) const {
  const auto [angle, jacobian] = map_.at(x);
  ProducedPair result{std::clamp(angle.cosine(), -1.0, 1.0)};
  TGCSCAN_UNROLL
  for (const Hand hand : hands) {
    const Production parts = production(collision_.pair, hand, angle);
    TGCSCAN_UNROLL
    for (std::size_t n = 0; n < 9; ++n) {
      const std::size_t i = n / 3, j = n % 3;
      const Complex total = parts.standard[i][j] + parts.per_vertex[i][j] * vertex_[hand][i][j];
      result.amplitudes[hand][i][j] = total;
      result.squared[hand] += total.real() * total.real() + total.imag() * total.imag();
    }
    result.density += beams_[hand] * result.squared[hand];
  }
  result.density *= collision_.weight * collision_.pair.flux_factor * jacobian;
  return result;
}

ProducedPair ProductionDensity::at(double x) const { return pair_at(x); }

double ProductionDensity::density_at(double x) const { return pair_at(x).density; }

Fermions laboratory_momenta(const Collision& collision, const Angles& angles) {
  return boosted(fermions_at(collision.pair, angles), collision.doppler);
}

Fermions laboratory_momenta(const Collision& collision, double cos_production,
                            const DecayDirections& directions) {
  const auto unit = [](const DecayAngles& a) {
    return std::array{a.sine * a.phase.real(), a.sine * a.phase.imag(), a.cosine};
  };
  return boosted(
      fermions_at(collision.pair, cos_production, unit(directions.minus), unit(directions.plus)),
      collision.doppler);
}

Angles draw_decays(const ProducedPair& pair, const SpinDensity& beams, Uniform& uniform) {
  using std::numbers::pi;
  // |Σ T l l̄|² ≤ 4 Σ |T|², since Σ |l|² = 2.
  const double bound = 4 * largest_intensity(beams, pair.squared);
  while (true) {
    const Angles angles{pair.cosine,       2 * uniform() - 1,  2 * pi * uniform(),
                        2 * uniform() - 1, 2 * pi * uniform(), 2 * pi * uniform()};
    const double level = uniform() * bound;

    // The first decay alone rules out two trials in three, by the same bound.
    const auto first = decay_amplitudes(direction_at(angles.cos_minus, angles.phi_minus));
    PerHand<std::array<Complex, 3>> v{};
    PerHand<double> squared{};
    for (const Hand hand : hands) {
      for (std::size_t j = 0; j < 3; ++j) {
        for (std::size_t i = 0; i < 3; ++i) v[hand][j] += pair.amplitudes[hand][i][j] * first[i];
        squared[hand] += (v[hand][j] * std::conj(v[hand][j])).real();
      }
    }
    if (level >= 2 * largest_intensity(beams, squared)) continue;

    const auto second = decay_amplitudes(direction_at(angles.cos_plus, angles.phi_plus));
    PerHand<Complex> a{};
    for (const Hand hand : hands) {
      for (std::size_t j = 0; j < 3; ++j) a[hand] += v[hand][j] * std::conj(second[j]);
    }
    if (level < overlap(a, partners(beams, beams.mixing(angles.azimuth), a))) return angles;
  }
}

}  // namespace tgcscan
