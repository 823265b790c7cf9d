// One run's seen events beside a simulation of them: docs/likelihood.md, "With a detector".
#pragma once

#include <optional>

#include "events/detector/looks.hpp"
#include "events/detector/misfit.hpp"
#include "events/weights.hpp"
#include "inference/evidence.hpp"

namespace tgcscan {

/// Its parameters p are those of the basis, and then the one that scales A_R as the beams do.
class SimulatedRun {
 public:
  /// Keeps a reference to the run. Throws InputError.
  SimulatedRun(const FitInput& input, const Basis& basis, std::size_t threads);

  const FitInput& run;
  const Weights weights;

  /// The observables O′ that a forecast uses for this basis.
  const FeatureMeans& fitted() const { return fitted_; }
  /// For them, with the errors of the data and of the simulation at the point p.
  MatrixXd fitted_whitening(const VectorXd& p) const;
  /// The share of their variance that the simulation adds.
  double noise_share() const { return noise_share_; }
  bool meets_tolerance() const;
  /// With the blind directions of this run, for any root of the information.
  Evidence evidence(const Basis& basis, MatrixXd root) const;

  /// The features of a Look.
  const FeatureMeans& compared() const { return compared_; }
  const Viewfinder& viewfinder() const { return viewfinder_.value(); }
  /// For one event. It does not hold between the bins of different histograms.
  MatrixXd compared_covariance(const VectorXd& p) const;

 private:
  /// Simulated events that have passed the cuts.
  struct Batch {
    std::vector<SeenEvent> seen;
    std::vector<double> matrices;  // w G of each
    MatrixXd observables;          // a column for each
    std::vector<Look> looks;
  };

  Batch simulated(std::size_t replica, std::size_t round, std::size_t part) const;
  MatrixXd fitted_observables(std::span<const SeenEvent> events) const;
  std::vector<Look> looks_of(std::span<const SeenEvent> events) const;
  void aim_viewfinder();
  void tally(const Batch& batch, std::size_t replica);
  void simulate();
  void read_data();
  std::vector<VectorXd> shares_at(const VectorXd& p) const;
  MatrixXd fitted_covariance(const VectorXd& p) const;

  std::size_t threads_;
  EventModel model_;
  Problem own_;  // in the coordinates of the basis
  Problem all_;  // in those of all 28 couplings
  std::vector<std::size_t> slots_;
  double negative_share_;
  std::size_t first_replica_;
  std::vector<Batch> kept_;  // the first round of each replica, for covariances
  std::optional<Viewfinder> viewfinder_;
  FeatureMeans fitted_;
  FeatureMeans compared_;
  double noise_share_ = 0;
  MatrixXd sample_covariance_;  // of the fitted observables in the data
  MatrixXd covariance_of_mean_;
};

}  // namespace tgcscan
