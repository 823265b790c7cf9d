// The parameters from the means of reconstructed observables, for events that a detector has seen:
// docs/likelihood.md, "With a detector".
#pragma once

#include <deque>

#include "events/detector/simulated_run.hpp"
#include "events/fit.hpp"
#include "events/hill.hpp"
#include "events/polarisation.hpp"

namespace tgcscan {

class MomentFit {
 public:
  /// Keeps references to the runs. Throws InputError if they cannot give these parameters.
  MomentFit(std::span<const FitInput> runs, const Basis& basis, std::size_t threads);

  /// With the model check, but with no profiles yet.
  const Fit& fit() const { return fit_; }
  /// The first is that of the estimate. There is none without a converged iteration.
  const std::vector<Hill>& hills() const { return hills_; }
  /// The parameters are T z.
  const Ellipsoid& unit() const { return unit_; }

  /// If a deviation from the Standard Model might as well be an efficiency, a sentence on that.
  std::string other_explanation() const;

  /// The gain of −χ²/2 over the Standard Model, in the 28 observables of one run.
  double fitted_gain(std::size_t run) const;
  /// In the same observables. Empty for purely polarised beams.
  std::optional<ApparentPolarisation> apparent_polarisation(std::size_t run) const;

 private:
  /// In the fitted observables, with their errors at z.
  Misfit misfit_at(const VectorXd& z) const;
  /// The same in all 28 bounded observables.
  Misfit wide_misfit_at(const VectorXd& z) const;
  void estimate_linearly(const Basis& basis);
  std::vector<VectorXd> solutions() const;
  Misfit sharpest_misfit(const VectorXd& solution) const;
  void iterate();
  void check();

  std::deque<SimulatedRun> runs_;
  Evidence standard_;  // what they tell in the Standard Model
  Ellipsoid unit_;
  MatrixXd t_;              // with a row of zeros for the polarisation
  VectorXd best_compared_;  // the z that suits all 28 observables
  std::vector<MatrixXd> compared_whitenings_;
  std::vector<Hill> hills_;
  Fit fit_;
};

}  // namespace tgcscan
