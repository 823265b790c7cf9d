// Measuring parameters from events, with the normalised distribution.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "events/fit_input.hpp"
#include "inference/constraints.hpp"

namespace tgcscan {

enum class Iteration { converged, too_few_events, failed };

/// A second maximum of the likelihood, with the other sign of the right-handed amplitude.
struct OtherMaximum {
  std::vector<double> estimate;
  double log_likelihood_gain;
};

/// The confidence of the intervals and contours: 1σ, and 95%.
inline constexpr std::array<double, 2> confidence_levels{0.6826894921370859, 0.95};

struct Interval {
  double lower;  ///< an end that the events do not bound is infinite
  double upper;
};

/// The likelihood along one parameter, at its best over the others.
struct Profile {
  /// For each confidence level, the disjoint pieces in rising order.
  std::array<std::vector<Interval>, 2> intervals{};
  /// Points of the curve, in rising order, with −2 ln(L/L_max).
  std::vector<double> values{};
  std::vector<double> deviances{};
};

/// The same over two parameters, on a grid that covers the 95% region.
struct Surface {
  std::array<std::size_t, 2> parameters;
  /// The node (i, j) has the values origin + i steps[0] + j steps[1], each a pair of numbers.
  std::array<double, 2> origin;
  std::array<std::array<double, 2>, 2> steps;
  std::vector<std::vector<double>> deviances;  ///< as [i][j]
};

/// Whether the events look like the model at the best fit.
struct ModelCheck {
  bool passed = true;
  double p_value = 1;  ///< of the worst test, allowing for the number of tests
  /// If it failed, a sentence for each finding: what deviates, and the likely cause.
  std::vector<std::string> deviations{};
};

/// Where an error is infinite, the estimates are NaN and the profile is empty.
struct Fit {
  Constraints constraints;
  /// Without a converged iteration this is the linear estimate, with the forecast's errors.
  std::vector<double> estimate{};
  Iteration iteration = Iteration::converged;
  std::optional<OtherMaximum> other_maximum{};  ///< if the events do not exclude it
  std::vector<double> linear_estimate{};
  std::vector<double> linear_errors{};
  double chi2 = 0;  ///< of the mean observables against the Standard Model
  double p_value = 1;
  double effective_events = 0;
  double negative_share = 0;
  bool integration_converged = true;
  /// One for each parameter. There are none without a converged iteration.
  std::vector<Profile> profiles{};
  /// One for each pair of measured parameters, unless they were not asked for, or the likelihood is
  /// a parabola and the contours are ellipses, or there are too many parameters.
  std::vector<Surface> surfaces{};
  ModelCheck check{};
  std::vector<std::string> doubts{};  ///< for the user to judge
};

struct FitOptions {
  bool surfaces = false;
  std::size_t threads = 1;  ///< the result does not depend on them
};

/// Throws InputError for a channel that cannot be fitted.
void validate_for_fit(const ValidMeasurement& measurement);

/// One likelihood over all runs, or with a detector one χ² of their means. Throws InputError if the
/// samples cannot give these parameters.
Fit fit_events(std::span<const FitInput> runs, const Basis& basis, const FitOptions& options = {});
inline Fit fit_events(const FitInput& run, const Basis& basis) {
  return fit_events({&run, 1}, basis);
}

}  // namespace tgcscan
