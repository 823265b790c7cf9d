#include "integrate/cubature.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <vector>

#include "integrate/panel_kernel.hpp"
#include "integrate/theta_map.hpp"

namespace tgcscan {
namespace {

using std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// Amplitudes of different helicities change rank at Θ ≈ 1/γ from either beam. The narrower peak of
/// the neutrino's propagator matters only if a numerator holds it.
ThetaMap theta_map(const Problem& problem) {
  const double scale = tune[1] / (problem.process.gamma * problem.process.gamma) +
                       tune[19] * std::sqrt(problem.tolerance);
  const bool peaked = problem.subtracts_s0() && problem.density.weight.left > 0;
  return {
      tune[6] * forward_peak_width(problem.process) + (peaked ? 0 : tune[22] * problem.tolerance),
      scale, problem.cuts.cos_theta_max};
}

/// A whitened integral and its error.
struct Estimate {
  Blocks second{};
  double error = 0;
};

/// A range of the variable of the ThetaMap.
struct Range {
  double begin;
  double width;
};

class ThetaIntegrator {
 public:
  ThetaIntegrator(const Problem& problem, const Blocks& whitening, const Heartbeat& heartbeat)
      : problem_(problem), map_(theta_map(problem)), whitening_(whitening), heartbeat_(heartbeat) {}

  /// A few per cent, from a fixed rule.
  Blocks rough(double azimuth) const {
    Blocks sum{};
    for (const Range& range : first_panels({0, 1}, tune[7])) {
      add_scaled(sum, 1, integrate(range, azimuth, infinity).second);
    }
    return sum;
  }

  /// Halves the worst panel until the tolerance is met.
  Estimate adaptive(const Range& whole, double azimuth, double tolerance) const {
    const double sphere_tolerance = tune[8] * tolerance / sphere_error_scale() / whole.width;
    std::vector<Piece> pieces;
    for (const Range& range : first_panels(whole, tune[2])) {
      pieces.push_back(integrate(range, azimuth, sphere_tolerance * range.width));
    }
    while (true) {
      double theta_error = 0, sphere_error = 0;
      for (const Piece& piece : pieces) {
        theta_error += piece.theta_error;
        sphere_error += piece.sphere_error;
      }
      const double allowed = std::max(tolerance - sphere_error, (1 - tune[8]) * tolerance);
      if (!(theta_error > allowed) || pieces.size() >= max_panels) {
        Estimate sum{.error = theta_error + sphere_error};
        for (const Piece& piece : pieces) add_scaled(sum.second, 1, piece.second);
        return sum;
      }
      const auto worst = std::max_element(
          pieces.begin(), pieces.end(),
          [](const Piece& a, const Piece& b) { return a.theta_error < b.theta_error; });
      const double begin = worst->range.begin, half = worst->range.width / 2;
      *worst = integrate({begin, half}, azimuth, sphere_tolerance * half);
      pieces.push_back(integrate({begin + half, half}, azimuth, sphere_tolerance * half));
    }
  }

 private:
  static constexpr std::size_t max_panels = 64;
  static double sphere_error_scale() { return tune[3]; }

  struct Piece {
    Range range;
    Blocks second{};
    double theta_error = 0;
    double sphere_error = 0;
  };

  std::vector<Range> first_panels(const Range& whole, double widest) const {
    const auto count = static_cast<int>(std::ceil(map_.length() * whole.width / widest));
    std::vector<Range> panels;
    panels.reserve(count);
    for (int i = 0; i < count; ++i) {
      panels.push_back({whole.begin + i * whole.width / count, whole.width / count});
    }
    return panels;
  }

  Piece integrate(const Range& range, double azimuth, double sphere_tolerance) const {
    if (heartbeat_) heartbeat_();
    const auto& rule = gauss_rule<2 * n_nodes>();
    std::array<PanelIntegrals, 2> halves;
    Piece piece{.range = range};
    for (std::size_t half = 0; half < 2; ++half) {
      Panel panel{.angles = {}, .weights = {}, .azimuth = azimuth};
      for (std::size_t i = 0; i < n_nodes; ++i) {
        const std::size_t node = half * n_nodes + i;
        const auto [angle, jacobian] = map_.at(range.begin + rule.nodes[node] * range.width);
        panel.angles[i] = angle;
        panel.weights[i] = jacobian * rule.weights[node] * range.width;
      }
      tune[14] += 1;
      integrate_panel(problem_, panel, whitening_, sphere_tolerance / (2 * n_nodes), halves[half]);
      piece.sphere_error += sphere_error_scale() * halves[half].error;
    }

    for (std::size_t c = 0; c < n_classes; ++c) {
      Tail tail;
      for (std::size_t i = 0; i < symmetry_classes[c].size; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
          double sum = 0;
          std::array<double, 4> coefficients{};
          for (std::size_t node = 0; node < 2 * n_nodes; ++node) {
            const double value = halves[node / n_nodes].second[c][i][j][node % n_nodes];
            sum += value;
            for (std::size_t k = 0; k < 4; ++k) coefficients[k] += rule.null_rules[k][node] * value;
          }
          piece.second[c][i][j] = piece.second[c][j][i] = sum;
          tail.add(coefficients);
        }
      }
      piece.theta_error =
          std::max(piece.theta_error,
                   tune[4] * std::max(0.0, std::sqrt(tail.upper) - tune[16] * piece.sphere_error) *
                       std::max(tune[17], std::pow(tail.decay(), tune[18])));
    }
    return piece;
  }

  const Problem& problem_;
  ThetaMap map_;
  const Blocks& whitening_;
  const Heartbeat& heartbeat_;
};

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
/// converges geometrically. With n steps its error is the harmonic 2n, and it knows those up to n.
Estimate over_azimuth(const Problem& problem, const ThetaIntegrator& theta, const Range& range,
                      double tolerance) {
  const SpinDensity& density = problem.density;
  if (density.transverse == 0) return theta.adaptive(range, 0, tolerance);

  // The harmonics of 1/(1 + κ cos 2Φ) fall by this ratio, and S₀ varies by no more than that.
  const double kappa =
      std::min(1.0, density.transverse / std::sqrt(density.weight.left * density.weight.right));
  const double slowest_decay = kappa / (1 + std::sqrt(1 - kappa * kappa));
  constexpr double azimuth_share = 0.3;
  constexpr std::size_t max_steps = 96;

  std::vector<Estimate> samples;
  for (std::size_t steps = 3;; steps *= 2) {
    std::vector<Estimate> finer(steps + 1);
    for (std::size_t i = 0; i <= steps; ++i) {
      const double azimuth = pi / 2 * static_cast<double>(i) / static_cast<double>(steps);
      finer[i] = !samples.empty() && i % 2 == 0
                     ? samples[i / 2]
                     : theta.adaptive(range, azimuth, (1 - azimuth_share) * tolerance);
    }
    samples = std::move(finer);

    const double last = largest_norm(fourier_coefficient(samples, steps));
    const double before = 2 * largest_norm(fourier_coefficient(samples, steps - 1));
    const double decay = std::min(slowest_decay, tune[9]);
    const double azimuth_error =
        std::max(last, before * decay * tune[10]) * std::pow(decay, static_cast<double>(steps));
    if (!(azimuth_error > azimuth_share * tolerance) || steps == max_steps) {
      Estimate mean{fourier_coefficient(samples, 0), azimuth_error};
      for (const Estimate& sample : samples) {
        mean.error += sample.error / static_cast<double>(samples.size());
      }
      return mean;
    }
  }
}

/// A positive guess at σ₀ c. Errors are weighed against it, as in the paper's iteration.
std::optional<Cholesky> rough_covariance(const Problem& problem, const Heartbeat& heartbeat) {
  const Blocks unit = unit_blocks();
  const ThetaIntegrator theta(problem, unit, heartbeat);
  Blocks second{};
  if (problem.density.transverse == 0) {
    second = theta.rough(0);
  } else {
    for (const double azimuth : {pi / 8, 3 * pi / 8}) add_scaled(second, 0.5, theta.rough(azimuth));
  }
  const auto factor = cholesky(second, problem.visible);
  if (!factor) return std::nullopt;

  // A rough second moment can be smaller than the exact squared mean; leave a tenth of it at least.
  const Vector means = problem.numerator_integrals(problem.inclusive);
  const Vector whitened = transformed(factor->inverse, means);
  const double squared = std::inner_product(whitened.begin(), whitened.end(), whitened.begin(), 0.);
  add_outer_product(second, -1 / std::max(problem.inclusive.total(), squared / 0.9), means);
  return cholesky(second, problem.visible);
}

}  // namespace

std::size_t cubature_chunks(double tolerance) { return tolerance < 3e-6 ? 12 : 1; }

PartialMoments cubature_chunk(const Problem& problem, std::size_t round, std::size_t chunk,
                              const Heartbeat& heartbeat) {
  PartialMoments result;
  const auto metric = rough_covariance(problem, heartbeat);
  if (!metric) return result;

  const double share = 1 / static_cast<double>(cubature_chunks(problem.tolerance));
  const double goal =
      std::clamp(problem.tolerance - cubature_error_floor, cubature_error_floor, 1e-3) * tune[11] *
      std::pow(0.2, static_cast<double>(round));
  tune[13] += round;
  const ThetaIntegrator theta(problem, metric->inverse, heartbeat);
  const Estimate estimate =
      over_azimuth(problem, theta, {static_cast<double>(chunk) * share, share}, goal * share);
  result.second = transformed(metric->lower, estimate.second);
  result.metric = transformed(metric->lower, unit_blocks());
  result.error = estimate.error;
  return result;
}

Integrals combine_cubature(const Problem& problem, std::span<const PartialMoments> chunks) {
  Blocks second{};
  double error = 0;
  for (const PartialMoments& chunk : chunks) {
    add_scaled(second, 1, chunk.second);
    error += chunk.error;
  }
  Integrals result{problem.inclusive, covariance_from(problem, second, problem.inclusive),
                   infinity};
  if (const auto factor = cholesky(result.covariance, problem.visible)) {
    // The errors were relative to the guess. Scale them by the most that it exceeds the result.
    const double excess = largest_eigenvalue(transformed(factor->inverse, chunks.front().metric));
    result.error = excess * error + cubature_error_floor;
  }
  return result;
}

}  // namespace tgcscan
