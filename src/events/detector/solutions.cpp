#include "events/detector/solutions.hpp"

#include <algorithm>
#include <cmath>

#include "events/detector/seen.hpp"

namespace tgcscan {

std::vector<VectorXd> scattered_starts(const MatrixXd& size) {
  const Index n = size.rows();
  std::vector<VectorXd> starts{VectorXd::Zero(n)};
  const auto white = inverse_cholesky(size);
  if (!white) return starts;
  // Many parameters make each search slow, and no number of starts would cover their space.
  constexpr Index few_parameters = 6;
  const int pairs = n <= few_parameters ? 4 : 1;
  Uniform uniform(1);
  for (const double radius : {0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0}) {
    for (int pair = 0; pair < std::min<Index>(pairs, n * n); ++pair) {
      VectorXd direction(n);
      for (double& part : direction) part = draw_noise(uniform).lepton_energy;
      const VectorXd start = radius * white->transpose().lazyProduct(direction.normalized());
      starts.insert(starts.end(), {start, -start});
    }
  }
  return starts;
}

std::vector<VectorXd> summits_from(const Misfit& misfit, std::span<const VectorXd> starts) {
  std::vector<VectorXd> summits;
  for (const VectorXd& start : starts) {
    const auto summit = misfit.summit_from(start);
    if (!summit) continue;
    const MatrixXd curvature = misfit.at(*summit).curvature;
    const auto is_the_same = [&](const VectorXd& known) {
      return (known - *summit).dot(curvature.lazyProduct(known - *summit)) < 1;
    };
    if (std::ranges::none_of(summits, is_the_same)) summits.push_back(*summit);
  }
  std::ranges::stable_sort(summits, std::greater{},
                           [&](const VectorXd& z) { return misfit.at(z).value; });
  return summits;
}

}  // namespace tgcscan
