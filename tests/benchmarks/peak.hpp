#pragma once

namespace tgcscan::test {

/// This core's rate of double-precision fused multiply-adds with its widest vectors, in flop/s.
double measure_peak_flops();

}  // namespace tgcscan::test
