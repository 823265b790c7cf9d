// What one run's events should look like at any point z of a parameter space.
//
// S(z)/S₀ = xᵀ G x with x = (1, z), for a symmetric matrix G of each event: Eq. (23) of
// hep-ph/0209229. The rate of a collision has the same form, with a matrix Γ.
#pragma once

#include "events/fit_input.hpp"
#include "inference/algebra.hpp"
#include "integrate/collisions.hpp"
#include "integrate/helicity_rates.hpp"
#include "physics/decay_directions.hpp"

namespace tgcscan {

/// Symmetric matrices are kept as their lower triangles, row by row.
constexpr Index triangle(Index size) { return size * (size + 1) / 2; }
MatrixXd unpacked(const double* lower, Index size);
void pack(const MatrixXd& m, double* lower);

/// The couplings are h = (nominal + (ξ′ − ξ) drift) z, with ξ′ at the collision's energy.
struct Directions {
  MatrixXd nominal;
  MatrixXd drift;
};

/// The amplitudes of an event, for each order of its jets that looks alike.
class Readings {
 public:
  Readings(const WPair& pair, const MeasuredEvent& event, DecayDirections directions, bool tagged);

  auto begin() const { return amplitudes_.begin(); }
  auto end() const { return amplitudes_.begin() + count_; }

 private:
  std::array<PerHand<Amplitude>, 2> amplitudes_;
  Index count_;
};

class EventModel {
 public:
  /// Keeps a reference to the run.
  EventModel(const FitInput& input, const Beams& beams, Directions of_z);

  const FitInput& run;
  const SpinDensity density;
  const Directions directions;
  const NeutralBosons bosons;  ///< at the nominal energy

  Index size() const { return directions.nominal.cols() + 1; }
  const Inputs& inputs() const { return run.measurement->inputs; }
  const Cuts& cuts() const { return run.measurement->cuts; }

  /// In a sharp sample, it is the nominal one.
  Collision collision_of(const MeasuredEvent& event) const;
  Vector couplings(const WPair& pair, const VectorXd& z) const;
  /// From a gradient in the couplings to one in z, filled up with zeros.
  Vector pulled_back(const WPair& pair, const Vector& gradient) const;

  /// Writes G, and returns S₀. Throws InputError where that vanishes.
  double event_matrix(const WPair& pair, const MeasuredEvent& event, double* lower) const;
  /// Γ, with no cut but that on Θ.
  void rate_matrix(const WPair& pair, double* lower) const;
  /// Γ, from any integrals over the angles. False if they are empty.
  bool rate_matrix(const WPair& pair, const PerHand<HelicityRates>& rates, double* lower) const;

 private:
  FormFactors direction(Index k, Hand hand, const WPair& pair) const;

  std::vector<PerHand<FormFactors>> nominal_;
  std::vector<PerHand<FormFactors>> drift_;
};

}  // namespace tgcscan
