#include "events/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "events/acceptance.hpp"
#include "events/twins.hpp"
#include "experiment/distribution.hpp"
#include "inference/parallel.hpp"

namespace tgcscan {
namespace {

/// The part of the statistical variance that integrating the cuts may add. The errors include it.
constexpr double integration_share = 0.02;
/// They give the covariance to a few per cent.
constexpr std::size_t most_twins = 16384;
/// The paper's P, at which a fifth of the events are right-handed.
constexpr double least_right_handed = 0.65;

/// Γ, with σ(z)/σ₀ = xᵀ Γ x.
MatrixXd rate_matrix(const Moments& moments, const MatrixXd& directions) {
  const Index n = directions.cols();
  const MatrixXd transposed = directions.transpose();
  const VectorXd slopes = transposed * vector_of(moments.sigma1);
  const MatrixXd quadratic = transposed * matrix_of(moments.sigma2) * directions;
  MatrixXd rate(n + 1, n + 1);
  rate << 1, slopes.transpose() / 2, slopes / 2, quadratic;
  return rate;
}

MatrixXd constant_rate(Index size) {
  MatrixXd rate = MatrixXd::Zero(size, size);
  rate(0, 0) = 1;
  return rate;
}

/// The sin²(Θ/2) below which a twentieth of the events lie.
double forward_scale(std::span<const MeasuredEvent> events) {
  std::vector<double> values;
  const std::size_t stride = 1 + events.size() / 4096;
  for (std::size_t i = 0; i < events.size(); i += stride) {
    values.push_back((1 - events[i].angles.cos_production) / 2);
  }
  const auto low = values.begin() + std::ssize(values) / 20;
  std::nth_element(values.begin(), low, values.end());
  return *low;
}

/// Γ without the cuts and then with them, as a column for each chosen event.
MatrixXd accepted_matrices(const EventModel& model, const Representatives& chosen,
                           const AcceptanceRule& rule, std::size_t threads) {
  const Index length = triangle(model.size());
  MatrixXd matrices(2 * length, std::ssize(chosen.events));
  parallel_for(chosen.events.size(), threads, [&](std::size_t n, const Heartbeat&) {
    const MeasuredEvent& event = model.run.events[chosen.events[n]];
    const Collision collision = model.collision_of(event);
    double* const uncut = &matrices(0, static_cast<Index>(n));
    model.rate_matrix(collision.pair, uncut);
    Uniform uniform(event.angles.phi_plus, n);
    for (AcceptanceRule tried = rule; tried.angles <= 64 * rule.angles; tried.angles *= 4) {
      const auto rates = accepted_rates(collision, model.cuts(), event.seen_as(), tried, uniform);
      if (model.rate_matrix(collision.pair, rates, uncut + length)) return;
    }
    throw InputError("the cuts leave too little of the decay angles to integrate; loosen them");
  });
  return matrices;
}

/// Of the slopes at z = 0, from the differences between neighbours.
MatrixXd scatter_between(const MatrixXd& matrices, const std::vector<double>& shares, Index size) {
  const Index length = triangle(size);
  MatrixXd differences = MatrixXd::Zero(matrices.cols() / 2, size - 1);
  for (Index n = 0; n < matrices.cols(); ++n) {
    for (Index i = 1; i < size; ++i) {
      differences(n / 2, i - 1) += (n % 2 == 0 ? 2 : -2) * shares[n] *
                                   (matrices(triangle(i), n) - matrices(length + triangle(i), n));
    }
  }
  return gram_matrix(differences);
}

double worth_of(const RunLikelihood& run) {
  const auto& reference = run.reference_weights;
  return 1 / (1 / run.weights.effective_events + (reference ? 1 / reference->effective_events : 0));
}

}  // namespace

RunLikelihood::RunLikelihood(EventModel of_run, const Moments* exact, const Workload& workload)
    : model(std::move(of_run)),
      weights(model.run.events),
      reference_weights(model.run.reference.empty() ? std::nullopt
                                                    : std::optional(Weights(model.run.reference))),
      workload_(workload),
      integration_scatter_(MatrixXd::Zero(model.size() - 1, model.size() - 1)) {
  std::optional<MatrixXd> rate;
  if (reference_weights) {
    reference_ =
        sum_over(model.run.reference, reference_weights->shares, constant_rate(model.size()));
    rate = reference_->mean_matrix();
  } else if (exact != nullptr) {
    rate = rate_matrix(*exact, model.directions.nominal);
  } else if (model.run.measurement.cuts_decays()) {
    integrate_cuts();
  }
  events_ = sum_over(model.run.events, weights.shares, rate);
}

LogSum RunLikelihood::sum_over(std::span<const MeasuredEvent> events, std::vector<double> shares,
                               const std::optional<MatrixXd>& rate) const {
  const auto matrices = [this, events, rate](std::size_t i, double* g, double* gamma) {
    const WPair pair = model.collision_of(events[i]).pair;
    model.event_matrix(pair, events[i], g);
    rate ? pack(*rate, gamma) : model.rate_matrix(pair, gamma);
  };
  return {model.size(), std::move(shares), matrices, workload_.threads, workload_.events};
}

void RunLikelihood::integrate_cuts() {
  const std::span<const MeasuredEvent> events = model.run.events;
  const double scale = forward_scale(events);
  const std::size_t most = std::max<std::size_t>(events.size() / 128, 32) * 2;
  for (std::size_t count = 32;;) {
    Representatives chosen = representatives(events, weights, count);
    // More angles too, since each ratio of two estimates has a bias that more events do not lower.
    const auto angles = static_cast<std::size_t>(10 * std::pow(count, 0.25));
    const MatrixXd matrices = accepted_matrices(model, chosen, {angles, scale}, workload_.threads);
    integration_scatter_ = scatter_between(matrices, chosen.shares, model.size());
    // In z, an event's information is about 1 at most.
    const double excess =
        integration_scatter_.diagonal().maxCoeff() * weights.effective_events / integration_share;
    if (excess > 1 && count < most) {
      const double factor = std::clamp(std::pow(excess, 0.6), 2.0, 32.0);
      count = std::min(2 * static_cast<std::size_t>(factor * static_cast<double>(count) / 2), most);
      continue;
    }
    const Index length = triangle(model.size());
    acceptance_.emplace(
        model.size(), std::move(chosen.shares),
        [matrices, length](std::size_t n, double* uncut, double* cut) {
          std::copy_n(&matrices(0, static_cast<Index>(n)), length, uncut);
          std::copy_n(&matrices(length, static_cast<Index>(n)), length, cut);
        },
        workload_.threads);
    return;
  }
}

SampleMeans RunLikelihood::means_at(const VectorXd& z) const {
  SampleMeans means = events_.value().means_at(z);
  if (acceptance_) means.mean.add(1, acceptance_->at(z));
  return means;
}

MatrixXd RunLikelihood::standard_covariance() const {
  const VectorXd zero = VectorXd::Zero(model.size() - 1);
  if (reference_) return reference_->means_at(zero).covariance;

  // Twins of one collision share most of the work.
  constexpr std::size_t block_size = 1024, each = 4;
  const std::size_t blocks =
      std::min(zero.size() + 2 * model.run.events.size() / block_size, most_twins / block_size);
  const Representatives chosen =
      representatives(model.run.events, weights, blocks * block_size / each);
  // The right-handed observables peak where right-handed events lie, which would be too rare.
  const double own = polarisation_parameter(model.run.beams);
  const EventModel enriched(
      model.run, beams_with_parameter(own == -1 ? own : std::max(own, least_right_handed)),
      model.directions);
  const Index size = model.size();
  // Σ w (1, O) (1, O)ᵀ
  std::vector<MatrixXd> sums(blocks, MatrixXd::Zero(size, size));
  parallel_for(blocks, workload_.threads, [&](std::size_t block, const Heartbeat&) {
    Uniform uniform(model.run.events[0].angles.cos_plus, block);
    VectorXd rate(triangle(size)), o = VectorXd::Ones(size);
    MatrixXd sum = sums[block];
    for (std::size_t n = block * block_size / each; n < (block + 1) * block_size / each; ++n) {
      const MeasuredEvent& event = model.run.events[chosen.events[n]];
      const WPair pair = model.collision_of(event).pair;
      model.rate_matrix(pair, rate.data());
      const Twins twins(enriched, zero, event, false);
      for (std::size_t t = 0; t < each; ++t) {
        const MeasuredEvent twin = twins.draw(uniform).value_or(event);
        const Complex mixing = model.density.mixing(twin.angles.azimuth);
        Intensity s;
        double drawn = 0;
        for (const PerHand<Amplitude>& linear :
             Readings(pair, twin, DecayDirections(twin.angles), model.run.tagged())) {
          s += intensity(linear, model.density, mixing, {});
          const PerHand<Complex> a{linear.left.standard, linear.right.standard};
          drawn += overlap(a, partners(enriched.density, 0, a));
        }
        const Vector slopes = model.pulled_back(pair, s.gradient);
        for (Index i = 1; i < size; ++i) o[i] = slopes[i - 1] / s.value - 2 * rate[triangle(i)];
        sum += (chosen.shares[n] * s.value / drawn * o).lazyProduct(o.transpose());
      }
    }
    sums[block] = sum;
  });
  for (std::size_t block = 1; block < blocks; ++block) sums[0] += sums[block];
  const MatrixXd moments = sums[0] / sums[0](0, 0);
  const VectorXd mean = moments.col(0).tail(size - 1);
  return moments.bottomRightCorner(size - 1, size - 1) - mean.lazyProduct(mean.transpose());
}

double RunLikelihood::events_between(const VectorXd& from, const VectorXd& to) const {
  const auto inverse_events = [&](const LogSum& sum, const Weights& of) {
    if (of.are_equal) return 1 / of.effective_events;
    const auto [once, twice] = sum.squared_changes(from, to);
    return once > 0 ? twice / once : 1 / of.effective_events;
  };
  return 1 / (inverse_events(events_.value(), weights) +
              (reference_ ? inverse_events(*reference_, reference_weights.value()) : 0));
}

std::optional<SampleMeans> RunLikelihood::reference_means_at(const VectorXd& z) const {
  if (!reference_) return std::nullopt;
  return reference_->reweighted_means_at(z);
}

std::vector<LogSum> RunLikelihood::thinned(const VectorXd& z, const MatrixXd& covariance,
                                           std::size_t count) const {
  std::vector<LogSum> sums{events_.value().thinned(z, covariance, count)};
  if (acceptance_) sums.push_back(acceptance_->thinned(z, covariance, count / 8));
  return sums;
}

void Likelihood::add(EventModel model, const Moments* exact, const Workload& workload) {
  runs_.emplace_back(std::move(model), exact, workload);
}

double Likelihood::share(const RunLikelihood& run) const {
  double total = 0;
  for (const RunLikelihood& each : runs_) total += worth_of(each);
  return worth_of(run) / total;
}

double Likelihood::effective_events() const {
  double total = 0;
  for (const RunLikelihood& run : runs_) total += run.weights.effective_events;
  return total;
}

double Likelihood::events_between(const VectorXd& from, const VectorXd& to) const {
  double inverse = 0;
  for (const RunLikelihood& run : runs_)
    inverse += std::pow(share(run), 2) / run.events_between(from, to);
  return 1 / inverse;
}

SampleMeans Likelihood::means_at(const VectorXd& z) const {
  SampleMeans means(z.size());
  for (const RunLikelihood& run : runs_) means.add(share(run), run.means_at(z));
  return means;
}

}  // namespace tgcscan
