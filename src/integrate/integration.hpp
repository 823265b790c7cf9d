// The integration of one point, as rounds of independent chunks. The result depends only on the
// point and the measurement, not on who computes which chunk or in what order.
#pragma once

#include <span>
#include <vector>

#include "integrate/problem.hpp"

namespace tgcscan {

/// The number of chunks in each round, which is the same for all points.
std::size_t chunk_count(const Measurement& measurement);

PartialMoments integrate_chunk(const Run& run, const Measurement& measurement, std::size_t round,
                               std::size_t chunk, const Heartbeat& heartbeat = {});

/// Collects the chunks of a point, round by round.
class Integration {
 public:
  Integration(const Run& run, const Measurement& measurement);

  /// The round that is needed next.
  std::size_t round() const { return round_; }
  /// Takes all chunks of that round, in order.
  void add_round(std::span<const PartialMoments> chunks);
  /// Computes all remaining rounds here.
  void complete(const Heartbeat& heartbeat = {});
  /// True once the tolerance or the work limit is reached.
  bool finished() const { return finished_; }

  const Problem& problem() const { return problem_; }
  const Integrals& result() const { return result_; }

 private:
  Problem problem_;
  Method method_;
  std::size_t chunks_;
  std::size_t round_ = 0;
  bool finished_ = false;
  std::vector<PartialMoments> replicas_;
  Integrals result_;
};

/// The instruction set that the kernels use on this processor, such as "AVX-512".
const char* kernel_instruction_set();

}  // namespace tgcscan
