#include "events/maximum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tgcscan {
namespace {

State state_at(const Likelihood& likelihood, const VectorXd& z) {
  return {z, likelihood.means_at(z)};
}

/// Newton's method. Where the likelihood is not concave, it takes the paper's linear step instead.
std::optional<State> climb(const Likelihood& likelihood, State state) {
  constexpr int max_steps = 100, max_halvings = 20;
  constexpr double accuracy = 1e-4;  // in standard deviations
  for (int steps = 0; steps < max_steps; ++steps) {
    auto inverse = positive_inverse(state.likelihood().curvature);
    if (!inverse) inverse = positive_inverse(state.means.covariance);
    const VectorXd& slope = state.likelihood().slope;
    const VectorXd step = inverse ? VectorXd(*inverse * slope) : slope;
    if (step.dot(slope) * likelihood.effective_events() < accuracy * accuracy) {
      state.z += step;
      return state;
    }
    for (int halvings = 0;; ++halvings) {
      if (halvings == max_halvings) return std::nullopt;
      State next = state_at(likelihood, state.z + std::ldexp(1.0, -halvings) * step);
      constexpr double rounding = 1e-13;
      if (std::isfinite(next.likelihood().value) &&
          next.likelihood().value > state.likelihood().value - rounding) {
        state = std::move(next);
        break;
      }
    }
  }
  return std::nullopt;
}

/// The couplings that reverse A_R.
VectorXd with_right_amplitude_flipped(VectorXd couplings, const NeutralBosons& bosons) {
  double* const h = couplings.data();
  for (const SymmetryClass& group : symmetry_classes) {
    for (std::size_t i = 0; i < group.size; ++i) {
      if (group.hand(i) == Hand::right) h[group.first + i] *= -1;
    }
  }
  for (const std::size_t k : {g1, kappa}) {
    h[coupling_of(k, Hand::right, true)] -= 2 * bosons.standard_coupling.right;
  }
  return couplings;
}

/// Of a point from a summit, in variances.
double squared_distance(const Likelihood& likelihood, const State& summit, const VectorXd& z) {
  const VectorXd step = z - summit.z;
  return step.dot(summit.likelihood().curvature * step) * likelihood.effective_events();
}

/// In ln L, allowing for uneven weights and for the noise of a reference.
double gain_of(const Likelihood& likelihood, const State& from, const State& to) {
  return (to.likelihood().value - from.likelihood().value) *
         likelihood.events_between(from.z, to.z);
}

constexpr double excluded = -3.0 * 3 / 2;

}  // namespace

VectorXd mirror_of(const VectorXd& z, const Likelihood& likelihood,
                   std::span<const Sensitivity> points) {
  MatrixXd metric = MatrixXd::Zero(z.size(), z.size());
  VectorXd pull = VectorXd::Zero(z.size());
  for (std::size_t r = 0; r < points.size(); ++r) {
    const RunLikelihood& run = likelihood.runs()[r];
    const MatrixXd& d = run.model.directions.nominal;
    const MatrixXd projection =
        MatrixXd(likelihood.share(run) * d.transpose()) * matrix_of(points[r].moments.sigma2);
    metric += projection * d;
    pull += projection * with_right_amplitude_flipped(d * z, run.model.bosons);
  }
  const auto inverse = positive_inverse(metric);
  return inverse ? VectorXd(*inverse * pull) : z;
}

std::optional<Maxima> find_maxima(const Likelihood& likelihood, const State& start,
                                  std::span<const Sensitivity> points) {
  const std::optional<State> near = climb(likelihood, start);
  if (!near) return std::nullopt;
  const std::optional<State> far =
      climb(likelihood, state_at(likelihood, mirror_of(near->z, likelihood, points)));
  if (!far) return Maxima{*near};

  const double gain = gain_of(likelihood, *near, *far);
  if (gain > 5.0 * 5 / 2) return Maxima{*far};
  if (!(squared_distance(likelihood, *near, far->z) > 1) || gain < excluded) return Maxima{*near};
  return Maxima{*near, far, gain};
}

std::vector<State> all_summits(const Likelihood& likelihood, const Maxima& maxima) {
  constexpr double small_sample = 2000, reach = 3;
  constexpr Index most_parameters = 6;
  const double events = likelihood.effective_events();
  std::vector<State> summits{maxima.chosen};
  const auto add = [&](const State& state) {
    const auto is_new = [&](const State& known) {
      return squared_distance(likelihood, known, state.z) > 0.1;
    };
    if (gain_of(likelihood, maxima.highest(), state) >= excluded &&
        inverse_cholesky(state.likelihood().curvature) &&
        std::all_of(summits.begin(), summits.end(), is_new)) {
      summits.push_back(state);
    }
  };
  if (maxima.other) add(*maxima.other);
  if (events > small_sample || maxima.chosen.z.size() > most_parameters) return summits;

  for (const State& summit : std::vector(summits)) {
    const MatrixXd errors = inverse_cholesky(events * summit.likelihood().curvature).value();
    for (Index k = 0; k < errors.rows(); ++k) {
      for (const double step : {-reach, reach}) {
        const VectorXd start = summit.z + step * errors.row(k).transpose();
        if (const auto top = climb(likelihood, state_at(likelihood, start))) add(*top);
      }
    }
  }
  return summits;
}

}  // namespace tgcscan
