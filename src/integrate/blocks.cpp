#include "integrate/blocks.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>

namespace tgcscan {
namespace {

using Dense = Eigen::Matrix<double, max_class_size, max_class_size, Eigen::RowMajor>;

Eigen::Map<Dense> dense(Block& block) { return Eigen::Map<Dense>(block[0].data()); }
Eigen::Map<const Dense> dense(const Block& block) {
  return Eigen::Map<const Dense>(block[0].data());
}

}  // namespace

Blocks unit_blocks() {
  Blocks unit{};
  for (Block& block : unit) {
    for (std::size_t i = 0; i < max_class_size; ++i) block[i][i] = 1;
  }
  return unit;
}

void add_scaled(Blocks& sum, double factor, const Blocks& term) {
  for (std::size_t c = 0; c < n_classes; ++c) dense(sum[c]) += factor * dense(term[c]);
}

void add_outer_product(Blocks& sum, double factor, const Vector& v) {
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      for (std::size_t j = 0; j < group.size; ++j) {
        sum[c][i][j] += factor * (v[group.first + i] * v[group.first + j]);
      }
    }
  }
}

Blocks transformed(const Blocks& t, const Blocks& m) {
  Blocks result;
  for (std::size_t c = 0; c < n_classes; ++c) {
    const Dense left = dense(t[c]).lazyProduct(dense(m[c]));
    const Dense product = left.lazyProduct(dense(t[c]).transpose());
    dense(result[c]) = (product + product.transpose()) / 2;  // symmetric to the bit
  }
  return result;
}

Vector transformed(const Blocks& t, const Vector& v) {
  Vector result{};
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      for (std::size_t j = 0; j < group.size; ++j) {
        result[group.first + i] += t[c][i][j] * v[group.first + j];
      }
    }
  }
  return result;
}

double largest_norm(const Blocks& m) {
  double largest = 0;
  for (const Block& block : m) largest = std::max(largest, dense(block).norm());
  return largest;
}

double largest_eigenvalue(const Blocks& m) {
  double largest = 0;
  for (const Block& block : m) {
    const Eigen::SelfAdjointEigenSolver<Dense> solver(dense(block), Eigen::EigenvaluesOnly);
    largest = std::max(largest, solver.eigenvalues().maxCoeff());
  }
  return largest;
}

std::optional<Cholesky> cholesky(const Blocks& m, const Visibilities& visible) {
  Cholesky result;
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    Eigen::Matrix<double, max_class_size, 1> mask;
    for (std::size_t i = 0; i < max_class_size; ++i) {
      const bool measured = i < group.size && visible[group.first + i] == Visibility::measured;
      mask(static_cast<Eigen::Index>(i)) = measured ? 1 : 0;
    }
    // A unit matrix stands in for the hidden coordinates, and is masked out afterwards.
    Dense padded = mask.asDiagonal() * dense(m[c]) * mask.asDiagonal();
    padded.diagonal().array() += 1 - mask.array();
    const Eigen::LLT<Dense> factor(padded);
    if (factor.info() != Eigen::Success || !padded.allFinite()) return std::nullopt;
    dense(result.lower[c]) = mask.asDiagonal() * Dense(factor.matrixL());
    dense(result.inverse[c]) = mask.asDiagonal() * factor.matrixL().solve(Dense::Identity());
  }
  return result;
}

}  // namespace tgcscan
