#include "events/log_sum.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>

#include "events/event_model.hpp"
#include "inference/parallel.hpp"
#include "physics/contract.hpp"

namespace tgcscan {
namespace {

constexpr Index max_size = n_couplings + 1;
/// Beyond this, the matrices are computed anew in each pass.
constexpr std::size_t max_cache_bytes = 200U << 20U;
/// Sums are formed block by block, so that they do not depend on the threads.
constexpr std::size_t block_size = 2048;

using Lanes = LogSum::Lanes;
constexpr std::size_t lanes = Lanes::SizeAtCompileTime;
using Gradient = std::array<Lanes, max_size>;

/// The weights, then G, then Γ.
constexpr std::size_t group_length(Index size) { return 1 + 2 * triangle(size); }

/// The usual three parameters get loops of a known length, which are three times as fast.
template <class Action>
auto with_size(Index size, Action action) {
  return size == 4 ? action(std::integral_constant<Index, 4>{}) : action(size);
}

/// Returns xᵀ G x, and leaves 2 over that and then the gradient of its logarithm in o.
template <class Size>
TGCSCAN_INLINE Lanes form(const Lanes* g, const double* x, Size size, Gradient& o) {
  o[0] = g[0];
  for (Index i = 1; i < size; ++i) {
    const Lanes* row = g + triangle(i);
    o[i] = row[i] * x[i];
    for (Index j = 0; j < i; ++j) {
      o[i] += row[j] * x[j];
      o[j] += row[j] * x[i];
    }
  }
  Lanes s = o[0];
  for (Index i = 1; i < size; ++i) s += x[i] * o[i];
  o[0] = 2 / s;
  for (Index i = 1; i < size; ++i) o[i] *= o[0];
  return s;
}

/// Adds a term's value, slope and curvature to the first entry, the first column and the rest of a
/// triangle. Returns the weight that was used, and leaves (1, slope) in o.
template <class Size>
TGCSCAN_INLINE Lanes add_term(const Lanes* g, const double* x, Size size, const Lanes& weight,
                              bool reweighted, Lanes* sums, Gradient& o) {
  const Lanes* gamma = g + triangle(size);
  Gradient upper, lower;
  const Lanes s = form(g, x, size, upper);
  form(gamma, x, size, lower);
  const Lanes &per_s = upper[0], &per_rate = lower[0];
  Lanes w = weight;
  if (reweighted) w *= s;
  sums[0] += w * (0.5 * s * per_rate).log();
  o[0] = 1;
  for (Index i = 1; i < size; ++i) {
    o[i] = upper[i] - lower[i];
    sums[triangle(i)] += w * o[i];
    for (Index j = 1, n = triangle(i) + 1; j <= i; ++j, ++n) {
      sums[n] +=
          w * (upper[i] * upper[j] - per_s * g[n] - lower[i] * lower[j] + per_rate * gamma[n]);
    }
  }
  return w;
}

LogExpansion expansion_from(const MatrixXd& sums) {
  const Index n = sums.rows() - 1;
  LogExpansion result(n);
  result.value = sums(0, 0);
  result.slope = sums.col(0).tail(n);
  result.curvature = sums.bottomRightCorner(n, n);
  return result;
}

VectorXd with_leading_one(const VectorXd& z) {
  VectorXd x = VectorXd::Ones(z.size() + 1);
  x.tail(z.size()) = z;
  return x;
}

}  // namespace

LogExpansion::LogExpansion(Index parameters)
    : slope(VectorXd::Zero(parameters)), curvature(MatrixXd::Zero(parameters, parameters)) {}

void LogExpansion::add(double factor, const LogExpansion& other) {
  value += factor * other.value;
  slope += factor * other.slope;
  curvature += factor * other.curvature;
}

SampleMeans::SampleMeans(Index parameters)
    : mean(parameters), covariance(mean.curvature), covariance_of_mean(mean.curvature) {}

void SampleMeans::add(double share, const SampleMeans& other) {
  mean.add(share, other.mean);
  covariance += share * other.covariance;
  covariance_of_mean += share * share * other.covariance_of_mean;
}

std::size_t LogSum::blocks() const { return (weights_.size() + block_size - 1) / block_size; }

void LogSum::fill_group(std::size_t first, std::vector<double>& scratch, Lanes* group) const {
  const std::size_t length = scratch.size();
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    // Lanes beyond the end repeat the last term, without weight.
    const bool exists = first + lane < weights_.size();
    if (exists) matrices_(first + lane, scratch.data(), scratch.data() + length / 2);
    group[0][static_cast<Index>(lane)] = exists ? weights_[first + lane] : 0;
    for (std::size_t n = 0; n < length; ++n) group[n + 1][static_cast<Index>(lane)] = scratch[n];
  }
}

template <class Visit>
void LogSum::for_each_group(Visit visit) const {
  const std::size_t length = group_length(size_);
  parallel_for(blocks(), threads_, [&](std::size_t block, const Heartbeat&) {
    std::vector<double> scratch(cache_.empty() ? length - 1 : 0);
    std::vector<Lanes> own(cache_.empty() ? length : 0);
    const std::size_t end = std::min((block + 1) * block_size, weights_.size());
    for (std::size_t first = block * block_size; first < end; first += lanes) {
      if (cache_.empty()) fill_group(first, scratch, own.data());
      visit(block, first, cache_.empty() ? own.data() : &cache_[first / lanes * length]);
    }
  });
}

template <class Add>
VectorXd LogSum::summed(Index length, Add add) const {
  const std::size_t stride = length + 4;  // keeps the threads out of each other's cache lines
  std::vector<Lanes> sums(stride * blocks(), Lanes::Zero());
  for_each_group([&](std::size_t block, std::size_t, const Lanes* group) {
    add(&sums[block * stride], group[0], group + 1);
  });
  VectorXd total = VectorXd::Zero(length);
  for (std::size_t block = 0; block < blocks(); ++block) {
    for (Index n = 0; n < length; ++n) total[n] += sums[block * stride + n].sum();
  }
  return total;
}

LogSum::LogSum(Index size, std::vector<double> weights, Matrices matrices, std::size_t threads,
               std::size_t all_terms)
    : size_(size), weights_(std::move(weights)), matrices_(std::move(matrices)), threads_(threads) {
  const std::size_t length = group_length(size);
  if (std::max(weights_.size(), all_terms) * length * sizeof(double) > max_cache_bytes) return;
  std::vector<Lanes> cache((weights_.size() + lanes - 1) / lanes * length);
  for_each_group([&](std::size_t, std::size_t first, const Lanes* group) {
    std::copy_n(group, length, &cache[first / lanes * length]);
  });
  cache_ = std::move(cache);
  matrices_ = {};
}

LogExpansion LogSum::at(const VectorXd& z) const {
  const VectorXd x = with_leading_one(z);
  const VectorXd total = with_size(size_, [&](auto size) {
    return summed(triangle(size), [&](Lanes* sums, const Lanes& weight, const Lanes* g) {
      Gradient o;
      add_term(g, x.data(), size, weight, false, sums, o);
    });
  });
  return expansion_from(unpacked(total.data(), size_));
}

std::array<double, 2> LogSum::squared_changes(const VectorXd& from, const VectorXd& to) const {
  const VectorXd a = with_leading_one(from), b = with_leading_one(to);
  const VectorXd total = summed(2, [&](Lanes* sums, const Lanes& weight, const Lanes* g) {
    Gradient unused;
    const auto ratio = [&](const Lanes* m) -> Lanes {
      return form(m, a.data(), size_, unused) / form(m, b.data(), size_, unused);
    };
    const Lanes change = (ratio(g) / ratio(g + triangle(size_))).log();
    sums[0] += weight * change * change;
    sums[1] += weight * weight * change * change;
  });
  return {total[0], total[1]};
}

MatrixXd LogSum::mean_matrix() const {
  const Index length = triangle(size_);
  const VectorXd total = summed(length, [&](Lanes* sums, const Lanes& weight, const Lanes* g) {
    for (Index n = 0; n < length; ++n) sums[n] += weight * g[n];
  });
  return unpacked(total.data(), size_);
}

SampleMeans LogSum::means(const VectorXd& z, bool reweighted) const {
  const VectorXd x = with_leading_one(z);
  // After the expansion come the sums of w o oᵀ and w² o oᵀ, which hold the lower moments too.
  const Index length = triangle(size_), n = z.size();
  const VectorXd total = with_size(size_, [&](auto size) {
    return summed(3 * length, [&](Lanes* sums, const Lanes& weight, const Lanes* g) {
      Gradient o;
      const Lanes w = add_term(g, x.data(), size, weight, reweighted, sums, o);
      Lanes *once = sums + triangle(size), *twice = once + triangle(size);
      for (Index i = 0, entry = 0; i < size; ++i) {
        for (Index j = 0; j <= i; ++j, ++entry) {
          const Lanes product = w * o[i] * o[j];
          once[entry] += product;
          twice[entry] += w * product;
        }
      }
    });
  });

  const double sum = total[length];
  const MatrixXd moments = unpacked(&total[length], size_) / sum;
  const MatrixXd squares = unpacked(&total[2 * length], size_) / (sum * sum);
  SampleMeans result(n);
  result.mean = expansion_from(unpacked(total.data(), size_) / sum);
  const VectorXd& mean = result.mean.slope;
  const MatrixXd mean_squared = mean * mean.transpose();
  const MatrixXd cross = squares.col(0).tail(n) * mean.transpose();
  result.covariance = moments.bottomRightCorner(n, n) - mean_squared;
  // Σ w² (O − Ō)(O − Ō)ᵀ
  result.covariance_of_mean =
      squares.bottomRightCorner(n, n) - cross - cross.transpose() + squares(0, 0) * mean_squared;
  return result;
}

LogSum LogSum::thinned(const VectorXd& z, const MatrixXd& covariance, std::size_t count) const {
  // The departure from a parabola goes as the cube of the relative change of the amplitude.
  const Index length = triangle(size_);
  const VectorXd x = with_leading_one(z);
  MatrixXd steps = MatrixXd::Zero(size_, size_);
  steps.bottomRightCorner(z.size(), z.size()) = covariance;
  VectorXd metric(length);
  pack(steps, metric.data());
  std::vector<double> needs(weights_.size() + lanes);
  for_each_group([&](std::size_t, std::size_t first, const Lanes* group) {
    const Lanes* g = group + 1;
    Gradient unused;
    Lanes change = Lanes::Zero();
    for (Index i = 1; i < size_; ++i) {
      for (Index j = 1, n = triangle(i) + 1; j <= i; ++j, ++n) {
        change += (i == j ? 1 : 2) * metric[n] * g[n];
      }
    }
    change = (change / form(g, x.data(), size_, unused)).abs();
    Lanes::Map(&needs[first]) = group[0].abs() * (change * change.sqrt()).min(1.0);
  });

  // Half of the chances go by that need, and half evenly. The draw is systematic.
  const auto terms = static_cast<double>(weights_.size()), half = static_cast<double>(count) / 2;
  const double total = std::accumulate(needs.begin(), needs.end(), 1e-300);
  std::vector<std::size_t> kept;
  std::vector<double> weights;
  double due = 0.5;
  for (std::size_t term = 0; term < weights_.size(); ++term) {
    const double chance =
        weights_.size() <= count ? 1 : std::min(half * (needs[term] / total + 1 / terms), 1.0);
    if ((due += chance) < 1) continue;
    due -= 1;
    kept.push_back(term);
    weights.push_back(weights_[term] / chance);
  }
  const auto copy = [&](std::size_t n, double* g, double* gamma) {
    if (cache_.empty()) return matrices_(kept[n], g, gamma);
    const Lanes* group = &cache_[kept[n] / lanes * group_length(size_)];
    const auto lane = static_cast<Index>(kept[n] % lanes);
    for (Index i = 0; i < length; ++i) {
      g[i] = group[1 + i][lane];
      gamma[i] = group[1 + length + i][lane];
    }
  };
  TGCSCAN_EXPECT(kept.size() * group_length(size_) * sizeof(double) <= max_cache_bytes);
  return {size_, std::move(weights), copy, 1};
}

}  // namespace tgcscan
