#include "scan/cost.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "analysis/sensitivity.hpp"
#include "integrate/sampling.hpp"
#include "scan/checkpoint.hpp"

namespace tgcscan {
namespace {

/// Costly points are timed at a looser tolerance, and scaled by the rate of convergence.
double seconds_for(const Run& run, Measurement measurement) {
  const double tolerance = tolerance_of(measurement);
  const bool sampling = method_of(measurement) == Method::sampling;
  measurement.tolerance = sampling ? 0.5 : std::max(tolerance, 1e-6);
  const auto start = std::chrono::steady_clock::now();
  Integration integration(run, measurement);
  integration.complete();
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  if (!sampling) {
    return taken.count() * std::sqrt(*measurement.tolerance / std::max(tolerance, 1e-9));
  }

  const auto limit = static_cast<double>(samples_after(sampling_rounds - integration.round())) /
                     static_cast<double>(samples_after(0));
  const double growth = 1.4 * std::pow(integration.result().error / tolerance, 1.6);
  return taken.count() * std::clamp(growth, 1.0, limit);
}

}  // namespace

double estimated_core_seconds(const Scan& scan) {
  const Share share = scan.share();
  const auto size = static_cast<double>(share.size());
  const std::size_t trials = std::min<std::size_t>(share.size(), 24);
  double sum = 0;
  for (std::size_t i = 0; i < trials; ++i) {
    // Equal steps could hit the same beam setting each time; the golden ratio avoids that.
    const double jitter = std::fmod(0.618034 * static_cast<double>(i), 1.0);
    const double position = (static_cast<double>(i) + jitter) / static_cast<double>(trials) * size;
    sum += seconds_for(scan.grid[share[static_cast<std::size_t>(position)]], scan.measurement);
  }
  return trials == 0 ? 0 : sum / static_cast<double>(trials) * size;
}

double result_file_bytes(const Scan& scan) {
  std::size_t per_point = 1;
  for (const Field& field : fields(scan.store)) per_point += field.size() * sizeof(double);
  constexpr std::size_t structure = 40'000;
  return static_cast<double>(structure + scan.share().size() * per_point);
}

double checkpoint_bytes(const Scan& scan) {
  return static_cast<double>(scan.share().size() * EntryFormat(scan).words() * sizeof(double));
}

}  // namespace tgcscan
