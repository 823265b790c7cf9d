#include "integrate/rates.hpp"

#include <cmath>

#include "integrate/gauss.hpp"
#include "integrate/theta_map.hpp"
#include "physics/vertex_basis.hpp"

namespace tgcscan {
namespace {

double dot(const HelicityTable& a, const HelicityTable& b) {
  double sum = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) sum += a[i][j] * b[i][j];
  }
  return sum;
}

void add_product(HelicityTable& sum, double weight, const HelicityTable& a,
                 const HelicityTable& b) {
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) sum[i][j] += weight * a[i][j] * b[i][j];
  }
}

/// The cross section of each helicity pair is standard + 2 Re(A) interference + |A|² anomalous.
struct HelicityRates {
  double standard = 0;
  HelicityTable interference{};
  HelicityTable anomalous{};
};

HelicityRates helicity_rates(const Process& process, Hand hand, double weight,
                             double cos_theta_max) {
  const ThetaMap map(forward_peak_width(process), wide_scale, cos_theta_max);
  const auto& rule = gauss_rule();
  // Panels this narrow leave an error of 1e-13.
  const auto panels = static_cast<std::size_t>(std::ceil(map.length()));
  const double width = 1 / static_cast<double>(panels);
  HelicityRates sums;
  for (std::size_t panel = 0; panel < panels; ++panel) {
    for (std::size_t i = 0; i < n_nodes; ++i) {
      const auto [angle, jacobian] = map.at((static_cast<double>(panel) + rule.nodes[i]) * width);
      const double w = weight * process.flux_factor * jacobian * rule.weights[i] * width;
      const Production t = production(process, hand, angle);
      sums.standard += w * dot(t.standard, t.standard);
      add_product(sums.interference, w, t.standard, t.per_vertex);
      add_product(sums.anomalous, w, t.per_vertex, t.per_vertex);
    }
  }
  return sums;
}

}  // namespace

Rates inclusive_rates(const Process& process, const SpinDensity& density, double cos_theta_max) {
  const auto shapes = vertex_shapes(process);
  PerHand<HelicityRates> sums;
  Rates rates;
  for (const Hand hand : hands) {
    sums[hand] = helicity_rates(process, hand, density.weight[hand], cos_theta_max);
    rates.sigma0[hand] = sums[hand].standard;
    for (const std::size_t k : {g1, kappa, lambda, g5}) {
      rates.sigma1[coupling_of(k, hand, true)] = 2 * dot(sums[hand].interference, shapes[k]);
    }
  }
  // g₅ is odd under parity, and meets only neutrino exchange and itself.
  rates.sigma1[coupling_of(g5, Hand::right, true)] = 0;

  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      for (std::size_t j = 0; j < group.size; ++j) {
        const std::size_t k = group.form_factor(i), l = group.form_factor(j);
        const bool one_is_c_odd = k != l && (k == g4 || k == g5 || l == g4 || l == g5);
        if (group.hand(i) != group.hand(j) || one_is_c_odd) continue;
        HelicityTable product{};
        add_product(product, 1, shapes[k], shapes[l]);
        rates.sigma2[c][i][j] = dot(sums[group.hand(i)].anomalous, product);
      }
    }
  }
  return rates;
}

}  // namespace tgcscan
