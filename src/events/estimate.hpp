// From the events of all runs to the parameters and their errors.
#pragma once

#include "events/fit.hpp"
#include "events/maximum.hpp"
#include "inference/evidence.hpp"

namespace tgcscan {

/// With fewer events for each parameter, a sample does not even give its own covariance.
inline constexpr double least_events_per_parameter = 10;

/// Those of the parameters t z.
Directions directions_of(const Basis& basis, const FitInput& run, const MatrixXd& t);

/// Whether the lepton charges have the shares of the reference, or else equal ones.
bool has_expected_charges(const Weights& data, const std::optional<Weights>& reference);
/// The two charges are CP images, so CP-even parameters see the same distribution in both. With
/// CP-odd ones, terms that cancel between the charges would be left over. Throws InputError.
void check_charges(const Basis& basis, const Weights& data,
                   const std::optional<Weights>& reference);
/// Throws InputError if the parameters do not mean the same in all runs.
void check_energies(const Basis& basis, std::span<const FitInput> runs);

/// The parameters are T z, with the T of the ellipsoid `unit` that belongs to the evidence.
Constraints constraints_from(Evidence evidence, const Ellipsoid& unit, const MatrixXd& root_in_z);
/// NaN for those in a blind direction.
std::vector<double> parameters_at(const Ellipsoid& unit, const VectorXd& z);

class Estimator {
 public:
  /// Keeps references to the runs. Throws InputError if they cannot give these parameters.
  Estimator(std::span<const FitInput> runs, const Basis& basis, std::size_t threads);

  /// The paper's linear estimate, and the test of the Standard Model.
  const Fit& linear() const { return linear_; }
  const VectorXd& linear_z() const { return linear_z_; }
  /// Goes on from there to the maximum of the likelihood. Empty unless it converges.
  std::optional<Maxima> iterate(Fit& fit) const;

  const Likelihood& likelihood() const { return likelihood_; }
  std::span<const Sensitivity> points() const { return points_; }
  /// The parameters are T z, in coordinates z in which an event has about the information 1.
  const Ellipsoid& unit() const { return unit_; }

 private:
  MatrixXd standard_slopes(std::span<const Evidence> evidence) const;
  MatrixXd scatter_at(const State& state, const MatrixXd& slopes) const;

  std::vector<Sensitivity> points_;  // of each run
  Evidence one_event_;
  Ellipsoid unit_;
  Likelihood likelihood_;
  std::optional<State> start_;
  VectorXd linear_z_;
  Fit linear_;
};

}  // namespace tgcscan
