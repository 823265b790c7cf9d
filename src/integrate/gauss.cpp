#include "integrate/gauss.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

namespace tgcscan {
namespace {

template <std::size_t n>
GaussRule<n> make_rule() {
  using Rule = boost::math::quadrature::gauss<double, n>;
  GaussRule<n> rule{};
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t from_centre = i < n / 2 ? n / 2 - 1 - i : i - n / 2;
    const double x = (i < n / 2 ? -1 : 1) * Rule::abscissa()[from_centre];
    rule.nodes[i] = (1 + x) / 2;
    rule.weights[i] = Rule::weights()[from_centre] / 2;
    for (int k = 0; k < 4; ++k) {
      const int degree = static_cast<int>(n) - 4 + k;
      rule.null_rules[k][i] = std::sqrt(2.0 * degree + 1) * boost::math::legendre_p(degree, x);
    }
  }
  return rule;
}

}  // namespace

template <std::size_t n>
const GaussRule<n>& gauss_rule() {
  static const GaussRule<n> rule = make_rule<n>();
  return rule;
}

template const GaussRule<n_nodes>& gauss_rule();
template const GaussRule<2 * n_nodes>& gauss_rule();

}  // namespace tgcscan
