#include "integrate/detector/information.hpp"

namespace tgcscan {

Blocks attained_information(const Problem& problem, const PartialMoments& sums) {
  const double sigma0 = sums.rates.total();
  Blocks variance = sums.second;
  add_outer_product(variance, -1 / sigma0, sums.seen);
  const auto factor = cholesky(variance, problem.visible);
  if (!factor) return {};

  // Dᵀ L⁻ᵀ, with V = L Lᵀ. At threshold V is too ill conditioned to be inverted.
  const Vector slopes = problem.numerator_integrals(sums.rates);
  Blocks root{};
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      if (problem.visible[group.first + i] != Visibility::measured) continue;
      for (std::size_t j = 0; j < group.size; ++j) {
        const double response =
            sums.response[c][i][j] - slopes[group.first + i] * sums.seen[group.first + j] / sigma0;
        for (std::size_t k = j; k < group.size; ++k)
          root[c][i][k] += response * factor->inverse[c][k][j];
      }
    }
  }
  return transformed(root, unit_blocks());
}

}  // namespace tgcscan
