#include "integrate/cubature/cubature.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <vector>

#include "experiment/caps.hpp"
#include "experiment/tagging.hpp"
#include "integrate/cubature/theta_integral.hpp"
#include "integrate/tuning.hpp"

namespace tgcscan {
namespace {

using std::numbers::pi;

/// The coefficient of cos(2nΦ), from equidistant samples on 0 ≤ Φ ≤ π/2.
Blocks fourier_coefficient(const std::vector<Estimate>& samples, std::size_t n) {
  const std::size_t steps = samples.size() - 1;
  Blocks sum{};
  for (std::size_t i = 0; i <= steps; ++i) {
    const double weight = (i == 0 || i == steps ? 0.5 : 1) / static_cast<double>(steps);
    const double phase = pi * static_cast<double>(n * i) / static_cast<double>(steps);
    add_scaled(sum, weight * std::cos(phase), samples[i].second);
  }
  return sum;
}

/// With transverse beams the integral is smooth, even and periodic in 2Φ, so the trapezoidal rule
/// converges geometrically. With n steps its error is the harmonic 2n, and it knows those up to n:
/// Eq. (C12).
Estimate over_azimuth(const Problem& problem, const ThetaIntegral& theta, const ThetaRange& range,
                      double tolerance) {
  const SpinDensity& density = problem.density;
  if (density.transverse == 0) return theta.adaptive(range, 0, tolerance);

  // The harmonics of 1/(1 + κ cos 2Φ) fall by this ratio, and S₀ varies by no more than that.
  const double kappa =
      std::min(1.0, density.transverse / std::sqrt(density.weight.left * density.weight.right));
  const double slowest_decay = kappa / (1 + std::sqrt(1 - kappa * kappa));
  using tuning::azimuth_share;

  std::vector<Estimate> samples;
  for (std::size_t steps = 4;; steps *= 2) {
    std::vector<Estimate> finer(steps + 1);
    for (std::size_t i = 0; i <= steps; ++i) {
      const double azimuth = pi / 2 * (static_cast<double>(i) / static_cast<double>(steps));
      finer[i] = !samples.empty() && i % 2 == 0
                     ? samples[i / 2]
                     : theta.adaptive(range, azimuth, (1 - azimuth_share) * tolerance);
    }
    samples = std::move(finer);

    const double last = largest_norm(fourier_coefficient(samples, steps));
    const double before = 2 * largest_norm(fourier_coefficient(samples, steps - 1));
    // The first harmonics fall faster than the later ones.
    const double decay = std::min(slowest_decay, tuning::slowest_harmonic_decay) *
                         (1 - tuning::early_harmonic_gain / static_cast<double>(steps));
    const double azimuth_error =
        std::max(last, before * decay / 4) * std::pow(decay, static_cast<double>(steps));
    if (!(azimuth_error > azimuth_share * tolerance) || steps == tuning::max_azimuth_steps) {
      Estimate mean{fourier_coefficient(samples, 0), azimuth_error};
      for (const Estimate& sample : samples) {
        mean.error += sample.error / static_cast<double>(samples.size());
      }
      return mean;
    }
  }
}

/// The paper's own measurement: one W charge is known, and no cut depends on the decays.
bool is_ideal(const ValidMeasurement& measurement) {
  return measurement.channel().tells_w_charge() && !measurement.cuts_decays();
}

/// More folding, or a tight cut, can leave an observable nearly constant. Its variance is then
/// taken about its mean from the start, and is no longer a small difference of large integrals.
Vector means_to_subtract(const Problem& problem, const Rates& rates) {
  if (is_ideal(problem.measurement)) return {};
  Vector means = problem.numerator_integrals(rates);
  for (double& mean : means) mean /= rates.total();
  return means;
}

/// A positive guess at σ₀ c. Errors are weighed against it, as in the paper's iteration.
Blocks rough_covariance(const Problem& problem, const Rates& rates, const Heartbeat& heartbeat) {
  const Standardisation centred{.means = means_to_subtract(problem, rates)};
  const ThetaIntegral theta(problem, centred, heartbeat);
  Blocks second{};
  if (problem.is_longitudinal()) {
    second = theta.rough(0);
  } else {
    for (const double azimuth : {pi / 8, 3 * pi / 8}) add_scaled(second, 0.5, theta.rough(azimuth));
  }
  const auto factor = cholesky(second, problem.visible);
  if (!factor || !is_ideal(problem.measurement)) return second;

  // A rough second moment can be smaller than the exact squared mean; leave a tenth of it at least.
  const Vector means = problem.numerator_integrals(rates);
  const Vector whitened = transformed(factor->inverse, means);
  const double squared = std::inner_product(whitened.begin(), whitened.end(), whitened.begin(), 0.);
  add_outer_product(second, -1 / std::max(rates.total(), squared / 0.9), means);
  return second;
}

/// Rounding errors in a blind row would pass for a measurement, and steer a forecast by their
/// noise.
Blocks measured_part(const Blocks& covariance, const Visibilities& visible) {
  Blocks keep{};
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      keep[c][i][i] = visible[group.first + i] == Visibility::measured ? 1 : 0;
    }
  }
  return transformed(keep, covariance);
}

class Cubature final : public Integrator {
 public:
  Method method() const override { return Method::cubature; }
  bool applies(const ValidMeasurement& measurement) const override {
    return measurement.channel().folds_jets() && !tags_partly(measurement) &&
           caps_describe_cuts(measurement);
  }
  std::string_view scope() const override {
    return "the method cubature covers only the channels semileptonic and hadronic, without a "
           "spectrum, a width, jet tagging, a detector, or cuts on pT and Delta R";
  }
  double default_tolerance(const ValidMeasurement& measurement) const override {
    return is_ideal(measurement) ? 1e-4 : 1e-3;
  }

  std::size_t chunks(const ValidMeasurement& measurement, double tolerance) const override {
    const double limit = measurement.cuts_decays() ? tuning::split_cuts_below : tuning::split_below;
    return tolerance < limit ? tuning::theta_chunks : 1;
  }

  /// Each round starts afresh and aims at a smaller error than the one before. A second is rare.
  std::size_t rounds(const Problem& problem) const override {
    return problem.tolerance < 2 * tuning::error_floor ? 1 : tuning::cubature_rounds;
  }

  PartialMoments compute(const Problem& problem, std::size_t round, std::size_t chunk,
                         const Heartbeat& heartbeat) const override {
    PartialMoments result{.rates = exact_rates(problem).value()};
    const auto metric =
        problem.yardstick
            ? problem.yardstick
            : cholesky(rough_covariance(problem, result.rates, heartbeat), problem.visible);
    if (!metric) return result;

    const double share = 1 / static_cast<double>(chunks(problem.measurement, problem.tolerance));
    const double goal = tuning::margin * std::pow(tuning::next_round, static_cast<double>(round)) *
                        std::clamp(problem.tolerance - tuning::error_floor, tuning::error_floor,
                                   tuning::loosest_goal);
    const Standardisation standardisation{metric->inverse,
                                          means_to_subtract(problem, result.rates)};
    const ThetaIntegral theta(problem, standardisation, heartbeat);
    const Estimate estimate =
        over_azimuth(problem, theta, {static_cast<double>(chunk) * share, share}, goal * share);
    result.second = transformed(metric->lower, estimate.second);
    result.metric = transformed(metric->lower, unit_blocks());
    result.error = estimate.error;
    return result;
  }

  Integrals combine(const Problem& problem, std::span<const Round> rounds) const override {
    Blocks second{};
    double error = 0;
    for (const PartialMoments& chunk : rounds.back()) {
      add_scaled(second, 1, chunk.second);
      error += chunk.error;
    }
    const PartialMoments& first = rounds.back().front();
    Integrals result{
        first.rates,
        is_ideal(problem.measurement) ? covariance_from(problem, second, first.rates) : second,
        std::numeric_limits<double>::infinity()};
    if (const auto factor = cholesky(result.covariance, problem.visible)) {
      // The errors were relative to a guess. Scale them by the most that it exceeds the result.
      const double excess =
          problem.yardstick ? 1 : largest_eigenvalue(transformed(factor->inverse, first.metric));
      result.error = excess * error + tuning::error_floor;
    }
    return result;
  }

  Integrals sketch(const Problem& problem) const override {
    const Rates rates = exact_rates(problem).value();
    return {rates, measured_part(rough_covariance(problem, rates, {}), problem.visible),
            std::numeric_limits<double>::infinity()};
  }

  double typical_cost(const ValidMeasurement& measurement) const override {
    return is_ideal(measurement) ? 1 : tuning::cubature_cost;
  }
  double trial_tolerance(const Problem& problem) const override {
    return std::max(problem.tolerance, problem.measurement.cuts_decays() ? 1e-3 : 1e-6);
  }
  double cost_over_trial(const Problem& problem, double /*trial_error*/) const override {
    return std::pow(
        trial_tolerance(problem) / std::max(problem.tolerance, 1e-9),
        problem.measurement.cuts_decays() ? tuning::cost_power_with_cuts : tuning::cost_power);
  }
};

}  // namespace

const Integrator& cubature() {
  static const Cubature integrator;
  return integrator;
}

}  // namespace tgcscan
