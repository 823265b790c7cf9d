#include <iostream>
#include <tgcscan/amplitudes.hpp>
#include <tgcscan/sensitivity.hpp>

int main() {
  const tgcscan::Sensitivity point = tgcscan::sensitivity({.sqrt_s = 500, .luminosity = 500});
  std::cout << point.errors[tgcscan::coupling_index("re_kappa_L")] << '\n';

  const tgcscan::Angles angles{.cos_production = 0.5, .cos_minus = 0.1, .phi_minus = 1};
  const tgcscan::Vector o = tgcscan::observables(500, {}, angles, tgcscan::UntaggedJets::w_plus);
  std::cout << o[0] << ' ' << tgcscan::amplitude(500, tgcscan::Hand::left, angles) << '\n';
}
