// The distribution of the deviance in small samples, where Wilks's theorem fails:
// docs/likelihood.md, "Small samples".
#pragma once

#include "events/estimate.hpp"

namespace tgcscan {

class Toys {
 public:
  /// They are for few events and parameters, even weights, and no reference.
  static bool suit(const Likelihood& likelihood);

  /// The toys will be made at points around these summits.
  Toys(const Estimator& estimator, std::span<const State> summits);

  /// Of the true value of `row` · z, in samples of the model at z. In rising order.
  std::vector<double> deviances(const VectorXd& z, const VectorXd& row) const;

 private:
  /// The phase space of one run, as a few thousand points.
  struct Pool {
    std::size_t events;
    MatrixXd matrices;  ///< a column with G for each point
    VectorXd standard;  ///< their probabilities in the Standard Model
    VectorXd rate;      ///< Γ
  };

  static Pool pool_of(const RunLikelihood& run, std::span<const VectorXd> around);

  double fingerprint_;
  std::size_t count_;
  std::vector<Pool> pools_;
  MatrixXd mirror_;  // acts on (1, z)
};

}  // namespace tgcscan
