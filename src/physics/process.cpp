#include "physics/process.hpp"

#include <cmath>
#include <numbers>

namespace tgcscan {
namespace {
constexpr double fb_gev2 = 0.3893793721e12;  // (ħc)², CODATA 2018
}

Process::Process(double energy, const Inputs& inputs)
    : sqrt_s(energy),
      gamma(energy / (2 * inputs.m_w)),
      beta(std::sqrt((energy - 2 * inputs.m_w) * (energy + 2 * inputs.m_w)) / energy),
      one_minus_beta(1 / (gamma * gamma * (1 + beta))),
      sin2_weak(1 - std::pow(inputs.m_w / inputs.m_z, 2)),
      xi(energy * energy / (energy * energy - inputs.m_z * inputs.m_z)),
      e2(4 * std::numbers::pi * inputs.alpha),
      flux_factor(fb_gev2 * beta / (32 * std::numbers::pi * energy * energy)) {
  const double one_minus_xi = -xi * std::pow(inputs.m_z / energy, 2);
  standard_coupling.right = 4 * sin2_weak * one_minus_xi;
  standard_coupling.left = 2 * xi + standard_coupling.right;
}

}  // namespace tgcscan
