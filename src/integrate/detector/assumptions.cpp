#include "integrate/detector/assumptions.hpp"

#include <algorithm>
#include <cmath>

#include "integrate/sampling/lattice.hpp"
#include "integrate/sampling/phase_space.hpp"
#include "integrate/tuning.hpp"

namespace tgcscan {
namespace {

constexpr double square(double x) { return x * x; }

/// A Breit–Wigner is a Gaussian whose width is Γ/2 over the size of another. These are the chances
/// and the typical widths for three ranges of that size.
Bells line_shape(double mean, double half_width) {
  return {{0.48, mean, square(0.83 * half_width)},
          {0.36, mean, square(2.4 * half_width)},
          {0.14, mean, square(8 * half_width)}};
}

/// From the sampler's own collisions, so that any kind of spectrum will do.
Bells losses_of(const Problem& problem) {
  if (!problem.measurement.has_spectrum()) return {{1, 0, 0}};
  std::vector<double> tops{tuning::soft_loss};
  while (tops.back() * std::sqrt(tuning::loss_ratio) < 1)
    tops.push_back(tops.back() * tuning::loss_ratio);

  Bells sums(tops.size());  // of 1, the loss and its square
  double total = 0;
  const LatticeRound lattice(0, 0);
  PointBatch points;
  EventBatch pairs;
  for (std::size_t batch = 0; batch < lattice.batches(); ++batch) {
    lattice.fill(batch, points, n_undetected);
    draw_pairs(problem, points, pairs);
    for (std::size_t i = 0; i < batch_size; ++i) {
      const double weight = pairs.weight[0][i], kept = pairs.sqrt_s[i] / problem.run.sqrt_s;
      for (const double loss : {1 - kept * pairs.doppler[i], 1 - kept / pairs.doppler[i]}) {
        Bell& sum = sums[std::lower_bound(tops.begin(), tops.end() - 1, loss) - tops.begin()];
        sum = {sum.weight + weight, sum.mean + weight * loss, sum.variance + weight * loss * loss};
        total += weight;
      }
    }
  }

  Bells losses;
  for (const Bell& sum : sums) {
    if (!(sum.weight > 0)) {
      if (losses.empty()) losses.push_back({0, 0, 0});
      continue;
    }
    // Wide enough to leave no gaps between the ranges.
    const double mean = sum.mean / sum.weight;
    losses.push_back({sum.weight / total, mean,
                      2 * (sum.variance / sum.weight - mean * mean) + square(0.1 * mean) +
                          square(0.1 * tuning::soft_loss)});
  }
  return losses;
}

}  // namespace

Assumptions::Assumptions(const Problem& problem)
    : inputs(problem.measurement->inputs),
      sqrt_s(problem.run.sqrt_s),
      lowest_sqrt_s(problem.measurement.threshold()),
      highest_sqrt_s(problem.highest_sqrt_s()),
      resolutions(problem.measurement->detector),
      losses(losses_of(problem)) {
  const double m_w = inputs.m_w, gamma = problem.process.gamma;
  const double window = problem.measurement.has_width() ? problem.measurement->w_mass_window : 0;
  lightest = std::max(m_w - window, 0.1 * m_w);
  heaviest = m_w + window;

  auto& [energy, angle, lepton] = resolutions;
  const double second_order = square(energy) + square(gamma * angle) + square(lepton);
  constexpr double most_blur = 0.1, finest = 1e-5, coarsest_floor = 0.02;
  blur = std::min(tuning::blur * second_order, most_blur);
  const double least = std::clamp(second_order / 2, finest, coarsest_floor);
  energy = std::max(energy, least);
  angle = std::max(angle, least / gamma);

  const double width =
      std::max(std::min(problem.measurement->w_width, 2 * window), least * m_w / 4);
  mass = line_shape(m_w, width / 2);
  squared_mass = line_shape(m_w * m_w, m_w * width);
  leptonic_variance = square(tuning::leptonic_width * width);
}

}  // namespace tgcscan
