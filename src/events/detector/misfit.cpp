#include "events/detector/misfit.hpp"

#include <algorithm>
#include <cmath>

#include "events/event_model.hpp"

namespace tgcscan {
namespace {

VectorXd with_one(const VectorXd& p) {
  VectorXd x(p.size() + 1);
  x << 1, p;
  return x;
}

}  // namespace

MeanForms::MeanForms(Index parameters, Index features)
    : sums_(MatrixXd::Zero(triangle(parameters + 1), features + 1)) {}

MeanForms MeanForms::mapped(const MatrixXd& map) const {
  MeanForms result;
  result.sums_.resize(sums_.rows(), map.rows() + 1);
  result.sums_ << sums_.col(0), sums_.middleCols(1, map.cols()).lazyProduct(map.transpose());
  return result;
}

Prediction MeanForms::at(const VectorXd& p) const {
  const VectorXd x = with_one(p);
  const Index features = sums_.cols() - 1;
  const VectorXd half_rate = unpacked(sums_.data(), x.size()) * x;
  const double rate = x.dot(half_rate);
  Prediction result{VectorXd(features), MatrixXd(features, p.size())};
  for (Index k = 0; k < features; ++k) {
    const VectorXd half = unpacked(&sums_(0, k + 1), x.size()) * x;
    result.means[k] = x.dot(half) / rate;
    result.slopes.row(k) = 2 / rate * (half - result.means[k] * half_rate).tail(p.size());
  }
  return result;
}

MatrixXd MeanForms::bend(const VectorXd& p, const VectorXd& factors) const {
  const VectorXd x = with_one(p), combined = sums_.rightCols(factors.size()) * factors;
  MatrixXd rate = unpacked(sums_.data(), x.size()), form = unpacked(combined.data(), x.size());
  const double scale = 1 / x.dot(rate * x);
  rate *= scale;
  form = scale * (form - x.dot(form * x) * rate);
  const MatrixXd cross = (form * x) * (rate * x).transpose();
  return (2 * form - 4 * (cross + cross.transpose())).bottomRightCorner(p.size(), p.size());
}

MatrixXd MeanForms::quadratic_rate() const {
  const auto size = static_cast<Index>(std::sqrt(2 * sums_.rows()));
  return unpacked(sums_.data(), size).bottomRightCorner(size - 1, size - 1) / sums_(0, 0);
}

MeanForms FeatureMeans::expected() const {
  MeanForms sum = replicas.front();
  for (std::size_t r = 1; r < replicas.size(); ++r) sum.add(replicas[r]);
  return sum;
}

MatrixXd FeatureMeans::noise(const VectorXd& p) const {
  const VectorXd centre = expected().at(p).means;
  MatrixXd root(centre.size(), replicas.size());
  for (Index r = 0; r < root.cols(); ++r) root.col(r) = replicas[r].at(p).means - centre;
  return root / std::sqrt(root.cols() * (root.cols() - 1));
}

MatrixXd whitening(const MatrixXd& covariance) {
  constexpr double dependent = 1e-10;
  const Index n = covariance.rows();
  MatrixXd white(n, n), partners(n, n);  // as columns: the rows of W, and of W C
  Index kept = 0;
  for (Index k = 0; k < n; ++k) {
    VectorXd row = VectorXd::Unit(n, k);
    for (Index j = 0; j < kept; ++j) row -= row.dot(partners.col(j)) * white.col(j);
    const VectorXd partner = covariance * row;
    const double variance = row.dot(partner);
    if (!(variance > dependent * std::abs(covariance(k, k)))) continue;
    white.col(kept) = row / std::sqrt(variance);
    partners.col(kept++) = partner / std::sqrt(variance);
  }
  return white.leftCols(kept).transpose();
}

void Misfit::add(const FeatureMeans& means, const MatrixXd& white) {
  terms_.push_back({white * means.measured.head(white.cols()), means.expected().mapped(white)});
}

Index Misfit::degrees() const {
  Index count = 0;
  for (const Term& term : terms_) count += term.measured.size();
  return count;
}

LogExpansion Misfit::at(const VectorXd& z) const {
  const VectorXd p = t_ * z;
  LogExpansion result(z.size());
  for (const auto& [measured, expected] : terms_) {
    const Prediction prediction = expected.at(p);
    const VectorXd excess = measured - prediction.means;
    const MatrixXd slopes = prediction.slopes * t_, bend = expected.bend(p, excess) * t_;
    result.value -= excess.squaredNorm() / 2;
    result.slope += slopes.transpose().lazyProduct(excess);
    result.curvature += gram_matrix(slopes) - t_.transpose().lazyProduct(bend);
  }
  return result;
}

MatrixXd Misfit::slopes(const VectorXd& z) const {
  MatrixXd all(degrees(), z.size());
  Index filled = 0;
  for (const auto& [measured, expected] : terms_) {
    all.middleRows(filled, measured.size()) = MatrixXd(expected.at(t_ * z).slopes * t_);
    filled += measured.size();
  }
  return all;
}

// Newton's method, damped as by Levenberg where it fails.
std::optional<VectorXd> Misfit::summit_from(VectorXd z) const {
  constexpr int max_steps = 500;
  constexpr double accuracy = 1e-4, least_damping = 1e-3;  // the first in standard deviations
  const MatrixXd one = MatrixXd::Identity(z.size(), z.size());
  LogExpansion here = at(z);
  double damping = 0;
  for (int steps = 0; steps < max_steps; ++steps) {
    if (const auto inverse = positive_inverse(here.curvature);
        inverse && here.slope.dot(*inverse * here.slope) < accuracy * accuracy) {
      return z;
    }
    const auto inverse = positive_inverse(here.curvature + damping * one);
    const VectorXd next = inverse ? VectorXd(z + *inverse * here.slope) : z;
    if (LogExpansion there = at(next); there.value > here.value) {
      z = next;
      here = std::move(there);
      damping /= 3;
    } else {
      damping = std::max(4 * damping, least_damping);
    }
  }
  return std::nullopt;
}

}  // namespace tgcscan
