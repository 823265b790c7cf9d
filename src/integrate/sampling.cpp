#include "integrate/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "integrate/sobol.hpp"
#include "physics/cuts.hpp"

namespace tgcscan {
namespace {

/// The scatter below sums over a whole row of each matrix, and so overstates any one result. With
/// this factor, about one point in 200 exceeds its estimate (tests/benchmarks/calibration.cpp).
constexpr double confidence = 2;

/// The mean square of relative deviations, in the direction where it is largest.
class Scatter {
 public:
  explicit Scatter(const Blocks& whitening) : whitening_(whitening) {}

  void add(Blocks value, const Blocks& mean) {
    add_scaled(value, -1, mean);
    add_scaled(squares_, 1, transformed(transformed(whitening_, value), unit_blocks()));
  }

  double sum_of_squares() const { return largest_eigenvalue(squares_); }

 private:
  Blocks whitening_;
  Blocks squares_{};
};

Visibilities present_coordinates(Visibilities visible) {
  std::replace(visible.begin(), visible.end(), Visibility::blind, Visibility::measured);
  return visible;
}

}  // namespace

void add_samples(PartialMoments& sum, const PartialMoments& more, double factor) {
  add_scaled(sum.second, factor, more.second);
  add_scaled(sum.rates.sigma2, factor, more.rates.sigma2);
  for (const Hand hand : hands) sum.rates.sigma0[hand] += factor * more.rates.sigma0[hand];
  for (std::size_t i = 0; i < n_couplings; ++i) {
    sum.rates.sigma1[i] += factor * more.rates.sigma1[i];
  }
}

PartialMoments sample_replica(const Problem& problem, std::size_t round, std::size_t replica,
                              const Heartbeat& heartbeat) {
  const std::size_t first = round == 0 ? 0 : samples_after(round - 1);
  ScrambledSobol sobol(replica, first);
  std::vector<SampleBatch> batches(samples_after(0) / batch_size);
  PartialMoments sum;
  for (std::size_t done = first; done < samples_after(round); done += samples_after(0)) {
    if (heartbeat) heartbeat();
    for (SampleBatch& batch : batches) sobol.fill(batch);
    add_samples(sum, sum_samples(problem, batches));
  }
  return sum;
}

Integrals combine_replicas(const Problem& problem, std::span<const PartialMoments> replicas,
                           std::size_t round) {
  const bool sampled_rates = cuts_decays(problem.cuts, *problem.channel);
  const auto count = static_cast<double>(replicas.size());
  std::vector<PartialMoments> means(replicas.size());
  PartialMoments mean;
  for (std::size_t i = 0; i < replicas.size(); ++i) {
    add_samples(means[i], replicas[i], 1 / static_cast<double>(samples_after(round)));
    add_samples(mean, means[i], 1 / count);
    if (!sampled_rates) means[i].rates = problem.inclusive;
  }
  if (!sampled_rates) mean.rates = problem.inclusive;

  Integrals result{mean.rates, covariance_from(problem, mean.second, mean.rates),
                   std::numeric_limits<double>::infinity()};
  const auto covariance = cholesky(result.covariance, problem.visible);
  const auto sigma2 = cholesky(mean.rates.sigma2, present_coordinates(problem.visible));
  if (!covariance || !sigma2) return result;

  Scatter covariance_scatter(covariance->inverse), sigma2_scatter(sigma2->inverse);
  double rate_squares = 0;
  for (const PartialMoments& replica : means) {
    if (replica.rates.total() == 0) return result;
    covariance_scatter.add(covariance_from(problem, replica.second, replica.rates),
                           result.covariance);
    sigma2_scatter.add(replica.rates.sigma2, mean.rates.sigma2);
    rate_squares += std::pow(replica.rates.total() / mean.rates.total() - 1, 2);
  }
  // An eigenvalue is a ratio of the two matrices. Their errors go together and partly cancel.
  const double squares = std::max(
      {covariance_scatter.sum_of_squares(), sigma2_scatter.sum_of_squares(), rate_squares});
  result.error = confidence * std::sqrt(squares / (count * (count - 1)));
  return result;
}

bool cuts_leave_events(const Problem& problem) {
  for (std::size_t round = 0; samples_after(round) <= 1U << 18U; ++round) {
    if (sample_replica(problem, round, 0, {}).rates.total() > 0) return true;
  }
  return false;
}

}  // namespace tgcscan
