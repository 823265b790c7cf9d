// Σ w ln(xᵀ G x / xᵀ Γ x) with x = (1, z): the form of every part of the likelihood.
//
// The gradient of a term is O = ∇S/S less its expectation, which at z = 0 is Eq. (31) of
// hep-ph/0209229. Setting the sum to zero is the non-linear method of Diehl and Nachtmann (see the
// paper's Section 3), and equals maximum likelihood for the normalised distribution.
#pragma once

#include <array>
#include <functional>

#include "inference/algebra.hpp"

namespace tgcscan {

struct LogExpansion {
  explicit LogExpansion(Index parameters);

  double value = 0;
  VectorXd slope;
  MatrixXd curvature;  ///< minus the second derivative

  void add(double factor, const LogExpansion& other);
};

struct SampleMeans {
  explicit SampleMeans(Index parameters);

  LogExpansion mean;
  MatrixXd covariance;          ///< of the terms' gradients
  MatrixXd covariance_of_mean;  ///< the statistical error of the mean gradient

  /// As one of several independent samples, whose shares sum to 1.
  void add(double share, const SampleMeans& other);
};

class LogSum {
 public:
  /// Writes the lower triangles of G and Γ. Several threads may call it at once.
  using Matrices = std::function<void(std::size_t term, double* g, double* gamma)>;
  /// Terms are worked on four at a time, which is twice as fast.
  using Lanes = Eigen::Array4d;

  /// The function is kept if the matrices of `all_terms`, those of other sums included, would take
  /// too much memory.
  LogSum(Index size, std::vector<double> weights, Matrices matrices, std::size_t threads,
         std::size_t all_terms = 0);

  LogExpansion at(const VectorXd& z) const;
  SampleMeans means_at(const VectorXd& z) const { return means(z, false); }
  /// For Standard Model events: what a sample at z would give, found by reweighting.
  SampleMeans reweighted_means_at(const VectorXd& z) const { return means(z, true); }
  /// Σ w d² and Σ w² d², where d is the difference of a term between two points.
  std::array<double, 2> squared_changes(const VectorXd& from, const VectorXd& to) const;
  /// Σ w G. For Standard Model events it is the matrix of the total rate.
  MatrixXd mean_matrix() const;

  /// About `count` terms whose sum has nearly the same departure from a parabola around z, over
  /// steps of the given covariance. Terms that change most are all kept.
  LogSum thinned(const VectorXd& z, const MatrixXd& covariance, std::size_t count) const;

 private:
  /// The weights, G and Γ of the terms from `first` on.
  void fill_group(std::size_t first, std::vector<double>& scratch, Lanes* group) const;
  /// Calls visit(block, first, group) for each such group, on several threads.
  template <class Visit>
  void for_each_group(Visit visit) const;
  /// The sums of `length` numbers to which add(sums, weight, matrices) adds each term.
  template <class Add>
  VectorXd summed(Index length, Add add) const;
  SampleMeans means(const VectorXd& z, bool reweighted) const;
  std::size_t blocks() const;

  Index size_;  // of x
  std::vector<double> weights_;
  Matrices matrices_;
  std::size_t threads_;
  std::vector<Lanes> cache_;
};

}  // namespace tgcscan
