#include "events/detector/seen_check.hpp"

#include <fmt/core.h>

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace tgcscan {
namespace {

constexpr auto n_observables = static_cast<Index>(n_couplings);

/// The data against the simulation at one point.
class Contrast {
 public:
  Contrast(const SimulatedRun& run, const VectorXd& p)
      : prediction(run.compared().expected().at(p)),
        excess(run.compared().measured - prediction.means),
        covariance(run.compared_covariance(p) / run.compared().events),
        noise_(run.compared().noise(p)) {}

  const Prediction prediction;
  const VectorXd excess;
  const MatrixXd covariance;  ///< of the data's means

  /// The rows that pick some features.
  MatrixXd rows(Index first, Index count) const {
    return MatrixXd::Identity(excess.size(), excess.size()).middleRows(first, count);
  }

  /// The noise of a lattice lies mostly along a few directions, which the replicas show. They are
  /// too few to show the rest, so their mean noise is also added in all directions.
  MatrixXd whitened(const MatrixXd& rows) const {
    MatrixXd white = whitening(rows * covariance * MatrixXd(rows.transpose())) * rows;
    if (white.rows() == 0) return white;
    MatrixXd total = gram_matrix((white * noise_).transpose());
    total.diagonal().array() += 1 + total.diagonal().mean();
    return whitening(total) * white;
  }

  /// What is left of the excess in these rows, once the `slopes` have explained all they can.
  SeenTest test(const MatrixXd& rows, const MatrixXd& slopes, std::string finding) const {
    const MatrixXd white = whitened(rows), columns = white * slopes;
    const MatrixXd explained = whitening(gram_matrix(columns)) * MatrixXd(columns.transpose());
    const VectorXd pulls = white * excess;
    return {pulls.squaredNorm() - (explained * pulls).squaredNorm(),
            white.rows() - explained.rows(), std::move(finding)};
  }

 private:
  MatrixXd noise_;
};

std::string worst_bin(const Contrast& contrast, const Viewfinder& viewfinder,
                      std::size_t variable) {
  const std::vector<float>& edges = viewfinder.edges(variable);
  std::size_t worst = 0;
  double largest = 0;
  for (std::size_t bin = 0; bin <= edges.size(); ++bin) {
    const Index i = viewfinder.first_bin(variable) + static_cast<Index>(bin);
    const double pull = contrast.excess[i] / std::sqrt(contrast.covariance(i, i));
    if (!(std::abs(pull) > std::abs(largest))) continue;
    largest = pull;
    worst = bin;
  }
  std::string range = fmt::format("below {:.4g}", edges.front());
  if (worst == edges.size()) {
    range = fmt::format("above {:.4g}", edges.back());
  } else if (worst > 0) {
    range = fmt::format("between {:.4g} and {:.4g}", edges[worst - 1], edges[worst]);
  }
  const auto& [name, unit, cause] = seen_variables()[variable];
  return fmt::format("too {} events have {} {}{}. Likely cause: {}", largest > 0 ? "many" : "few",
                     name, range, unit, cause);
}

}  // namespace

double SeenTest::p_value() const {
  if (degrees <= 0 || !(chi2 > 0)) return 1;
  return boost::math::gamma_q(static_cast<double>(degrees) / 2, chi2 / 2);
}

MatrixXd compared_whitening(const SimulatedRun& run, const VectorXd& p) {
  const Contrast contrast(run, p);
  return contrast.whitened(contrast.rows(0, n_observables)).leftCols(n_observables);
}

SeenComparison compare(const SimulatedRun& run, const VectorXd& p, const MatrixXd& t) {
  const Contrast contrast(run, p);
  const MatrixXd slopes = contrast.prediction.slopes * t;
  const MatrixXd observables = contrast.rows(0, n_observables);
  std::vector<SeenTest> tests{contrast.test(
      observables, slopes,
      "the observables of other couplings deviate. Likely cause: couplings outside the fitted "
      "ones, a wrong polarisation, spectrum or resolution, or a hidden cut")};

  // The combinations that measure the parameters best keep those in place in each histogram's test.
  const MatrixXd white = contrast.whitened(observables);
  const MatrixXd scores = MatrixXd((white * slopes).transpose()) * white;
  const Viewfinder& viewfinder = run.viewfinder();
  for (std::size_t v = 0; v < n_seen_variables; ++v) {
    // The first bin follows from the others.
    const Index bins = std::ssize(viewfinder.edges(v));
    MatrixXd rows(scores.rows() + bins, scores.cols());
    rows << scores, contrast.rows(viewfinder.first_bin(v) + 1, bins);
    tests.push_back(contrast.test(rows, slopes, worst_bin(contrast, viewfinder, v)));
  }
  return {std::move(tests), white.leftCols(n_observables)};
}

}  // namespace tgcscan
