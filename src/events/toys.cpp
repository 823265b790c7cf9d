#include "events/toys.hpp"

#include <algorithm>
#include <cmath>

#include "events/twins.hpp"

namespace tgcscan {
namespace {

constexpr double most_events = 600;
constexpr Index most_parameters = 3;
/// At each point there are up to so many toys, with so many events in all.
constexpr double most_toys = 200, events_of_toys = 60000;
constexpr std::size_t pool_size = 6000, urn_size = 4 * pool_size;

/// The factors of the entries of a lower triangle G in xᵀ G x.
VectorXd monomials(const VectorXd& z) {
  VectorXd x(z.size() + 1), result(triangle(x.size()));
  x << 1, z;
  MatrixXd products = 2 * x.lazyProduct(x.transpose());
  products.diagonal() /= 2;
  pack(products, result.data());
  return result;
}

/// Each index as often as its chance asks, since a draw from that needs no search.
std::vector<Index> urn_of(const VectorXd& chances) {
  const double step = chances.sum() / urn_size;
  std::vector<Index> urn;
  double due = step / 2;
  for (Index n = 0; n < chances.size(); ++n) {
    for (due += chances[n]; due >= step; due -= step) urn.push_back(n);
  }
  urn.resize(urn_size);  // against rounding
  return urn;
}

struct Top {
  VectorXd z;
  double height;
};

/// Newton's method within the span of the columns `free`, to a few per cent of a deviance.
Top climb(const LogSum& sum, double events, VectorXd z, const MatrixXd& free) {
  constexpr int max_evaluations = 20;
  constexpr double small_gain = 0.01;
  LogExpansion here = sum.at(z);
  for (int spent = 1; spent < max_evaluations && free.cols() > 0;) {
    const VectorXd slope = free.transpose().lazyProduct(here.slope);
    const MatrixXd curvature =
        free.transpose().lazyProduct(here.curvature.lazyProduct(free).eval());
    const auto inverse = positive_inverse(curvature);
    // In z, an event's information is about 1.
    VectorXd step = free.lazyProduct(inverse ? VectorXd(inverse->lazyProduct(slope))
                                             : VectorXd(slope / events));
    const double gain = step.dot(here.slope) / 2;
    if (inverse && gain < small_gain) return {z + step, here.value + gain};
    for (; spent++ < max_evaluations; step /= 3) {
      LogExpansion next = sum.at(z + step);
      if (!(next.value > here.value)) continue;
      z += step;
      here = std::move(next);
      break;
    }
  }
  return {z, here.value};
}

/// Orthonormal columns that span what is across `row`.
MatrixXd across(const VectorXd& row) {
  return null_space(row.normalized().transpose(), 0.5).vectors;
}

}  // namespace

bool Toys::suit(const Likelihood& likelihood) {
  return likelihood.effective_events() <= most_events &&
         std::all_of(likelihood.runs().begin(), likelihood.runs().end(), [](const auto& run) {
           return run.weights.are_equal && !run.reference_weights &&
                  run.model.size() <= most_parameters + 1;
         });
}

// The points are twins at all the given z, so that they cover what any of those makes likely.
Toys::Pool Toys::pool_of(const RunLikelihood& run, std::span<const VectorXd> around) {
  const EventModel& model = run.model;
  const std::span<const MeasuredEvent> events = model.run.events;
  const Index length = triangle(model.size());
  Pool pool{events.size(), MatrixXd(length, pool_size), VectorXd(pool_size), VectorXd(length)};
  model.rate_matrix(model.collision_of(events[0]).pair, pool.rate.data());
  VectorXd mixture = VectorXd::Zero(length);
  for (const VectorXd& z : around) mixture += monomials(z) / monomials(z).dot(pool.rate);

  Uniform uniform(events[0].angles.phi_plus, 0);
  for (std::size_t n = 0; n < pool_size; ++n) {
    const MeasuredEvent& event = events[n * events.size() / pool_size];
    const Twins twins(model, around[n % around.size()], event, false);
    const auto point = static_cast<Index>(n);
    model.event_matrix(model.collision_of(event).pair, twins.draw(uniform).value_or(event),
                       &pool.matrices(0, point));
    pool.standard[point] = 1 / mixture.dot(pool.matrices.col(point));
  }
  pool.standard /= pool.standard.sum();
  pool.rate = pool.matrices.lazyProduct(pool.standard);
  return pool;
}

Toys::Toys(const Estimator& estimator, std::span<const State> summits) {
  const Likelihood& likelihood = estimator.likelihood();
  fingerprint_ = likelihood.runs().front().model.run.events[0].angles.phi_plus;
  count_ =
      static_cast<std::size_t>(std::min(most_toys, events_of_toys / likelihood.effective_events()));
  std::vector<VectorXd> around;
  for (const State& summit : summits) {
    const MatrixXd errors =
        inverse_cholesky(likelihood.effective_events() * summit.likelihood().curvature).value();
    for (Index k = 0; k < errors.rows(); ++k) {
      for (const double step : {-2, 2})
        around.emplace_back(summit.z + step * errors.row(k).transpose());
    }
  }
  for (const RunLikelihood& run : likelihood.runs()) pools_.push_back(pool_of(run, around));
  const Index n = around.front().size();
  mirror_.resize(n, n + 1);
  mirror_.col(0) = mirror_of(VectorXd::Zero(n), likelihood, estimator.points());
  for (Index k = 0; k < n; ++k) {
    mirror_.col(k + 1) =
        mirror_of(VectorXd::Unit(n, k), likelihood, estimator.points()) - mirror_.col(0);
  }
}

std::vector<double> Toys::deviances(const VectorXd& z, const VectorXd& row) const {
  std::vector<std::vector<Index>> urns;
  std::vector<std::size_t> run_of;
  for (const Pool& pool : pools_) {
    run_of.insert(run_of.end(), pool.events, urns.size());
    urns.push_back(
        urn_of(pool.matrices.transpose().lazyProduct(monomials(z)).cwiseProduct(pool.standard)));
  }
  Uniform uniform(fingerprint_ + z.sum(), 1);
  const auto draw = [&](std::size_t event, double* g, double* gamma) {
    const Pool& pool = pools_[run_of[event]];
    const Index point = urns[run_of[event]][static_cast<std::size_t>(uniform() * urn_size)];
    VectorXd::Map(g, pool.rate.size()) = pool.matrices.col(point);
    VectorXd::Map(gamma, pool.rate.size()) = pool.rate;
  };

  const Index n = z.size();
  const auto events = static_cast<double>(run_of.size());
  const MatrixXd all = MatrixXd::Identity(n, n), others = across(row);
  const auto mirrored = [&](const VectorXd& of) -> VectorXd {
    return mirror_.col(0) + mirror_.rightCols(n).lazyProduct(of);
  };
  std::vector<double> result(count_);
  for (double& deviance : result) {
    const LogSum toy(n + 1, std::vector<double>(run_of.size(), 1), draw, 1);
    const Top held = climb(toy, events, z, others), near = climb(toy, events, held.z, all);
    const Top far = climb(toy, events, mirrored(near.z), all);
    double best_held = held.height;
    if (far.height > best_held && (far.z - near.z).squaredNorm() * events > 0.1) {
      const VectorXd start =
          z + others.lazyProduct(others.transpose().lazyProduct(far.z - z).eval());
      best_held = std::max(best_held, climb(toy, events, start, others).height);
    }
    deviance = 2 * (std::max({near.height, far.height, best_held}) - best_held);
  }
  std::sort(result.begin(), result.end());
  return result;
}

}  // namespace tgcscan
