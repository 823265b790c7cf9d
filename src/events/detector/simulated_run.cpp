#include "events/detector/simulated_run.hpp"

#include <algorithm>
#include <cmath>

#include "events/detector/seen.hpp"
#include "events/estimate.hpp"
#include "events/polarisation.hpp"
#include "events/production.hpp"
#include "inference/parallel.hpp"
#include "integrate/lattice_events.hpp"
#include "integrate/tuning.hpp"

namespace tgcscan {
namespace {

using tuning::replicas;
constexpr auto n_observables = static_cast<Index>(n_couplings);
/// Simulated events for each effective one of the data: the range for the check, and the limit.
constexpr double fewest_for_the_check = 3, most_for_the_check = 24, most_events = 256;
/// Within that range, the check goes on until no bin's variance grows by more than this share.
constexpr double noise_of_a_bin = 0.6;

Directions with_polarisation(const Basis& basis, const FitInput& run) {
  const Index n = std::ssize(basis.parameters);
  const Directions own = directions_of(basis, run, MatrixXd::Identity(n, n));
  const Directions scaling = scaling_of_right_amplitude(run);
  Directions both{MatrixXd(n_couplings, n + 1), MatrixXd(n_couplings, n + 1)};
  both.nominal << own.nominal, scaling.nominal;
  both.drift << own.drift, scaling.drift;
  return both;
}

/// Other symmetry classes than those of the parameters tell nothing about them.
std::vector<std::size_t> slots_for(const Basis& basis, const Visibilities& visible) {
  std::vector<std::size_t> slots;
  for (std::size_t c = 0; c < n_classes; ++c) {
    if (std::ranges::count(basis.parameters, c, &Parameter::symmetry_class) == 0) continue;
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = group.first; i < group.first + group.size; ++i) {
      if (visible[i] == Visibility::measured) slots.push_back(i);
    }
  }
  return slots;
}

/// The largest variance of a simulated bin, over that which one event of the data would have.
double worst_bin_noise(const FeatureMeans& looks, const VectorXd& p) {
  const VectorXd shares = looks.expected().at(p).means;
  const MatrixXd noise = looks.noise(p);
  double worst = 0;
  for (Index bin = n_observables; bin < shares.size(); ++bin) {
    if (shares[bin] > 0) worst = std::max(worst, noise.row(bin).squaredNorm() / shares[bin]);
  }
  return worst;
}

/// Σ w f fᵀ, for the columns f.
MatrixXd second_moment(const MatrixXd& columns, const VectorXd& weights) {
  return MatrixXd(columns * weights.asDiagonal()) * MatrixXd(columns.transpose());
}

/// The check takes the weights for even. So lighter events than this are dropped at random, and
/// those that stay get this share.
double heavy_share(const Weights& weights) {
  if (weights.are_equal) return 0;
  double cubes = 0;
  for (const double share : weights.shares) cubes += std::abs(share) * share * share;
  return cubes * weights.effective_events;
}

/// Over a part of the data. The columns f are 1, and then the fitted observables.
struct DataSums {
  MatrixXd moments;          ///< Σ w f fᵀ
  MatrixXd squared_moments;  ///< Σ w² f fᵀ
  VectorXd looks;            ///< with the evened weights, as are the next two
  double weight = 0;
  double squares = 0;
};

}  // namespace

SimulatedRun::SimulatedRun(const FitInput& input, const Basis& basis, std::size_t threads)
    : run(input),
      weights(run.events),
      threads_(threads),
      model_(run, run.beams, with_polarisation(basis, run)),
      own_({{run.sqrt_s, run.beams}, run.measurement, &basis}, simulation_tolerance),
      all_({{run.sqrt_s, run.beams}, run.measurement}, simulation_tolerance),
      slots_(slots_for(basis, own_.visible)),
      negative_share_(has_expected_charges(weights, {}) ? 0.5 : weights.negative_share),
      // Each sample gets its own simulation, so that their fits are independent.
      first_replica_(static_cast<std::size_t>(0x1p30 * Uniform(run.events[0].sqrt_s, 0)())),
      kept_(replicas) {
  check_charges(basis, weights, {});
  parallel_for(replicas, threads_,
               [&](std::size_t r, const Heartbeat&) { kept_[r] = simulated(r, 0, 0); });
  aim_viewfinder();
  simulate();
  read_data();
}

SimulatedRun::Batch SimulatedRun::simulated(std::size_t replica, std::size_t round,
                                            std::size_t part) const {
  const Index length = triangle(model_.size());
  Batch batch;
  for (const auto& [collision, angles, noise] :
       lattice_events(own_, first_replica_ + replica, round, part)) {
    const auto& [pair, doppler, weight] = collision;
    const Fermions fermions = laboratory_momenta(collision, angles);
    MeasuredEvent truth{angles,
                        weight,
                        0,
                        pair.sqrt_s,
                        doppler,
                        pair.r_minus * pair.sqrt_s,
                        pair.r_plus * pair.sqrt_s};
    for (const int charge : {-1, 1}) {
      const double share = charge < 0 ? negative_share_ : 1 - negative_share_;
      const SeenEvent seen = smeared(seen_part(fermions, charge), run.measurement->detector, noise);
      if (share == 0 || !passes(own_.cuts(), seen)) continue;
      batch.seen.push_back(seen);
      batch.matrices.resize(batch.matrices.size() + length);
      double* const matrix = &batch.matrices[batch.matrices.size() - length];
      truth.lepton_charge = charge;
      const double s0 = model_.event_matrix(pair, truth, matrix);
      VectorXd::Map(matrix, length) *= share * weight * s0;
    }
  }
  batch.observables = fitted_observables(batch.seen);
  return batch;
}

MatrixXd SimulatedRun::fitted_observables(std::span<const SeenEvent> events) const {
  const std::vector<Vector> all = seen_observables(own_, events);
  MatrixXd columns(slots_.size(), events.size());
  for (Index n = 0; n < columns.cols(); ++n) {
    for (Index k = 0; k < columns.rows(); ++k) columns(k, n) = all[n][slots_[k]];
  }
  return columns;
}

std::vector<Look> SimulatedRun::looks_of(std::span<const SeenEvent> events) const {
  const std::vector<Vector> observables = seen_observables(all_, events);
  std::vector<Look> looks(events.size());
  for (std::size_t n = 0; n < events.size(); ++n)
    looks[n] = viewfinder().look_at(events[n], observables[n]);
  return looks;
}

void SimulatedRun::aim_viewfinder() {
  constexpr std::size_t least_events = 1000, pilot_events = 8192;
  const auto length = static_cast<std::size_t>(triangle(model_.size()));
  std::vector<SeenEvent> pilot;
  std::vector<double> rates;
  for (const Batch& batch : kept_) {
    if (pilot.size() >= pilot_events) break;
    pilot.insert(pilot.end(), batch.seen.begin(), batch.seen.end());
    for (std::size_t n = 0; n < batch.seen.size(); ++n) rates.push_back(batch.matrices[n * length]);
  }
  if (pilot.size() < least_events)
    throw InputError("the cuts leave too few events to simulate the detector; loosen them");
  viewfinder_.emplace(run.sqrt_s, pilot, seen_observables(all_, pilot), rates,
                      weights.effective_events);
}

void SimulatedRun::tally(const Batch& batch, std::size_t replica) {
  MeanForms &fitted = fitted_.replicas[replica], &compared = compared_.replicas[replica];
  for (Index n = 0; n < batch.observables.cols(); ++n) {
    const double* const matrix = &batch.matrices[n * triangle(model_.size())];
    fitted.add_rate(matrix);
    for (Index k = 0; k < batch.observables.rows(); ++k)
      fitted.add_feature(k, batch.observables(k, n), matrix);
    if (batch.looks.empty()) continue;
    const Look& look = batch.looks[n];
    compared.add_rate(matrix);
    for (Index i = 0; i < n_observables; ++i) compared.add_feature(i, look.observables[i], matrix);
    for (const Index bin : look.bins) compared.add_feature(bin, 1, matrix);
  }
}

void SimulatedRun::simulate() {
  const Index parameters = model_.size() - 1;
  fitted_.replicas.assign(replicas, {parameters, std::ssize(slots_)});
  compared_.replicas.assign(replicas, {parameters, viewfinder().features()});
  parallel_for(replicas, threads_, [&](std::size_t r, const Heartbeat&) {
    kept_[r].looks = looks_of(kept_[r].seen);
    tally(kept_[r], r);
    kept_[r].seen = std::vector<SeenEvent>();
  });
  double first_events = 0;
  for (const Batch& batch : kept_) first_events += static_cast<double>(batch.looks.size());

  const VectorXd zero = VectorXd::Zero(parameters);
  const MatrixXd white = whitening(fitted_covariance(zero));
  const double events = weights.effective_events;
  bool check_needs_more = true;
  for (std::size_t round = 1;; ++round) {
    noise_share_ = events * (white * fitted_.noise(zero)).squaredNorm() /
                   static_cast<double>(std::max<Index>(white.rows(), 1));
    const double done = first_events * static_cast<double>(lattice_parts(round));
    check_needs_more = check_needs_more && done < most_for_the_check * events &&
                       (done < fewest_for_the_check * events ||
                        events * worst_bin_noise(compared_, zero) > noise_of_a_bin);
    if ((meets_tolerance() && !check_needs_more) || done >= most_events * std::max(events, 1e4) ||
        round == tuning::sampling_rounds) {
      return;
    }
    parallel_for(replicas, threads_, [&](std::size_t r, const Heartbeat&) {
      for (std::size_t part = 0; part < lattice_parts(round); ++part) {
        Batch batch = simulated(r, round, part);
        if (check_needs_more) batch.looks = looks_of(batch.seen);
        tally(batch, r);
      }
    });
  }
}

bool SimulatedRun::meets_tolerance() const {
  return noise_share_ / 2 <= run.measurement->tolerance.value_or(simulation_tolerance);
}

void SimulatedRun::read_data() {
  constexpr std::size_t blocks = 16, chunk = 2048;
  const Index size = std::ssize(slots_) + 1;
  const VectorXd centre = fitted_.expected().at(VectorXd::Zero(model_.size() - 1)).means;
  const double heavy = heavy_share(weights);
  std::vector<DataSums> sums(blocks, {MatrixXd::Zero(size, size), MatrixXd::Zero(size, size),
                                      VectorXd::Zero(viewfinder().features())});
  parallel_for(blocks, threads_, [&](std::size_t block, const Heartbeat&) {
    Uniform uniform(run.events[0].sqrt_s, block + 1);
    DataSums& sum = sums[block];
    for (std::size_t first = block * chunk; first < run.events.size(); first += blocks * chunk) {
      std::vector<SeenEvent> seen(std::min(chunk, run.events.size() - first));
      for (std::size_t n = 0; n < seen.size(); ++n) seen[n] = seen_in(run.events[first + n]);
      const VectorXd shares = VectorXd::Map(&weights.shares[first], std::ssize(seen));
      MatrixXd columns = MatrixXd::Ones(size, shares.size());
      columns.bottomRows(size - 1) = fitted_observables(seen).colwise() - centre;
      sum.moments += second_moment(columns, shares);
      sum.squared_moments += second_moment(columns, shares.cwiseAbs2());

      const std::vector<Look> looks = looks_of(seen);
      for (Index n = 0; n < shares.size(); ++n) {
        if (std::abs(shares[n]) < heavy * uniform()) continue;
        const double share = std::copysign(std::max(std::abs(shares[n]), heavy), shares[n]);
        sum.weight += share;
        sum.squares += share * share;
        sum.looks.head(n_observables) +=
            share * VectorXd::Map(looks[n].observables.data(), n_observables);
        for (const Index bin : looks[n].bins) sum.looks[bin] += share;
      }
    }
  });
  DataSums& all = sums[0];
  for (std::size_t block = 1; block < blocks; ++block) {
    all.moments += sums[block].moments;
    all.squared_moments += sums[block].squared_moments;
    all.looks += sums[block].looks;
    all.weight += sums[block].weight;
    all.squares += sums[block].squares;
  }

  MatrixXd about_mean = MatrixXd::Identity(size, size).bottomRows(size - 1);
  about_mean.col(0) = -all.moments.col(0).tail(size - 1);
  const MatrixXd transposed = about_mean.transpose();
  sample_covariance_ = about_mean * all.moments * transposed;
  covariance_of_mean_ = about_mean * all.squared_moments * transposed;
  fitted_.measured = centre - about_mean.col(0);
  fitted_.events = weights.effective_events;
  compared_.measured = all.looks / all.weight;
  compared_.events = all.weight * all.weight / all.squares;
}

/// Of the kept events, batch by batch. Together they sum to 1.
std::vector<VectorXd> SimulatedRun::shares_at(const VectorXd& p) const {
  // xᵀ G x is the product of the lower triangle of G with these.
  VectorXd x(model_.size()), powers(triangle(x.size()));
  x << 1, p;
  MatrixXd products = 2 * x * x.transpose();
  products.diagonal() /= 2;
  pack(products, powers.data());

  std::vector<VectorXd> shares;
  double total = 0;
  for (const Batch& batch : kept_) {
    const auto matrices =
        MatrixXd::Map(batch.matrices.data(), powers.size(), batch.observables.cols());
    total += shares.emplace_back(matrices.transpose().lazyProduct(powers)).sum();
  }
  for (VectorXd& part : shares) part /= total;
  return shares;
}

MatrixXd SimulatedRun::fitted_covariance(const VectorXd& p) const {
  const std::vector<VectorXd> shares = shares_at(p);
  VectorXd mean = VectorXd::Zero(std::ssize(slots_));
  MatrixXd covariance = MatrixXd::Zero(mean.size(), mean.size());
  for (std::size_t r = 0; r < replicas; ++r) mean += kept_[r].observables * shares[r];
  for (std::size_t r = 0; r < replicas; ++r)
    covariance += second_moment(kept_[r].observables.colwise() - mean, shares[r]);
  return covariance;
}

MatrixXd SimulatedRun::fitted_whitening(const VectorXd& p) const {
  // The observables have long tails, so the sample only tells what its weights do to the error.
  const MatrixXd white = whitening(fitted_covariance(p));
  const auto between = [](const MatrixXd& map, const MatrixXd& m) -> MatrixXd {
    return map * m * MatrixXd(map.transpose());
  };
  const auto to_unit = inverse_cholesky(between(white, sample_covariance_));
  const bool sample_tells =
      to_unit && fitted_.events >= least_events_per_parameter * static_cast<double>(white.rows());
  const MatrixXd scatter =
      sample_tells ? between(*to_unit * white, covariance_of_mean_)
                   : MatrixXd(MatrixXd::Identity(white.rows(), white.rows()) / fitted_.events);
  return whitening(scatter + gram_matrix((white * fitted_.noise(p)).transpose())) * white;
}

MatrixXd SimulatedRun::compared_covariance(const VectorXd& p) const {
  const std::vector<VectorXd> shares = shares_at(p);
  const Index size = viewfinder().features(), bins = size - n_observables;
  VectorXd mean = VectorXd::Zero(size);
  MatrixXd second = MatrixXd::Zero(size, size);
  for (std::size_t r = 0; r < replicas; ++r) {
    MatrixXd columns(n_observables, shares[r].size());
    for (Index n = 0; n < columns.cols(); ++n) {
      const Look& look = kept_[r].looks[n];
      std::copy(look.observables.begin(), look.observables.end(), &columns(0, n));
      for (const Index bin : look.bins) {
        mean[bin] += shares[r][n];
        second.col(bin).head(n_observables) += shares[r][n] * columns.col(n);
      }
    }
    mean.head(n_observables) += columns * shares[r];
    second.topLeftCorner(n_observables, n_observables) += second_moment(columns, shares[r]);
  }
  second.bottomLeftCorner(bins, n_observables) =
      second.topRightCorner(n_observables, bins).transpose();
  second.diagonal().tail(bins) = mean.tail(bins);
  return second - mean * mean.transpose();
}

Evidence SimulatedRun::evidence(const Basis& basis, MatrixXd root) const {
  MatrixXd blind = MatrixXd::Zero(n_observables, n_observables);
  Index count = 0;
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t j = 0; j < group.size; ++j) {
      if (own_.visible[group.first + j] == Visibility::measured) continue;
      // Effects are in the LR couplings, unless the coordinates span just this basis.
      for (std::size_t i = 0; i < group.size; ++i) {
        blind(static_cast<Index>(group.first + i), count) =
            own_.coordinates.is_vertex_basis ? own_.coordinates.at_reference[c][i][j]
                                             : static_cast<double>(i == j);
      }
      ++count;
    }
  }
  return evidence_with_root(std::move(root), own_.effects(basis), blind.leftCols(count));
}

}  // namespace tgcscan
