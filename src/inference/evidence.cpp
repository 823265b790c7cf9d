#include "inference/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "physics/contract.hpp"

namespace tgcscan {
namespace {

using Eigen::indexing::all;

/// Structural zeros are rounding errors of 1e-16. The weakest true handle, the difference of ξ
/// between two energies in the TeV range, is far above this.
constexpr double structural_zero = 1e-13;

VectorXd scale_of(const VectorXd& reach) {
  return (reach.array() > 0).select(reach.cwiseSqrt(), 1);
}

/// Gram–Schmidt, on independent columns.
MatrixXd orthonormalised(MatrixXd m) {
  for (Index j = 0; j < m.cols(); ++j) {
    for (Index k = 0; k < j; ++k) m.col(j) -= m.col(j).dot(m.col(k)) * m.col(k);
    m.col(j) *= 1 / m.col(j).norm();
  }
  return m;
}

/// Gauss–Jordan elimination, so that directions which share no parameter come out apart. Returns
/// each direction's pivot.
std::vector<Index> reduce(MatrixXd& directions, double noise) {
  std::vector<Index> pivots(directions.cols());
  for (Index j = 0; j < directions.cols(); ++j) {
    directions.col(j).cwiseAbs().maxCoeff(&pivots[j]);
    const VectorXd unit = directions.col(j) / directions(pivots[j], j);
    for (Index k = 0; k < directions.cols(); ++k) {
      directions.col(k) -= directions(pivots[j], k) * unit;
    }
    directions.col(j) = unit;
  }
  directions = (directions.array().abs() < noise).select(0, directions);
  return pivots;
}

/// With 1 as the largest coefficient in size, and the first one positive.
VectorXd normalised(const VectorXd& direction) {
  const double first =
      *std::find_if(direction.begin(), direction.end(), [](double x) { return x != 0; });
  return direction.array() / std::copysign(direction.cwiseAbs().maxCoeff(), first) + 0.0;
}

/// T, from the paper's reduced matrix, which lacks the rows and columns that are held.
MatrixXd covariance_root(const MatrixXd& root, const VectorXd& scale,
                         const std::vector<Index>& held) {
  std::vector<Index> free;
  for (Index p = 0; p < root.cols(); ++p) {
    if (std::find(held.begin(), held.end(), p) == held.end()) free.push_back(p);
  }
  const MatrixXd scaled = root.array().rowwise() / scale.array().transpose();
  MatrixXd t = MatrixXd::Zero(root.cols(), std::ssize(free));
  t(free, all) = inverse_root(scaled(all, free));
  return t.array().colwise() / scale.array();
}

}  // namespace

Evidence no_evidence(const ParameterNames& columns) {
  const Index n = std::ssize(columns.names);
  return {columns, MatrixXd(0, n), MatrixXd(0, n), VectorXd::Zero(n)};
}

Evidence evidence_with_root(MatrixXd root, const Effects& effects, const MatrixXd& blind_modes) {
  const MatrixXd h = matrix_with_columns(effects.couplings);
  const MatrixXd b = orthonormalised(blind_modes);
  const MatrixXd overlaps = b.transpose() * h;
  return {.columns = effects.parameters,
          .root = std::move(root),
          .seen = h - b * overlaps,
          .reach = h.colwise().squaredNorm()};
}

Evidence distribution_evidence(const Sensitivity& point, const Effects& effects, double events) {
  const VectorXd c = vector_of(point.modes.eigenvalues);
  std::vector<Index> measured, blind;
  for (Index mode = 0; mode < c.size(); ++mode) (c(mode) == 0 ? blind : measured).push_back(mode);
  const MatrixXd h = matrix_with_columns(effects.couplings);

  // V(h)⁻¹ = N (A⁻¹)ᵀ c′ A⁻¹: Eq. (95).
  const MatrixXd h_prime = matrix_of(point.modes.inverse_transform) * h;
  const MatrixXd root = (events * c).cwiseSqrt().asDiagonal() * h_prime;
  return evidence_with_root(root(measured, all), effects,
                            matrix_of(point.modes.transform)(all, blind));
}

VectorXd rate_slopes(const Moments& moments, const Effects& effects) {
  const MatrixXd h = matrix_with_columns(effects.couplings);
  return h.transpose() * vector_of(moments.sigma1) + vector_of(effects.rates);
}

Evidence rate_evidence(const Moments& moments, const Effects& effects, double error) {
  const MatrixXd slopes = rate_slopes(moments, effects).transpose();
  return {.columns = effects.parameters,
          .root = slopes / error,
          .seen = slopes / (1 + vector_of(moments.sigma1).norm()),
          .reach = VectorXd::Zero(slopes.size())};
}

Evidence sum_of(const std::vector<Evidence>& parts) {
  TGCSCAN_EXPECT(!parts.empty());
  Evidence sum = no_evidence(parts.front().columns);
  for (const Evidence& part : parts) {
    TGCSCAN_EXPECT(part.columns == sum.columns);
    sum.reach += part.reach;
  }
  for (const auto matrix : {&Evidence::root, &Evidence::seen}) {
    Index rows = 0, filled = 0;
    for (const Evidence& part : parts) rows += (part.*matrix).rows();
    (sum.*matrix).resize(rows, Eigen::NoChange);
    for (const Evidence& part : parts) {
      (sum.*matrix).middleRows(filled, (part.*matrix).rows()) = part.*matrix;
      filled += (part.*matrix).rows();
    }
  }
  return sum;
}

Blindness blindness_of(const MatrixXd& seen, const VectorXd& reach) {
  const VectorXd scale = scale_of(reach);
  auto [blind, gap] =
      null_space(seen.array().rowwise() / scale.array().transpose(), structural_zero);
  std::vector<Index> held = reduce(blind, 0.1 * structural_zero / gap);
  for (Index j = 0; j < blind.cols(); ++j) {
    blind.col(j) = normalised(blind.col(j).cwiseQuotient(scale));
  }
  return {std::move(blind), std::move(held)};
}

Ellipsoid ellipsoid_of(const Evidence& evidence) {
  const VectorXd scale = scale_of(evidence.reach);
  const auto [blind, held] = blindness_of(evidence.seen, evidence.reach);

  // A parameter that is blind by itself gets exact zeros in place of rounding errors.
  MatrixXd root = evidence.root;
  for (Index p = 0; p < root.cols(); ++p) {
    if (!(evidence.seen.col(p).array().abs() > structural_zero * scale(p)).any()) {
      root.col(p).setZero();
    }
  }
  return {gram_matrix(root), covariance_root(root, scale, held), blind};
}

}  // namespace tgcscan
