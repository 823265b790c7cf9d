#include "events/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tgcscan {
namespace {

constexpr auto n_observables = static_cast<Index>(n_couplings);

/// Narrow in the tails, where a cut would show.
constexpr std::array lower_quantiles{1.0 / 512, 1.0 / 128, 0.022, 0.05, 0.1, 0.18, 0.29, 0.43};
static_assert(2 * lower_quantiles.size() == Scales::max_edges);
constexpr double least_events_in_a_bin = 25;

}  // namespace

Scales::Scales(std::span<const Features> pilot, double events) {
  std::vector<float> values(pilot.size());
  for (std::size_t v = 0; v < n_variables; ++v) {
    std::transform(pilot.begin(), pilot.end(), values.begin(),
                   [v](const Features& f) { return static_cast<float>(f.values[v]); });
    // Each edge narrows the range in which the next ones lie.
    auto from = values.begin(), to = values.end();
    std::vector<float> found;
    double outer = 0;
    for (const double quantile : lower_quantiles) {
      if ((quantile - outer) * events < least_events_in_a_bin || values.empty()) continue;
      outer = quantile;
      const auto count = static_cast<std::ptrdiff_t>(quantile * static_cast<double>(values.size()));
      std::nth_element(from, values.begin() + count, to);
      found.push_back(*(from = values.begin() + count));
      std::nth_element(from, values.end() - 1 - count, to);
      found.push_back(*((to = values.end() - count) - 1));
    }
    std::sort(found.begin(), found.end());
    edges[v].fill(std::numeric_limits<float>::infinity());
    bins[v] = std::unique_copy(found.begin(), found.end(), edges[v].begin()) - edges[v].begin() + 1;
  }
  for (std::size_t i = 0; i < n_couplings; ++i) {
    double squares = 0;
    for (const Features& features : pilot)
      squares += features.observables[i] * features.observables[i];
    inverse_variances[i] = squares > 0 ? static_cast<double>(pilot.size()) / squares : 0;
  }
}

Index Scales::bin_of(std::size_t variable, double value) const {
  // Counting is several times as fast as a search, whose branches cannot be foreseen.
  int below = 0;
  for (const float edge : edges[variable]) below += edge <= static_cast<float>(value) ? 1 : 0;
  return std::min<Index>(below, bins[variable] - 1);
}

Excess::Excess(Index size)
    : measured(VectorXd::Zero(size)), standard(measured), covariance(MatrixXd::Zero(size, size)) {}

void Rarest::add(double density, bool measured) {
  if (events_.size() == kept && !(density < events_.back().first)) return;
  const std::pair event{density, measured};
  events_.insert(std::upper_bound(events_.begin(), events_.end(), event), event);
  if (events_.size() > kept) events_.pop_back();
}

void Rarest::add(const Rarest& other) {
  for (const auto& [density, measured] : other.events_) add(density, measured);
}

Comparison::Comparison(const Scales& scales, Index parameters)
    : scales_(scales),
      fitted_(parameters),
      per_part_(std::min<Index>(parameters, 3)),
      smooth_(fitted_ + n_observables + per_part_ * static_cast<Index>(n_parts)),
      values_(smooth_.measured.size(), max_counterparts + 2) {
  for (const Index bins : scales.bins) histograms_.emplace_back(fitted_ + bins);
}

void Comparison::fill_smooth(const Features& features, double* values) const {
  // One factor bounds all observables, and keeps the linear relations between them.
  using Array = Eigen::Array<double, n_observables, 1>;
  const double size = (Array::Map(features.observables.data()).square() *
                       Array::Map(scales_.inverse_variances.data()))
                          .sum();
  const double damping = 1 / std::sqrt(1 + size / (2 * n_couplings));
  values = std::copy_n(features.fitted.data(), fitted_, values);
  for (const double observable : features.observables) *values++ = damping * observable;
  for (const bool inside : features.in_part) {
    for (Index k = 0; k < per_part_; ++k) *values++ = inside ? damping * features.fitted[k] : 0;
  }
}

/// Adds the square of the difference of two members, but for the blocks that no test needs.
void Comparison::add_to_covariance(Index a, Index b, double factor) {
  const Index length = values_.rows(), parts = fitted_ + n_observables;
  double* const difference = &values_(0, max_counterparts + 1);
  VectorXd::Map(difference, length) = values_.col(a) - values_.col(b);
  const auto add_column = [&](Index j, Index first, Index end) {
    double* __restrict const column = &smooth_.covariance(0, j);
    const double scale = factor * difference[j];
    for (Index i = first; i < end; ++i) column[i] += scale * difference[i];
  };
  for (Index j = 0; j < fitted_; ++j) add_column(j, j, length);
  // Whole squares of a known size are faster than a triangle.
  const Eigen::Matrix<double, n_observables, 1> own(difference + fitted_);
  for (Index j = 0; j < n_observables; j += 4) {
    for (Index i = j; i < n_observables; i += 4) {
      smooth_.covariance.block<4, 4>(fitted_ + i, fitted_ + j).noalias() +=
          own.segment<4>(i) * (factor * own.segment<4>(j)).transpose();
    }
  }
  for (Index first = parts; first < length; first += per_part_) {
    if (difference[first] == 0) continue;
    for (Index j = first; j < first + per_part_; ++j) add_column(j, j, first + per_part_);
  }

  for (std::size_t v = 0; v < n_variables; ++v) {
    const Index i = bins_[a][v], j = bins_[b][v];
    const double apart = i == j ? 0 : factor;
    MatrixXd& covariance = histograms_[v].covariance;
    covariance(i, i) += apart;
    covariance(j, j) += apart;
    covariance(std::max(i, j), std::min(i, j)) -= apart;
    for (Index k = 0; k < fitted_; ++k) {
      covariance(i, k) += apart * difference[k];
      covariance(j, k) -= apart * difference[k];
    }
  }
}

void Comparison::add(std::span<const Features> set) {
  const Index members = std::ssize(set);
  const auto counterparts = static_cast<double>(members - 1);
  const auto weight_of = [&](Index m) { return m == 0 ? 1 : set[m].weight; };
  const double own = set[0].weight;
  double mean_weight = 0, mean_ratio = 0;
  for (Index m = 0; m < members; ++m) {
    mean_weight += weight_of(m) / (counterparts + 1);
    mean_ratio += weight_of(m) * set[m].standard_ratio / (counterparts + 1);
  }

  for (Index m = 0; m < members; ++m) {
    const Features& member = set[m];
    for (std::size_t d = 0; d < n_densities && own > 0; ++d) {
      rarest_[d].add(member.densities[d], m == 0);
    }
    const double share = own * weight_of(m) / counterparts;
    const double measured = m == 0 ? share * (mean_weight * (counterparts + 1) - 1) : -share;
    // The Standard Model shifts a mean by its covariance with S₀/S.
    const double standard = share * (mean_weight * member.standard_ratio - mean_ratio);
    fill_smooth(member, &values_(0, m));
    smooth_.measured += measured * values_.col(m);
    smooth_.standard.head(fitted_) += standard * values_.col(m).head(fitted_);
    for (std::size_t v = 0; v < n_variables; ++v) {
      const Index bin = bins_.at(m)[v] = fitted_ + scales_.bin_of(v, member.values[v]);
      histograms_[v].measured[bin] += measured;
      histograms_[v].standard[bin] += standard;
    }
  }
  ratios_ += own * mean_ratio;
  weights_ += own * mean_weight;

  // If the model is right, any member could be the measured one. So the variance comes from the
  // differences around a ring. That holds as far as the weights are even, and the rest of a pair's
  // squared weight counts in full.
  for (Index m = 1; m < members; ++m) {
    const double weight = own * set[m].weight;
    const double rest = members == 2 ? weight * weight : weight * weight - weight;
    if (rest > 0) add_to_covariance(0, m, rest / counterparts);
  }
  // The measured member gives a third of it, which cancels the skewness of the excess.
  for (Index a = 0; a < members && members > 2; ++a) {
    const Index b = (a + 1) % members;
    const double share = (1 + 1 / counterparts) / (a == 0 || b == 0 ? 6 : 6 * (counterparts - 1));
    add_to_covariance(a, b, share * own * weight_of(a) * weight_of(b));
  }
}

void Comparison::add(const Comparison& other) {
  for (std::size_t d = 0; d < n_densities; ++d) rarest_[d].add(other.rarest_[d]);
  const auto add_to = [](Excess& sums, const Excess& more) {
    sums.measured += more.measured;
    sums.standard += more.standard;
    sums.covariance += more.covariance;
  };
  add_to(smooth_, other.smooth_);
  for (std::size_t v = 0; v < n_variables; ++v) add_to(histograms_[v], other.histograms_[v]);
  ratios_ += other.ratios_;
  weights_ += other.weights_;
}

Excess Comparison::with_fitted(const Excess& sums, Index first, Index count) const {
  Excess result(fitted_ + count);
  result.measured << smooth_.measured.head(fitted_), sums.measured.segment(first, count);
  result.standard << smooth_.standard.head(fitted_), sums.standard.segment(first, count);
  result.standard *= weights_ / ratios_;
  MatrixXd lower = result.covariance;
  lower.topLeftCorner(fitted_, fitted_) = smooth_.covariance.topLeftCorner(fitted_, fitted_);
  lower.bottomLeftCorner(count, fitted_) = sums.covariance.block(first, 0, count, fitted_);
  lower.bottomRightCorner(count, count) = sums.covariance.block(first, first, count, count);
  result.covariance = lower.selfadjointView<Eigen::Lower>();
  return result;
}

Excess Comparison::histogram(std::size_t variable) const {
  return with_fitted(histograms_[variable], fitted_, scales_.bins[variable]);
}

Excess Comparison::observables() const { return with_fitted(smooth_, fitted_, n_observables); }

Excess Comparison::part(std::size_t index) const {
  return with_fitted(smooth_, fitted_ + n_observables + static_cast<Index>(index) * per_part_,
                     per_part_);
}

}  // namespace tgcscan
