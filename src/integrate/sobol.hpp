// Sobol points with Owen's nested scrambling, by the hash of B. Burley, JCGT 9 (2020) no. 4.
#pragma once

#include <array>
#include <cstdint>

#include "integrate/sample_kernel.hpp"

namespace tgcscan {

class ScrambledSobol {
 public:
  /// Different replicas are independent. The sequence goes on from the point `first`.
  ScrambledSobol(std::size_t replica, std::uint32_t first);

  void fill(SampleBatch& batch);

 private:
  /// With their bits reversed, as the hash wants them.
  std::array<std::array<std::uint32_t, 32>, cube_dimension> directions_{};
  std::array<std::uint32_t, cube_dimension> seeds_{};
  std::uint32_t next_;
};

}  // namespace tgcscan
