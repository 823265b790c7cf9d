#include "inference/profile.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tgcscan {
namespace {

using Eigen::indexing::all;

/// A nuisance parameter that moves less than this along a blind direction takes no part in it.
constexpr double rounding = 1e-9;

/// On the parameters, the right-handed amplitude and the normalisation.
Evidence rescalable_evidence(const RunYield& run, bool uses_rates) {
  Effects effects = run.effects;
  effects.parameters.names.insert(effects.parameters.names.end(),
                                  {"right_amplitude", "normalisation"});
  effects.couplings.insert(effects.couplings.end(), {run.right_amplitude, Vector{}});
  effects.rates.insert(effects.rates.end(), {0, 1});
  if (run.events() == 0) return no_evidence(effects.parameters);
  Evidence distribution = distribution_evidence(run.point, effects, run.events());
  if (!uses_rates) return distribution;
  return sum_of(
      {distribution, rate_evidence(run.point.moments, effects, 1 / std::sqrt(run.events()))});
}

/// Adds a row to a transposed triangular factor, by Givens rotations. They skip its zeros, and keep
/// small rows accurate.
void absorb(MatrixXd& triangle, VectorXd row) {
  for (Index j = 0; j < triangle.cols(); ++j) {
    if (row(j) == 0) continue;
    const double length = std::hypot(triangle(j, j), row(j));
    const double cos = triangle(j, j) / length, sin = row(j) / length;
    for (Index k = j; k < row.size(); ++k) {
      const double old = triangle(k, j);
      triangle(k, j) = cos * old + sin * row(k);
      row(k) = cos * row(k) - sin * old;
    }
  }
}

MatrixXd upper_solution(const MatrixXd& upper, const MatrixXd& right_side) {
  return upper.triangularView<Eigen::Upper>().solve(right_side);
}

}  // namespace

EnergyProfile::EnergyProfile(const std::vector<RunYield>& runs, EnergyGroup group, bool uses_rates)
    : group_(std::move(group)),
      parameters_(runs[group_.members.front().run].effects.parameters),
      size_(std::ssize(parameters_.names)),
      shared_events_(group_.nuisances.size()) {
  for (const EnergyGroup::Member& member : group_.members) {
    runs_.push_back(rescalable_evidence(runs[member.run], uses_rates));
    events_.push_back(runs[member.run].events());
    for (const Rescaling& rescaling : member.rescalings) {
      shared_events_[rescaling.nuisance] += events_.back();
    }
  }

  // Only free nuisance parameters can be blind, or make parameters blind.
  std::vector<Index> kept, free;
  for (Index j = 0; j < std::ssize(group_.nuisances); ++j) {
    kept.push_back(j);
    if (group_.nuisances[j].prior == no_prior) free.push_back(j);
  }
  blind_.resize(std::ssize(kept), 0);
  if (!free.empty()) {
    const MatrixXd seen = triangle(&Evidence::seen, free).topRows(free.size()).transpose();
    const Blindness found = blindness_of(seen, seen.colwise().squaredNorm());
    blind_.setZero(std::ssize(kept), found.directions.cols());
    blind_(free, all) = found.directions;
    for (const Index held : found.held) std::erase(kept, free[held]);
    std::erase_if(free, [&](Index j) { return !std::ranges::binary_search(kept, j); });
  }
  root_ = eliminate(&Evidence::root, kept);
  seen_ = eliminate(&Evidence::seen, free);
}

MatrixXd EnergyProfile::triangle(MatrixXd Evidence::*rows, const std::vector<Index>& chosen) const {
  const Index count = std::ssize(chosen);
  MatrixXd factor = MatrixXd::Zero(count + size_, count);
  if (count == 0) return factor;
  std::vector<Index> places(group_.nuisances.size(), -1);
  for (Index j = 0; j < count; ++j) {
    places[chosen[j]] = j;
    factor(j, j) = 1 / group_.nuisances[chosen[j]].prior;
  }
  for (std::size_t member = 0; member < runs_.size(); ++member) {
    const MatrixXd& own = runs_[member].*rows;
    for (Index i = 0; i < own.rows(); ++i) {
      VectorXd row = VectorXd::Zero(count + size_);
      row.tail(size_) = own.row(i).head(size_);
      for (const auto& [nuisance, right, normalisation] : group_.members[member].rescalings) {
        if (places[nuisance] < 0) continue;
        row(places[nuisance]) = right * own(i, size_) + normalisation * own(i, size_ + 1);
      }
      absorb(factor, std::move(row));
    }
  }
  return factor;
}

EnergyProfile::Elimination EnergyProfile::eliminate(MatrixXd Evidence::*rows,
                                                    const std::vector<Index>& chosen) const {
  const Index total = std::ssize(group_.nuisances), count = std::ssize(chosen);
  const MatrixXd factor = triangle(rows, chosen).transpose();
  Elimination result{MatrixXd::Zero(total, size_), MatrixXd::Zero(total, count)};
  if (count == 0) return result;
  result.response(chosen, all) = upper_solution(factor.leftCols(count), factor.rightCols(size_));
  result.spread(chosen, all) =
      upper_solution(factor.leftCols(count), MatrixXd::Identity(count, count));
  return result;
}

MatrixXd EnergyProfile::rescalings(std::size_t member, const MatrixXd& values) const {
  MatrixXd result = MatrixXd::Zero(2, values.cols());
  for (const auto& [nuisance, right, normalisation] : group_.members[member].rescalings) {
    result.row(0) += right * values.row(static_cast<Index>(nuisance));
    result.row(1) += normalisation * values.row(static_cast<Index>(nuisance));
  }
  return result;
}

MatrixXd EnergyProfile::residual(std::size_t member, MatrixXd Evidence::*rows,
                                 const MatrixXd& response) const {
  const MatrixXd& own = runs_[member].*rows;
  return own.leftCols(size_) - own.rightCols(2).lazyProduct(rescalings(member, response));
}

Evidence EnergyProfile::evidence(std::size_t member) const {
  MatrixXd root = residual(member, &Evidence::root, root_.response);
  for (const Rescaling& rescaling : group_.members[member].rescalings) {
    if (events_[member] == 0) break;
    const std::size_t j = rescaling.nuisance;
    root.conservativeResize(root.rows() + 1, Eigen::NoChange);
    root.bottomRows(1) = std::sqrt(events_[member] / shared_events_[j]) /
                         group_.nuisances[j].prior * root_.response.row(static_cast<Index>(j));
  }
  return {parameters_, root, residual(member, &Evidence::seen, seen_.response),
          runs_[member].reach.head(size_)};
}

Effects EnergyProfile::effects(std::size_t member, const RunYield& run) const {
  const MatrixXd response = rescalings(member, root_.response);
  Effects result = run.effects;
  for (Index p = 0; p < size_; ++p) {
    for (std::size_t i = 0; i < n_couplings; ++i) {
      result.couplings[p][i] -= response(0, p) * run.right_amplitude[i];
    }
    result.rates[p] -= response(1, p);
  }
  return result;
}

double EnergyProfile::right_amplitude_error(std::size_t member) const {
  return rescalings(member, root_.spread).row(0).norm();
}

std::vector<Nuisance> EnergyProfile::measured(const Ellipsoid& total) const {
  std::vector<Nuisance> result = group_.nuisances;
  const MatrixXd pulled = root_.response * total.covariance_root;
  const MatrixXd dragged = (seen_.response * total.blind_directions).cwiseAbs();
  // The scale of its rounding errors.
  const MatrixXd terms = seen_.response.cwiseAbs() * total.blind_directions.cwiseAbs();
  for (Index j = 0; j < std::ssize(result); ++j) {
    bool bounded = (blind_.row(j).array() == 0).all();
    for (Index d = 0; d < dragged.cols(); ++d) {
      bounded = bounded && dragged(j, d) <= rounding * std::max(1.0, terms.col(d).maxCoeff());
    }
    result[j].error =
        bounded ? std::hypot(root_.spread.row(j).norm(), pulled.row(j).norm()) : no_prior;
  }
  return result;
}

MatrixXd EnergyProfile::whitened_run(std::size_t member, const MatrixXd& t) const {
  const MatrixXd& root = runs_[member].root;
  MatrixXd result(root.rows(), root_.spread.cols() + t.cols());
  result.leftCols(root_.spread.cols()) =
      root.rightCols(2).lazyProduct(rescalings(member, root_.spread));
  result.rightCols(t.cols()) = residual(member, &Evidence::root, root_.response) * t;
  return result;
}

MatrixXd EnergyProfile::whitened_priors(const MatrixXd& t) const {
  MatrixXd result(root_.spread.rows(), root_.spread.cols() + t.cols());
  result.leftCols(root_.spread.cols()) = root_.spread;
  result.rightCols(t.cols()) = root_.response * MatrixXd(-t);
  for (Index j = 0; j < result.rows(); ++j) result.row(j) /= group_.nuisances[j].prior;
  return result;
}

PlanProfile::PlanProfile(const std::vector<RunYield>& runs, const Uncertainties& uncertainties)
    : parts(runs.size()) {
  for (EnergyGroup& group : group_by_energy(plan_of(runs), uncertainties)) {
    const EnergyProfile& energy =
        energies.emplace_back(runs, std::move(group), uncertainties.uses_rates());
    for (std::size_t member = 0; member < energy.group().members.size(); ++member) {
      parts[energy.group().members[member].run] = energy.evidence(member);
    }
  }
  total = ellipsoid_of(sum_of(parts));
}

}  // namespace tgcscan
