#include "events/twins.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "experiment/cuts.hpp"
#include "experiment/distribution.hpp"

namespace tgcscan {
namespace {

/// Covers what lies between two nodes. By CP, exchanging the masses changes the density little.
constexpr double margin = 1.3;
constexpr int max_trials = 100'000;

MeasuredEvent with_masses_exchanged(MeasuredEvent event) {
  std::swap(event.m_minus, event.m_plus);
  return event;
}

/// As draw_decays, whose random numbers a seed of `generate` fixes, but in a third of the trials:
/// one decay is drawn after the other.
Angles draw_in_turn(const ProducedPair& pair, const SpinDensity& beams, Uniform& uniform,
                    DecayDirections& directions) {
  using std::numbers::pi;
  Angles angles{.cos_production = pair.cosine};
  // By Cauchy and Schwarz, since Σ |l|² = 2 for either decay.
  const double bound = 2 * largest_intensity(beams, pair.squared);
  std::array<PerHand<Complex>, 3> v;
  Complex mixing;
  double first = 0;
  do {
    angles.azimuth = 2 * pi * uniform();
    mixing = beams.mixing(angles.azimuth);
    angles.cos_minus = 2 * uniform() - 1;
    angles.phi_minus = 2 * pi * uniform();
    directions.minus = direction_at(angles.cos_minus, angles.phi_minus);
    const auto l = decay_amplitudes(directions.minus);
    first = 0;
    for (std::size_t j = 0; j < 3; ++j) {
      for (const Hand hand : hands) {
        const HelicityAmplitudes& t = pair.amplitudes[hand];
        v[j][hand] = t[0][j] * l[0] + t[1][j] * l[1].real() + t[2][j] * l[2];
      }
      first += overlap(v[j], partners(beams, mixing, v[j]));
    }
  } while (uniform() * bound >= first);

  while (true) {
    angles.cos_plus = 2 * uniform() - 1;
    angles.phi_plus = 2 * pi * uniform();
    directions.plus = direction_at(angles.cos_plus, angles.phi_plus);
    const auto l = decay_amplitudes(directions.plus);
    PerHand<Complex> a{};
    for (const Hand hand : hands) {
      for (std::size_t j = 0; j < 3; ++j) a[hand] += v[j][hand] * std::conj(l[j]);
    }
    if (uniform() * 2 * first < overlap(a, partners(beams, mixing, a))) return angles;
  }
}

}  // namespace

Twins::Twins(const EventModel& model, const VectorXd& z, const MeasuredEvent& event,
             bool exchange_masses)
    : model_(model), z_(z), exchanges_(exchange_masses) {
  move_to(event);
}

void Twins::move_to(const MeasuredEvent& event) {
  event_ = event;
  if (!densities_.empty() && model_.run.spread.is_sharp()) return;
  const Collision collision = model_.collision_of(event);
  const double cos_theta_max = model_.cuts().cos_theta_max;
  couplings_ = model_.couplings(collision.pair, z_);
  densities_.clear();
  densities_.emplace_back(collision, model_.density, couplings_, cos_theta_max);
  if (exchanges_) {
    densities_.emplace_back(model_.collision_of(with_masses_exchanged(event)), model_.density,
                            couplings_, cos_theta_max);
  }

  cells_ = 0;
  double before = 0;
  const auto close_cell = [&](double edge, double value) {
    areas_[cells_ + 1] =
        areas_[cells_] + margin * std::max(before, value) * (edge - edges_[cells_]);
    edges_[++cells_] = edge;
    before = value;
  };
  for (const GaussNode& node : production_nodes(densities_[0].map())) {
    close_cell(node.position, densities_[0].density_at(node.position));
  }
  close_cell(1, 0);
}

std::optional<MeasuredEvent> Twins::draw(Uniform& uniform) const {
  for (int trial = 0; trial < max_trials; ++trial) {
    const double area = uniform() * areas_[cells_];
    const std::size_t cell = std::upper_bound(&areas_[1], &areas_[cells_], area) - &areas_[1];
    const double height = (areas_[cell + 1] - areas_[cell]) / (edges_[cell + 1] - edges_[cell]);
    const bool exchange = exchanges_ && uniform() < 0.5;
    const ProductionDensity& density = densities_[exchange ? 1 : 0];
    const ProducedPair produced = density.at(edges_[cell] + (area - areas_[cell]) / height);
    if (!(uniform() * height < produced.density)) continue;

    MeasuredEvent twin = exchange ? with_masses_exchanged(event_) : event_;
    DecayDirections directions;
    twin.angles = draw_in_turn(produced, model_.density, uniform, directions);
    if (!model_.run.measurement.cuts_decays() ||
        passes(model_.cuts(), twin.seen_as(),
               laboratory_momenta(density.collision(), produced.cosine, directions), 0)) {
      return twin;
    }
  }
  return std::nullopt;
}

}  // namespace tgcscan
