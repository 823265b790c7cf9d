#include "benchmarks/peak.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "benchmarks/peak.cpp"
#include <hwy/foreach_target.h>

#include "integrate/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

/// Twelve independent chains fill the pipelines of any core so far. Returns the flops done.
double multiply_add(double x, int steps) {
  std::array<Real, 12> chains;
  for (std::size_t i = 0; i < chains.size(); ++i) chains[i] = x * static_cast<double>(i);
  const Real factor = x;
  for (int step = 0; step < steps; ++step) {
    TGCSCAN_UNROLL
    for (Real& chain : chains) chain = hn::MulAdd(chain.v, factor.v, factor.v);
  }
  double sum = 0;
  TGCSCAN_UNROLL
  for (const Real& chain : chains) sum += sum_of_lanes(chain);
  benchmark::DoNotOptimize(sum);
  return 2.0 * lanes * chains.size() * steps;
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tgcscan {

HWY_EXPORT(multiply_add);

double test::measure_peak_flops() {
  double best = 0;
  for (int attempt = 0; attempt < 40; ++attempt) {
    const auto start = std::chrono::steady_clock::now();
    const double flops = HWY_DYNAMIC_DISPATCH(multiply_add)(0.5, 5'000'000);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best = std::max(best, flops / taken.count());
  }
  return best;
}

}  // namespace tgcscan
#endif
