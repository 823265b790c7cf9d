#include "events/detector/moment_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "events/detector/seen.hpp"
#include "events/detector/seen_check.hpp"
#include "events/estimate.hpp"
#include "events/model_check.hpp"

namespace tgcscan {
namespace {

/// In −χ²/2: a second solution is excluded by 3σ, and is preferred only by 5σ.
constexpr double excluded = -3.0 * 3 / 2, preferred = 5.0 * 5 / 2;
constexpr std::size_t reported_findings = 3;

void refuse_what_cannot_be_simulated(std::span<const FitInput> runs) {
  for (const FitInput& run : runs) {
    if (!run.measurement.has_detector()) {
      throw InputError(fmt::format(
          "{} has no detector, but another run has one; fit the two kinds apart", run.name));
    }
    if (!run.reference.empty()) throw InputError(no_reference_with_detector);
  }
}

ModelCheck summary_of(std::vector<SeenTest> tests) {
  std::erase_if(tests, [](const SeenTest& test) { return test.degrees <= 0; });
  // The p-values of gross failures underflow.
  std::stable_sort(tests.begin(), tests.end(), [](const SeenTest& a, const SeenTest& b) {
    return std::pair(a.p_value(), -a.chi2) < std::pair(b.p_value(), -b.chi2);
  });
  ModelCheck check;
  for (const SeenTest& test : tests) {
    // The chance that one of so many tests is as bad.
    const double p = -std::expm1(static_cast<double>(tests.size()) * std::log1p(-test.p_value()));
    check.p_value = std::min(check.p_value, p);
    if (p >= false_alarm_rate || check.deviations.size() == reported_findings) break;
    check.passed = false;
    check.deviations.push_back(
        fmt::format("{} (chi2 = {:.0f} for {})", test.finding, test.chi2, test.degrees));
  }
  return check;
}

}  // namespace

MomentFit::MomentFit(std::span<const FitInput> runs, const Basis& basis, std::size_t threads) {
  refuse_what_cannot_be_simulated(runs);
  check_energies(basis, runs);
  for (const FitInput& input : runs) {
    const SimulatedRun& run = runs_.emplace_back(input, basis, threads);
    fit_.effective_events += run.weights.effective_events;
    fit_.negative_share += run.weights.effective_events * run.weights.negative_share;
    if (run.meets_tolerance()) continue;
    fit_.integration_converged = false;
    fit_.doubts.push_back(
        fmt::format("the simulation of the detector stopped at its limit, and adds {:.2g}% to the "
                    "errors, which include that",
                    100 * (std::sqrt(1 + run.noise_share()) - 1)));
  }
  fit_.negative_share /= fit_.effective_events;
  estimate_linearly(basis);
  iterate();
  check();
}

Misfit MomentFit::misfit_at(const VectorXd& z) const {
  Misfit misfit(t_);
  for (const SimulatedRun& run : runs_) misfit.add(run.fitted(), run.fitted_whitening(t_ * z));
  return misfit;
}

void MomentFit::estimate_linearly(const Basis& basis) {
  const Index n = std::ssize(basis.parameters);
  const VectorXd zero = VectorXd::Zero(n + 1);
  std::vector<Evidence> parts;
  VectorXd score = VectorXd::Zero(n);
  for (const SimulatedRun& run : runs_) {
    const MatrixXd white = run.fitted_whitening(zero);
    const auto [means, slopes] = run.fitted().expected().at(zero);
    const MatrixXd root = white * MatrixXd(slopes.leftCols(n));
    score += MatrixXd(root.transpose()) * (white * (run.fitted().measured - means));
    parts.push_back(run.evidence(basis, root));
  }
  standard_ = sum_of(parts);
  unit_ = ellipsoid_of(standard_);
  const Index rank = unit_.rank();
  if (rank == 0)
    throw InputError("with these beams, the distribution is blind to these parameters");
  if (standard_.root.rows() < rank || !unit_.covariance_root.allFinite()) {
    throw InputError(
        "the samples have too few events, or too uneven weights, for these parameters");
  }
  t_ = MatrixXd::Zero(n + 1, rank);
  t_.topRows(n) = unit_.covariance_root;

  best_ = MatrixXd(unit_.covariance_root.transpose()) * score;
  fit_.constraints = constraints_of(unit_, standard_.columns);
  fit_.iteration = Iteration::too_few_events;
  fit_.estimate = fit_.linear_estimate = parameters_at(unit_, best_);
  fit_.linear_errors = fit_.constraints.errors;
  fit_.chi2 = best_.squaredNorm();
  fit_.p_value = SeenTest{fit_.chi2, rank, ""}.p_value();
}

/// A few means can have several solutions. All 28 observables tell which of them count: the best
/// one first, and then that with A_R reversed, unless it is excluded.
std::vector<VectorXd> MomentFit::starts() const {
  const Index n = unit_.size(), rank = unit_.rank();
  const VectorXd zero = VectorXd::Zero(n + 1);
  Misfit wide(t_);
  MatrixXd rate = MatrixXd::Zero(n + 1, n + 1);
  for (const SimulatedRun& run : runs_) {
    wide.add(run.compared(), compared_whitening(run, zero));
    rate += run.weights.effective_events * run.fitted().expected().quadratic_rate();
  }
  const auto near = wide.summit_from(VectorXd::Zero(rank));
  if (!near) return {VectorXd::Zero(rank)};

  // The point that comes nearest to scaling A_R by −1, in the metric σ̂₂.
  const MatrixXd projection = MatrixXd(t_.transpose()) * rate;
  const auto inverse = positive_inverse(projection * t_);
  if (!inverse) return {*near};
  for (const double side : {-2, 2}) {
    const auto far = wide.summit_from(*near + side * *inverse * VectorXd(projection.col(n)));
    if (!far || (wide.slopes(*near) * (*far - *near)).squaredNorm() < 1) continue;
    const double gain = wide.at(*far).value - wide.at(*near).value;
    if (gain > preferred) return {*far};
    if (gain > excluded) return {*near, *far};
  }
  return {*near};
}

void MomentFit::iterate() {
  if (fit_.effective_events < least_events_per_parameter * static_cast<double>(unit_.rank()))
    return;
  fit_.iteration = Iteration::failed;
  const std::vector<VectorXd> points = starts();
  // The errors of the means are those at the start, and then those at the solution.
  const auto first = misfit_at(points[0]).summit_from(points[0]);
  if (!first) return;
  const Misfit misfit = misfit_at(*first);
  const auto summit = misfit.summit_from(*first);
  if (!summit) return;

  const auto exact = [misfit](const VectorXd& z) { return misfit.at(z); };
  hills_.emplace_back(exact, *summit);
  best_ = *summit;
  fit_.iteration = Iteration::converged;
  fit_.estimate = parameters_at(unit_, best_);
  fit_.constraints =
      constraints_from(standard_, unit_, inverse_cholesky(hills_[0].covariance()).value());

  const auto other = points.size() > 1 ? misfit.summit_from(points[1]) : std::nullopt;
  if (!other || hills_[0].squared_distance(*other) < 1) return;
  const double gain = misfit.at(*other).value - hills_[0].height();
  if (gain < excluded) return;
  hills_.emplace_back(exact, *other);
  fit_.other_maximum = {parameters_at(unit_, *other), gain};
}

void MomentFit::check() {
  std::vector<SeenTest> tests;
  Misfit wide(t_);
  double apart = 0;  // the χ² of the runs, if each has its own parameters
  Index degrees_apart = 0;
  for (const SimulatedRun& run : runs_) {
    auto [own, white] = compare(run, t_ * best_, t_);
    apart += own.front().chi2;
    degrees_apart += own.front().degrees;
    wide.add(run.compared(), compared_whitenings_.emplace_back(std::move(white)));
    for (SeenTest& test : own) {
      if (runs_.size() > 1) test.finding = run.run.name + ": " + test.finding;
      tests.push_back(std::move(test));
    }
  }
  best_compared_ = wide.summit_from(best_).value_or(best_);
  if (runs_.size() > 1) {
    tests.push_back({-2 * wide.at(best_compared_).value - apart,
                     wide.degrees() - unit_.rank() - degrees_apart,
                     "the runs ask for different couplings. Likely cause: a wrong polarisation, or "
                     "files of different models"});
  }
  fit_.check = summary_of(std::move(tests));
}

double MomentFit::fitted_gain(std::size_t run) const {
  Misfit wide(t_);
  wide.add(runs_[run].compared(), compared_whitenings_[run]);
  return wide.at(best_compared_).value - wide.at(VectorXd::Zero(unit_.rank())).value;
}

std::optional<ApparentPolarisation> MomentFit::apparent_polarisation(std::size_t run) const {
  const double given = std::atanh(polarisation_parameter(runs_[run].run.beams));
  if (!std::isfinite(given)) return std::nullopt;
  Misfit wide(VectorXd::Unit(t_.rows(), t_.rows() - 1));
  wide.add(runs_[run].compared(), compared_whitenings_[run]);
  // In u = artanh P, for which √(Pᴿ/Pᴸ) = e^(2u).
  const auto loss = [&](double u) {
    return -wide.at(VectorXd::Constant(1, std::expm1(2 * (u - given)))).value;
  };
  constexpr double pure = 5;
  constexpr int bits = 12;
  const auto [best, least] = boost::math::tools::brent_find_minima(loss, -pure, pure, bits);
  return ApparentPolarisation{std::tanh(best), loss(given) - least};
}

}  // namespace tgcscan
