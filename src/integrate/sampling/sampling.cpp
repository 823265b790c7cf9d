// Equation numbers are those of docs/integration.md.
#include "integrate/sampling/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "integrate/detector/detector_kernel.hpp"
#include "integrate/detector/information.hpp"
#include "integrate/sampling/lattice.hpp"
#include "integrate/sampling/phase_space.hpp"
#include "integrate/sampling/sample_kernel.hpp"
#include "integrate/tuning.hpp"
#include "physics/contract.hpp"

namespace tgcscan {
namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();
/// So that one point can keep more ranks busy than it has replicas.
constexpr std::size_t chunks_per_replica = 2;

/// The sum of squares of whitened deviations, in the direction where it is largest: Eq. (S16).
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

void add_samples(PartialMoments& sum, const PartialMoments& more, double factor) {
  add_scaled(sum.second, factor, more.second);
  add_scaled(sum.rates.sigma2, factor, more.rates.sigma2);
  add_scaled(sum.response, factor, more.response);
  for (const Hand hand : hands) sum.rates.sigma0[hand] += factor * more.rates.sigma0[hand];
  for (std::size_t i = 0; i < n_couplings; ++i) {
    sum.rates.sigma1[i] += factor * more.rates.sigma1[i];
    sum.seen[i] += factor * more.seen[i];
  }
}

PartialMoments sample_chunk(const Problem& problem, std::size_t round, std::size_t chunk,
                            const Heartbeat& heartbeat) {
  constexpr std::size_t batches_per_heartbeat = 64;
  const LatticeRound lattice(chunk / chunks_per_replica, round);
  const std::size_t batches = lattice.batches() / chunks_per_replica;
  const std::size_t first = chunk % chunks_per_replica * batches;
  PointBatch points;
  EventBatch events;
  std::size_t next = 0;
  const bool detected = problem.measurement.has_detector();
  const std::size_t dimension =
      detected ? cube_dimension : (problem.measurement.is_sharp() ? n_angles : n_undetected);
  return (detected ? sum_detected_events : sum_events)(problem, [&]() -> const EventBatch* {
    if (next == batches) return nullptr;
    if (heartbeat && next % batches_per_heartbeat == 0) heartbeat();
    lattice.fill(first + next++, points, dimension);
    draw_events(problem, points, events);
    return &events;
  });
}

/// Centred with the rates of the same events, whose noise then cancels as the terms of Eq. (C1) do.
Blocks sampled_covariance(const Problem& problem, const PartialMoments& sample) {
  if (problem.measurement.has_detector()) return attained_information(problem, sample);
  return covariance_from(problem, sample.second, sample.rates);
}

double covariance_squares(const Problem& problem, std::span<const PartialMoments> replicas,
                          const PartialMoments& mean) {
  const Blocks covariance = sampled_covariance(problem, mean);
  const auto scale = problem.yardstick ? problem.yardstick : cholesky(covariance, problem.visible);
  if (!scale) return infinite;
  Scatter scatter(scale->inverse);
  for (const PartialMoments& replica : replicas)
    scatter.add(sampled_covariance(problem, replica), covariance);
  return scatter.sum_of_squares();
}

double sigma2_squares(const Problem& problem, std::span<const PartialMoments> replicas,
                      const Rates& mean) {
  const auto scale = cholesky(mean.sigma2, present_coordinates(problem.visible));
  if (!scale) return infinite;
  Scatter scatter(scale->inverse);
  for (const PartialMoments& replica : replicas) scatter.add(replica.rates.sigma2, mean.sigma2);
  return scatter.sum_of_squares();
}

/// Of the change that σ₁/σ₀ makes in the information from a rate, against the yardstick.
double slope_squares(const Cholesky& yardstick, std::span<const PartialMoments> replicas,
                     const Rates& mean) {
  double squares = 0;
  for (const PartialMoments& replica : replicas) {
    Vector shift;
    for (std::size_t i = 0; i < n_couplings; ++i) {
      shift[i] = replica.rates.sigma1[i] / replica.rates.total() - mean.sigma1[i] / mean.total();
    }
    shift = transformed(yardstick.inverse, shift);
    squares +=
        4 * mean.total() * std::inner_product(shift.begin(), shift.end(), shift.begin(), 0.0);
  }
  return squares;
}

/// Where the rates are sampled too.
double rate_squares(const Problem& problem, std::span<const PartialMoments> replicas,
                    const Rates& mean) {
  double squares = 0;
  for (const PartialMoments& replica : replicas)
    squares += std::pow(replica.rates.total() / mean.total() - 1, 2);
  return std::max(squares, problem.yardstick ? slope_squares(*problem.yardstick, replicas, mean)
                                             : sigma2_squares(problem, replicas, mean));
}

/// Each replica is an estimate of its own.
Integrals combine_replicas(const Problem& problem, std::span<const PartialMoments> replicas) {
  const auto count = static_cast<double>(replicas.size());
  PartialMoments mean;
  for (const PartialMoments& replica : replicas) add_samples(mean, replica, 1 / count);
  const std::optional<Rates> exact = exact_rates(problem);
  Integrals result{exact.value_or(mean.rates), sampled_covariance(problem, mean), infinite};
  const auto is_empty = [](const PartialMoments& replica) { return replica.rates.total() == 0; };
  if (std::any_of(replicas.begin(), replicas.end(), is_empty)) return result;

  // An eigenvalue is a ratio of c and σ₂. Where both are sampled, their errors partly cancel.
  const double squares = std::max(covariance_squares(problem, replicas, mean),
                                  exact ? 0 : rate_squares(problem, replicas, mean.rates));
  result.error = (problem.yardstick ? tuning::norm_confidence : tuning::confidence) *
                 std::sqrt(squares / (count * (count - 1)));
  return result;
}

class Sampler final : public Integrator {
 public:
  explicit Sampler(std::size_t rounds) : rounds_(rounds) {
    TGCSCAN_EXPECT(rounds > 0 && rounds <= tuning::sampling_rounds);
  }

  Method method() const override { return Method::sampling; }
  bool applies(const ValidMeasurement& /*measurement*/) const override { return true; }
  std::string_view scope() const override { return "the method sampling covers everything"; }
  double default_tolerance(const ValidMeasurement& /*measurement*/) const override { return 1e-3; }

  std::size_t chunks(const ValidMeasurement& /*measurement*/, double /*tolerance*/) const override {
    return tuning::replicas * chunks_per_replica;
  }
  std::size_t rounds(const Problem& /*problem*/) const override { return rounds_; }
  PartialMoments compute(const Problem& problem, std::size_t round, std::size_t chunk,
                         const Heartbeat& heartbeat) const override {
    return sample_chunk(problem, round, chunk, heartbeat);
  }
  Integrals combine(const Problem& problem, std::span<const Round> rounds) const override {
    const double share = 1 / static_cast<double>(points_after(rounds.size() - 1));
    Round replicas(tuning::replicas);
    for (const Round& round : rounds) {
      for (std::size_t i = 0; i < round.size(); ++i)
        add_samples(replicas[i / chunks_per_replica], round[i], share);
    }
    return combine_replicas(problem, replicas);
  }

  double typical_cost(const ValidMeasurement& measurement) const override {
    return measurement.has_detector() ? tuning::detector_cost : tuning::sampler_cost;
  }
  double trial_tolerance(const Problem& /*problem*/) const override { return 0.5; }
  double cost_over_trial(const Problem& problem, double trial_error) const override {
    const std::size_t limit = points_after(rounds_ - 1) / points_after(0);
    return std::clamp(tuning::sampling_cost_factor *
                          std::pow(trial_error / problem.tolerance, tuning::sampling_cost_power),
                      1.0, static_cast<double>(limit));
  }

 private:
  std::size_t rounds_;
};

}  // namespace

const Integrator& sampler() {
  static const Sampler integrator(tuning::sampling_rounds);
  return integrator;
}

std::unique_ptr<Integrator> sampler_with_limit(std::size_t rounds) {
  return std::make_unique<Sampler>(rounds);
}

}  // namespace tgcscan
