// The likelihood around one maximum, in a form that is quick to evaluate: the parabola of all
// events, and the departure from it of a few thousand.
#pragma once

#include "events/maximum.hpp"

namespace tgcscan {

class Hill {
 public:
  /// The best point for given values of some combinations of z.
  struct Point {
    VectorXd z;
    double height;        ///< ln L
    VectorXd slopes;      ///< of that height, in the combinations
    MatrixXd tangents;    ///< how z follows them
    int evaluations = 0;  ///< what it has cost
  };

  /// The curvature at the summit must be positive.
  Hill(const Likelihood& likelihood, const State& summit, double events_kept);
  /// For a likelihood that is quick as it is, with its summit at `z`.
  Hill(std::function<LogExpansion(const VectorXd&)> exact, VectorXd z);

  /// The inverse curvature at the summit.
  const MatrixXd& covariance() const { return covariance_; }
  const VectorXd& z() const { return z_; }
  double height() const { return height_; }
  /// Of a point from the summit, in variances.
  double squared_distance(const VectorXd& z) const { return (z - z_).dot(curvature_ * (z - z_)); }
  /// The variance of the difference of their heights, from one sample to the next.
  double separation(const Hill& other) const;

  /// Each row of `held` is a combination. Those of the calls below must be the same.
  Point summit(const MatrixXd& held) const;
  /// Follows the ridge from a point close by.
  Point best_at(const MatrixXd& held, const VectorXd& values, const Point& from) const;

 private:
  LogExpansion at(const VectorXd& z) const;

  std::function<LogExpansion(const VectorXd&)> exact_;
  VectorXd z_;
  MatrixXd curvature_;
  MatrixXd covariance_;
  std::vector<std::pair<double, LogSum>> sums_;  // with their factors
  LogExpansion rest_;                            // what they lack at the summit
  double height_;
};

}  // namespace tgcscan
