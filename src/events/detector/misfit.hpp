// The χ² of mean features against a simulation: docs/likelihood.md, "With a detector".
#pragma once

#include <optional>
#include <vector>

#include "events/log_sum.hpp"

namespace tgcscan {

struct Prediction {
  VectorXd means;
  MatrixXd slopes;  ///< as (feature, parameter)
};

/// E[f](p) = xᵀ (Σ w f G) x / xᵀ (Σ w G) x with x = (1, p), summed over simulated events.
class MeanForms {
 public:
  MeanForms() = default;
  MeanForms(Index parameters, Index features);

  /// `matrix` is the lower triangle of w G. An event adds to the rate, and to each of its features.
  void add_rate(const double* matrix) { add_feature(-1, 1, matrix); }
  void add_feature(Index feature, double value, const double* matrix) {
    sums_.col(feature + 1) += value * VectorXd::Map(matrix, sums_.rows());
  }
  void add(const MeanForms& other) { sums_ += other.sums_; }

  /// For the features `map` f, where the map may leave out the last ones.
  MeanForms mapped(const MatrixXd& map) const;
  Prediction at(const VectorXd& p) const;
  /// The second derivatives of `factors` · E[f].
  MatrixXd bend(const VectorXd& p, const VectorXd& factors) const;
  /// σ₂/σ₀, the part of the rate that is quadratic in p.
  MatrixXd quadratic_rate() const;

 private:
  MatrixXd sums_;  // a column for the rate, and then one for each feature
};

/// Some features, in the data and in independent simulations.
struct FeatureMeans {
  VectorXd measured;
  double events = 0;  ///< the effective number behind them
  std::vector<MeanForms> replicas;

  MeanForms expected() const;
  /// R, for which R Rᵀ is the covariance of the expected means.
  MatrixXd noise(const VectorXd& p) const;
};

/// W with W C Wᵀ = 1. It has no row for a feature that adds nothing to those before it.
MatrixXd whitening(const MatrixXd& covariance);

/// Summed over runs, for the parameters p = T z. A unit of z should be about one error.
class Misfit {
 public:
  explicit Misfit(MatrixXd t) : t_(std::move(t)) {}

  /// `white` takes the difference of the means to independent numbers of variance 1.
  void add(const FeatureMeans& means, const MatrixXd& white);

  Index degrees() const;
  /// −χ²/2, which takes the place of ln L.
  LogExpansion at(const VectorXd& z) const;
  /// The whitened slopes of all runs, which are a square root of the information.
  MatrixXd slopes(const VectorXd& z) const;
  /// The nearest minimum of χ², if there is one.
  std::optional<VectorXd> summit_from(VectorXd z) const;

 private:
  struct Term {
    VectorXd measured;
    MeanForms expected;
  };

  MatrixXd t_;
  std::vector<Term> terms_;
};

}  // namespace tgcscan
