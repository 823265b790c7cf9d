#include "events/hill.hpp"

#include <algorithm>
#include <cmath>

namespace tgcscan {
namespace {

/// Newton's step among the points that keep the held combinations, and how z follows those.
struct Ridge {
  VectorXd step;
  MatrixXd tangents;
};

/// `fallback` is the inverse curvature to use where the likelihood is not concave along the ridge.
Ridge ridge_at(const LogExpansion& here, const MatrixXd& held, const MatrixXd& fallback) {
  // Stiffening the held combinations changes nothing else, and makes the curvature invertible.
  const MatrixXd across = held.transpose();
  const MatrixXd stiffness = positive_inverse(held * fallback * across).value();
  const MatrixXd inverse =
      positive_inverse(here.curvature + 1e3 * across * stiffness * held).value_or(fallback);
  const MatrixXd tangents =
      inverse * across * positive_inverse(held * inverse * across).value_or(stiffness);
  const VectorXd free_step = inverse * here.slope;
  return {free_step - tangents * (held * free_step), tangents};
}

}  // namespace

Hill::Hill(const Likelihood& likelihood, const State& summit, double events_kept)
    : z_(summit.z), rest_(summit.z.size()) {
  const double events = likelihood.effective_events();
  curvature_ = events * summit.likelihood().curvature;
  covariance_ = positive_inverse(curvature_).value();
  for (const RunLikelihood& run : likelihood.runs()) {
    const double share = likelihood.share(run);
    const auto count = static_cast<std::size_t>(events_kept * std::max(share, 0.1));
    for (LogSum& sum : run.thinned(z_, covariance_, count)) {
      sums_.emplace_back(share * events, std::move(sum));
    }
  }
  height_ = events * summit.likelihood().value;
  rest_.add(-1, at(z_));
  rest_.value += height_;
  rest_.curvature += curvature_;
}

Hill::Hill(std::function<LogExpansion(const VectorXd&)> exact, VectorXd z)
    : exact_(std::move(exact)), z_(std::move(z)), rest_(exact_(z_)), height_(rest_.value) {
  curvature_ = rest_.curvature;
  covariance_ = positive_inverse(curvature_).value();
}

LogExpansion Hill::at(const VectorXd& z) const {
  if (exact_) return exact_(z);
  const VectorXd step = z - z_, bend = rest_.curvature * step;
  LogExpansion result = rest_;
  result.value += step.dot(rest_.slope - bend / 2);
  result.slope -= bend;
  for (const auto& [factor, sum] : sums_) result.add(factor, sum.at(z));
  return result;
}

double Hill::separation(const Hill& other) const {
  double variance = 0;
  for (const auto& [factor, sum] : sums_) variance += factor * sum.squared_changes(z_, other.z_)[0];
  return std::abs(variance);
}

Hill::Point Hill::summit(const MatrixXd& held) const {
  const MatrixXd columns = covariance_ * held.transpose();
  return {z_, height_, VectorXd::Zero(held.rows()),
          columns * positive_inverse(held * columns).value()};
}

Hill::Point Hill::best_at(const MatrixXd& held, const VectorXd& values, const Point& from) const {
  constexpr int max_evaluations = 15;
  // Newton's method foresees such a gain well enough, and far below all contours a larger one.
  const auto small_gain = [&](double height) {
    return 0.03 + 0.1 * std::max(height_ - height - 5, 0.0);
  };
  VectorXd z = from.z + from.tangents * (values - held * from.z);
  LogExpansion here = at(z);
  Ridge ridge = ridge_at(here, held, covariance_);
  int evaluations = 1;
  for (; evaluations < max_evaluations; ++evaluations) {
    if (!(ridge.step.dot(here.slope) / 2 > small_gain(here.value))) {
      here.value += ridge.step.dot(here.slope) / 2;
      here.slope -= here.curvature * ridge.step;
      z += ridge.step;
      break;
    }
    LogExpansion next = at(z + ridge.step);
    if (next.value > here.value) {
      z += ridge.step;
      here = std::move(next);
      ridge = ridge_at(here, held, covariance_);
    } else {
      ridge.step /= 2;
    }
  }
  return {z, here.value, ridge.tangents.transpose() * here.slope, ridge.tangents, evaluations};
}

}  // namespace tgcscan
