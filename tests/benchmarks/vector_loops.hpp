// The benchmark's loops that are built for each instruction set.
#pragma once

namespace tgcscan::test {

/// This core's rate of double-precision fused multiply-adds with its widest vectors, in flop/s.
double measure_peak_flops();

/// Runs the cubature's inner kernel on 64 boxes. Returns the flops done.
double run_sphere_kernel();

}  // namespace tgcscan::test
