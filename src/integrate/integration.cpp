#include "integrate/integration.hpp"

#include <hwy/targets.h>

#include "integrate/cubature.hpp"
#include "integrate/sampling.hpp"

namespace tgcscan {
namespace {

PartialMoments chunk_of(const Problem& problem, Method method, std::size_t round, std::size_t chunk,
                        const Heartbeat& heartbeat) {
  return method == Method::cubature ? cubature_chunk(problem, round, chunk, heartbeat)
                                    : sample_replica(problem, round, chunk, heartbeat);
}

}  // namespace

std::size_t chunk_count(const Measurement& measurement) {
  return method_of(measurement) == Method::cubature ? cubature_chunks(tolerance_of(measurement))
                                                    : n_replicas;
}

PartialMoments integrate_chunk(const Run& run, const Measurement& measurement, std::size_t round,
                               std::size_t chunk, const Heartbeat& heartbeat) {
  return chunk_of(Problem(run, measurement), method_of(measurement), round, chunk, heartbeat);
}

Integration::Integration(const Run& run, const Measurement& measurement)
    : problem_(run, measurement),
      method_(method_of(measurement)),
      chunks_(chunk_count(measurement)) {}

void Integration::add_round(std::span<const PartialMoments> chunks) {
  bool last = false;
  if (method_ == Method::cubature) {
    result_ = combine_cubature(problem_, chunks);
    last = round_ + 1 == cubature_rounds || problem_.tolerance < 2 * cubature_error_floor;
  } else {
    replicas_.resize(chunks.size());
    for (std::size_t i = 0; i < chunks.size(); ++i) add_samples(replicas_[i], chunks[i]);
    result_ = combine_replicas(problem_, replicas_, round_);
    last = round_ + 1 == sampling_rounds;
  }
  ++round_;
  finished_ = last || result_.error <= problem_.tolerance;
}

void Integration::complete(const Heartbeat& heartbeat) {
  std::vector<PartialMoments> chunks(chunks_);
  while (!finished_) {
    for (std::size_t i = 0; i < chunks_; ++i) {
      chunks[i] = chunk_of(problem_, method_, round_, i, heartbeat);
    }
    add_round(chunks);
  }
}

const char* kernel_instruction_set() {
  const auto best = hwy::SupportedAndGeneratedTargets().front();
  return best == HWY_AVX3 ? "AVX-512" : hwy::TargetName(best);
}

}  // namespace tgcscan
