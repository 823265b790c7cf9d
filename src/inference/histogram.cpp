// Equation numbers are those of docs/integration.md.
#include "inference/histogram.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiment/tagging.hpp"
#include "inference/leverage.hpp"
#include "inference/profile.hpp"
#include "inference/replicas.hpp"
#include "inference/shape_errors.hpp"
#include "integrate/bin_sums.hpp"

namespace tgcscan {
namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
/// After so many rounds, a second or two, a direction that is weaker than the tolerance and still
/// inaccurate is given up. Its error could take a minute, and would be of no use.
constexpr std::size_t patient_rounds = 8;

/// σ₁ − σ₀ s̄ in each row, where s̄ is the slope of all rows together.
MatrixXd centred(const MatrixXd& rates) {
  MatrixXd sigma1 = rates.rightCols(rates.cols() - 1);
  if (rates.col(0).sum() == 0) return sigma1;
  return sigma1 - rates.col(0).lazyProduct(sigma1.colwise().sum().eval()) / rates.col(0).sum();
}

/// Eq. (H2), for `exposure` events per fb.
NoisyRoot shape_root(const Replicas& rates, double exposure) {
  const Replicas inside =
      mapped(rates, [](const MatrixXd& all) { return all.topRows(all.rows() - 1); });
  const MatrixXd mean = mean_of(inside), signal = centred(mean);
  const VectorXd inverse = (mean.col(0).array() > 0).select(mean.col(0).cwiseInverse(), 0);
  const VectorXd scale = (exposure * inverse).cwiseSqrt();
  // To first order in a replica's deviation, since its own bin may be empty.
  const auto own_root = [&](const MatrixXd& replica) -> MatrixXd {
    const VectorXd growth = replica.col(0).cwiseProduct(inverse) / 2;
    return scale.asDiagonal() * MatrixXd(centred(replica) - growth.asDiagonal() * signal);
  };
  return {scale.asDiagonal() * signal, noise_of(mapped(inside, own_root))};
}

/// The integration errors of σ₁/σ₀ in a bin that is not empty, for each parameter.
std::vector<double> slope_errors_in(const Replicas& rates, Index bin) {
  const Replicas own = mapped(rates, [&](const MatrixXd& all) { return all.row(bin).transpose(); });
  const VectorXd mean = mean_of(own);
  const VectorXd errors = errors_of(mapped(own, [&](const MatrixXd& replica) -> MatrixXd {
    return (replica - replica(0) / mean(0) * mean) / mean(0);
  }));
  // The slopes of a handful of events can agree by chance, and that of a single one always does.
  const bool enough = errors_of(own)(0) < mean(0) / 3 &&
                      std::ranges::all_of(own, [](const MatrixXd& one) { return one(0) > 0; });
  std::vector<double> result;
  for (Index q = 1; q < mean.size(); ++q)
    result.push_back(enough || mean(q) == 0 ? errors(q) : infinite);
  return result;
}

class HistogramMaker {
 public:
  HistogramMaker(const HistogramRequest& request, const Problem& problem, const Binning& binning,
                 ForecastResult optimal)
      : problem_(problem),
        binning_(binning),
        effects_(problem.effects(request.basis)),
        t_(PlanProfile(optimal.planned.runs, {}).total.covariance_root),
        bins_(binning.bins() + 1) {
    result_.optimal = std::move(optimal);
    result_.tolerance = problem.tolerance;
  }

  Histogram run(const Resources& for_rates, const Resources& for_shares) {
    const double of_rates = refine(
        [&](const LatticePart& part, const Heartbeat& heartbeat) {
          return sum_rates(problem_, binning_, effects_, part, heartbeat);
        },
        [&](const Replicas& rates) {
          const double of_bins = take_rates(rates);
          return std::max(of_bins, take_errors(rates));
        },
        problem_.tolerance, for_rates);
    result_.integration_error =
        std::max({of_rates, find_shares(for_shares), result_.optimal.integration_error});
    result_.edges = binning_.edges();
    result_.bins.assign(bins_.begin(), bins_.end() - 1);
    result_.outside = bins_.back();
    return result_;
  }

 private:
  /// Stores the cross sections and slopes, and returns their error.
  double take_rates(const Replicas& rates) {
    const MatrixXd mean = mean_of(rates);
    const Index n = mean.cols() - 1;
    const double total = mean.col(0).sum();
    const double average = mean.col(0).head(mean.rows() - 1).mean();
    if (average == 0) throw InputError("the range holds no events, or too few to integrate");
    // In these units the optimal observables have the variance 1.
    const MatrixXd whitening = std::sqrt(problem_.events(total)) * t_;
    const Replicas slopes =
        mapped(rates, [&](const MatrixXd& own) { return MatrixXd(centred(own) * whitening); });
    const VectorXd sizes = mean_of(slopes).rowwise().norm(), slope_errors = errors_of(slopes);
    const VectorXd errors =
        errors_of(mapped(rates, [](const MatrixXd& own) { return own.col(0); }));
    const double directions = std::sqrt(static_cast<double>(std::max<Index>(t_.cols(), 1)));

    double worst = 0;
    for (Index b = 0; b < mean.rows(); ++b) {
      const double sigma = mean(b, 0), scale = std::max(sigma, average);
      Bin& bin = bins_[b];
      bin.cross_section = sigma;
      bin.cross_section_error = errors(b);
      bin.rate_slopes.assign(n, undefined);
      bin.rate_slope_errors.assign(n, undefined);
      if (sigma <= 0) continue;
      bin.rate_slope_errors = slope_errors_in(rates, b);
      for (Index p = 0; p < n; ++p) bin.rate_slopes[p] = mean(b, 1 + p) / sigma + effects_.rates[p];
      worst = std::max(
          {worst, errors(b) / scale, slope_errors(b) / std::max(sizes(b), directions * scale)});
    }
    return worst;
  }

  /// Stores the errors from the shape, and returns what the tolerance bounds of them.
  double take_errors(const Replicas& rates) {
    const Constraints& optimal = result_.optimal.planned.constraints;
    const NoisyRoot root = shape_root(rates, problem_.events(1));
    const bool patient = ++rounds_ <= patient_rounds;
    const auto errors_within = [&](const MatrixXd& t) {
      const ShapeErrors all = shape_errors(root, t);
      const bool accurate = all.accuracy <= shape_error_margin * problem_.tolerance;
      return patient || accurate ? all : shape_errors(root, t, problem_.tolerance);
    };
    const ShapeErrors free = errors_within(t_);
    result_.rank = free.rank;
    result_.errors_accuracy = free.accuracy;
    result_.errors = optimal.errors;
    result_.errors_alone = optimal.errors_alone;
    double doubt = free.doubt;
    // Only the errors of the two integrations could let a histogram beat the optimum.
    for (Index p = 0; p < t_.rows(); ++p) {
      result_.errors[p] = std::max(optimal.errors[p], free.errors[p]);
      if (std::isinf(optimal.errors_alone[p])) continue;
      const ShapeErrors alone =
          errors_within(optimal.errors_alone[p] * VectorXd::Unit(t_.rows(), p));
      result_.errors_alone[p] = std::max(optimal.errors_alone[p], alone.errors[p]);
      result_.errors_accuracy = std::max(result_.errors_accuracy, alone.accuracy);
      doubt = std::max(doubt, alone.doubt);
    }
    return std::max(result_.errors_accuracy / shape_error_margin, doubt);
  }

  /// Stores the shares, Eq. (H5), and returns their error.
  double find_shares(const Resources& resources) {
    if (t_.cols() == 0) {
      for (Bin& bin : bins_) bin.information_share = undefined;
      return 0;
    }
    const MatrixXd v = gram_matrix((coordinate_effects(effects_, problem_) * t_).transpose());
    Blocks metric{};
    for (std::size_t c = 0; c < n_classes; ++c) {
      const auto first = static_cast<Index>(symmetry_classes[c].first);
      const auto size = static_cast<Index>(symmetry_classes[c].size);
      for (Index i = 0; i < size; ++i) {
        for (Index j = 0; j < size; ++j) metric[c][i][j] = v(first + i, first + j);
      }
    }
    const auto shares_of = [&](const MatrixXd& moments) -> MatrixXd {
      const Index n = moments.cols() - 2;
      const MatrixXd first = moments.rightCols(n);
      const MatrixXd mean = first.colwise().sum().transpose() / moments.col(0).sum();
      const MatrixXd pull = MatrixXd(v.topLeftCorner(n, n)) * mean;
      const MatrixXd traces = moments.col(1) - 2 * MatrixXd(first * pull) +
                              mean.cwiseProduct(pull).sum() * moments.col(0);
      return traces / traces.sum();
    };
    return refine(
        [&](const LatticePart& part, const Heartbeat& heartbeat) {
          return sum_second_moments(problem_, binning_, metric, part, heartbeat);
        },
        [&](const Replicas& moments) {
          const MatrixXd shares = shares_of(mean_of(moments));
          for (Index b = 0; b < shares.rows(); ++b) bins_[b].information_share = shares(b) + 0.0;
          const VectorXd errors = errors_of(mapped(moments, shares_of));
          return errors.allFinite() ? errors.maxCoeff() : infinite;
        },
        problem_.tolerance, resources);
  }

  const Problem& problem_;
  const Binning& binning_;
  Effects effects_;
  MatrixXd t_;             ///< T Tᵀ is the optimal covariance
  std::vector<Bin> bins_;  ///< the last lies outside the range
  Histogram result_;
  std::size_t rounds_ = 0;
};

}  // namespace

double Histogram::cross_section() const {
  double sum = outside.cross_section;
  for (const Bin& bin : bins) sum += bin.cross_section;
  return sum;
}

double Histogram::events() const {
  const RunYield& run = optimal.planned.runs.front();
  return run.events() * cross_section() / run.point.moments.cross_section;
}

Histogram compute_histogram(const HistogramRequest& request, const Resources& resources) {
  const ValidMeasurement& measurement = request.plan.measurement;
  if (measurement.has_detector() || tags_partly(measurement)) {
    throw InputError(
        "a histogram is of true momenta, with the jets either folded or, in the channel "
        "semileptonic-tagged, told apart; leave out the resolutions and the jet tagging");
  }
  const Experiment experiment(request.plan.run, measurement, &request.basis);
  require_events(experiment);
  const Binning binning(experiment, request.variable, request.bins, request.range);
  const Problem problem(experiment, measurement->tolerance.value_or(histogram_tolerance));
  ForecastResult optimal =
      compute_forecast({{request.plan}, request.basis}, stage_of(resources, 0, 0.3));
  return HistogramMaker(request, problem, binning, std::move(optimal))
      .run(stage_of(resources, 0.3, 0.9), stage_of(resources, 0.9, 1));
}

}  // namespace tgcscan
