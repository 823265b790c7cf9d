#include "integrate/sobol.hpp"

#include <bit>
#include <boost/random/sobol.hpp>
#include <random>

namespace tgcscan {
namespace {

std::uint32_t reversed(std::uint32_t x) {
  x = (x & 0x55555555U) << 1U | (x >> 1U & 0x55555555U);
  x = (x & 0x33333333U) << 2U | (x >> 2U & 0x33333333U);
  x = (x & 0x0f0f0f0fU) << 4U | (x >> 4U & 0x0f0f0f0fU);
  x = (x & 0x00ff00ffU) << 8U | (x >> 8U & 0x00ff00ffU);
  return x << 16U | x >> 16U;
}

/// Flips each bit by a hash of the bits below it.
std::uint32_t scrambled(std::uint32_t x, std::uint32_t seed) {
  x += seed;
  for (const std::uint32_t factor : {0x6c50b47cU, 0xb82f1e52U, 0xc7afe638U, 0x8d22f6e6U}) {
    x ^= x * factor;
  }
  return x;
}

}  // namespace

ScrambledSobol::ScrambledSobol(std::size_t replica, std::uint32_t first) : next_(first) {
  // In Gray-code order, point 2^(k + 1) − 1 is direction k. Boost leaves out point 0.
  boost::random::sobol_engine<std::uint32_t, 32> engine(cube_dimension);
  for (unsigned k = 0; k < 31; ++k) {
    engine.seed((2U << k) - 2);
    for (auto& directions : directions_) directions[k] = reversed(engine());
  }
  std::mt19937 random(20020919 + replica);
  for (std::uint32_t& seed : seeds_) seed = random();
}

void ScrambledSobol::fill(SampleBatch& batch) {
  for (std::size_t d = 0; d < cube_dimension; ++d) {
    std::array<std::uint32_t, batch_size> points{};
    for (std::uint32_t rest = next_; rest != 0; rest &= rest - 1) {
      points[0] ^= directions_[d][std::countr_zero(rest)];
    }
    for (std::size_t known = 1, k = 0; known < batch_size; known *= 2, ++k) {
      for (std::size_t i = 0; i < known; ++i) points[known + i] = points[i] ^ directions_[d][k];
    }
    for (std::size_t i = 0; i < batch_size; ++i) {
      const auto cell = static_cast<std::int32_t>(reversed(scrambled(points[i], seeds_[d])) >> 1U);
      batch[d][i] = (cell + 0.5) * 0x1p-31;
    }
  }
  next_ += batch_size;
}

}  // namespace tgcscan
