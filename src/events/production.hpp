// The angles of one collision: the density of Θ, and unweighted decays.
#pragma once

#include "events/random.hpp"
#include "integrate/collisions.hpp"
#include "integrate/gauss.hpp"
#include "integrate/theta_map.hpp"
#include "physics/decay_directions.hpp"

namespace tgcscan {

struct ProducedPair {
  double cosine = 0;  ///< cos Θ
  PerHand<HelicityAmplitudes> amplitudes{};
  PerHand<double> squared{};  ///< Σ |T|²
  double density = 0;         ///< dσ/dx in fb, times the collision's weight
};

/// The variable x, in which the forward peak is flat.
ThetaMap production_map(const WPair& pair, double cos_theta_max);

/// In rising order, and enough of them for an integral over that map to 10⁻⁵.
const std::vector<GaussNode>& production_nodes(const ThetaMap& map);

class ProductionDensity {
 public:
  ProductionDensity(const Collision& collision, const SpinDensity& beams, const Vector& couplings,
                    double cos_theta_max = 1);

  const Collision& collision() const { return collision_; }
  const ThetaMap& map() const { return map_; }
  ProducedPair at(double x) const;
  double density_at(double x) const;

 private:
  ProducedPair pair_at(double x) const;

  Collision collision_;
  PerHand<double> beams_;
  PerHand<HelicityAmplitudes> vertex_{};
  ThetaMap map_;
};

Fermions laboratory_momenta(const Collision& collision, const Angles& angles);
/// The same at Φ = 0, which no cut can tell from another azimuth.
Fermions laboratory_momenta(const Collision& collision, double cos_production,
                            const DecayDirections& directions);

/// For amplitudes of these squared sizes and any phases.
double largest_intensity(const SpinDensity& beams, const PerHand<double>& squared);

/// By rejection, under an exact bound.
Angles draw_decays(const ProducedPair& pair, const SpinDensity& beams, Uniform& uniform);

}  // namespace tgcscan
