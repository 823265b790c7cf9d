// Nuisance parameters are profiled energy by energy. With the root (A B) of the information on
// nuisance parameters ν and parameters θ, priors included, the best ν for a given θ is −K θ, where
// K minimises |B − A K|. What is left of the evidence is B − A K, row by row.
#pragma once

#include "inference/evidence.hpp"
#include "inference/forecast.hpp"

namespace tgcscan {

/// Of one energy. Its runs are numbered as the members of its group.
class EnergyProfile {
 public:
  EnergyProfile(const std::vector<RunYield>& runs, EnergyGroup group, bool uses_rates);

  const EnergyGroup& group() const { return group_; }
  /// A run takes its part of each prior, by its share of the events that the prior bears on.
  Evidence evidence(std::size_t member) const;
  /// What the parameters do to this run while the nuisance parameters follow them.
  Effects effects(std::size_t member, const RunYield& run) const;
  /// The error of a run's right-handed amplitude if the parameters were known.
  double right_amplitude_error(std::size_t member) const;
  std::vector<Nuisance> measured(const Ellipsoid& total) const;

  /// Roots of the unprofiled information in coordinates (b, a), where θ = T a and ν = U b − K θ.
  /// If T is the covariance root of the plan, its whole information is the unit matrix there.
  MatrixXd whitened_run(std::size_t member, const MatrixXd& t) const;
  MatrixXd whitened_priors(const MatrixXd& t) const;

 private:
  struct Elimination {
    MatrixXd response;  ///< K
    MatrixXd spread;    ///< U, with U Uᵀ = (Aᵀ A)⁻¹
  };

  /// The triangular factor of (A B), transposed, with the chosen nuisance parameters alone.
  MatrixXd triangle(MatrixXd Evidence::*rows, const std::vector<Index>& chosen) const;
  /// The rows of all others are zero.
  Elimination eliminate(MatrixXd Evidence::*rows, const std::vector<Index>& chosen) const;
  /// The two rescalings of a run, for each column of values of the nuisance parameters.
  MatrixXd rescalings(std::size_t member, const MatrixXd& values) const;
  MatrixXd residual(std::size_t member, MatrixXd Evidence::*rows, const MatrixXd& response) const;

  EnergyGroup group_;
  ParameterNames parameters_;
  Index size_;
  std::vector<Evidence> runs_;  // on the parameters, and then on the two rescalings
  std::vector<double> events_;
  std::vector<double> shared_events_;  // of each nuisance parameter
  MatrixXd blind_;                     // directions of the nuisance parameters alone
  Elimination root_;
  Elimination seen_;
};

struct PlanProfile {
  PlanProfile(const std::vector<RunYield>& runs, const Uncertainties& uncertainties);

  std::vector<EnergyProfile> energies;
  std::vector<Evidence> parts;  ///< of each run
  Ellipsoid total;
};

}  // namespace tgcscan
