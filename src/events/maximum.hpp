// The maxima of the likelihood.
#pragma once

#include <optional>
#include <span>

#include "events/likelihood.hpp"

namespace tgcscan {

/// The events at the point z.
struct State {
  VectorXd z;
  SampleMeans means;

  const LogExpansion& likelihood() const { return means.mean; }
};

/// Longitudinal beams do not see the sign of A_R, so the likelihood may have two maxima.
struct Maxima {
  /// That which is reached from the Standard Model, unless the other is higher by 5σ.
  State chosen;
  /// If it is distinct, and not excluded by 3σ.
  std::optional<State> other{};
  double other_gain = 0;  ///< its log-likelihood less that of the chosen one

  const State& highest() const { return other && other_gain > 0 ? *other : chosen; }
};

/// The point that comes nearest to z with A_R reversed in all runs, in the metric of their σ̂₂.
VectorXd mirror_of(const VectorXd& z, const Likelihood& likelihood,
                   std::span<const Sensitivity> points);

/// Empty if the iteration does not converge.
std::optional<Maxima> find_maxima(const Likelihood& likelihood, const State& start,
                                  std::span<const Sensitivity> points);

/// Those maxima, the chosen one first, and any further ones that are not excluded by 3σ. In a small
/// sample single events can part the likelihood into many hills.
std::vector<State> all_summits(const Likelihood& likelihood, const Maxima& maxima);

}  // namespace tgcscan
