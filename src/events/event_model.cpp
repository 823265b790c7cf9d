#include "events/event_model.hpp"

#include <algorithm>

#include "events/production.hpp"
#include "experiment/distribution.hpp"
#include "physics/off_shell_vertex.hpp"

namespace tgcscan {
namespace {

/// The Standard Model, all couplings, and with a detector the polarisation.
constexpr std::size_t max_size = n_couplings + 2;

std::vector<PerHand<FormFactors>> form_factors_of(const MatrixXd& columns) {
  std::vector<PerHand<FormFactors>> result;
  for (Index k = 0; k < columns.cols(); ++k) {
    Vector h;
    std::copy_n(columns.col(k).data(), n_couplings, h.begin());
    result.push_back({form_factors(h, Hand::left), form_factors(h, Hand::right)});
  }
  return result;
}

/// Divides by the Standard Model's entry, if that is positive.
bool normalise(double* lower, Index size) {
  if (!(lower[0] > 0)) return false;
  VectorXd::Map(lower, triangle(size)) /= double{lower[0]};
  return true;
}

}  // namespace

MatrixXd unpacked(const double* lower, Index size) {
  MatrixXd m(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j <= i; ++j) m(i, j) = m(j, i) = lower[triangle(i) + j];
  }
  return m;
}

void pack(const MatrixXd& m, double* lower) {
  for (Index i = 0; i < m.rows(); ++i) {
    for (Index j = 0; j <= i; ++j) lower[triangle(i) + j] = m(i, j);
  }
}

Readings::Readings(const WPair& pair, const MeasuredEvent& event, DecayDirections directions,
                   bool tagged)
    : count_(tagged ? 1 : 2) {
  const ProductionAngle angle = production_angle(event.angles.cos_production);
  const PerHand<Production> parts{production(pair, Hand::left, angle),
                                  production(pair, Hand::right, angle)};
  DecayAngles& jets = event.lepton_charge < 0 ? directions.plus : directions.minus;
  for (Index reading = 0; reading < count_; ++reading) {
    const Decays decays = decay_products(directions.minus, directions.plus);
    for (const Hand hand : hands) {
      amplitudes_[reading][hand] = with_decays_off_shell(pair, parts[hand], decays);
    }
    jets = {-jets.cosine, jets.sine, -jets.phase};
  }
}

EventModel::EventModel(const FitInput& input, const Beams& beams, Directions of_z)
    : run(input),
      density(beams),
      directions(std::move(of_z)),
      bosons(neutral_bosons(input.sqrt_s, inputs())),
      nominal_(form_factors_of(directions.nominal)),
      drift_(form_factors_of(directions.drift)) {}

Collision EventModel::collision_of(const MeasuredEvent& event) const {
  if (run.spread.is_sharp()) return {w_pair(run.sqrt_s, inputs().m_w, inputs().m_w, inputs())};
  return {event.pair(inputs()), event.doppler};
}

Vector EventModel::couplings(const WPair& pair, const VectorXd& z) const {
  Vector h{};
  for (Index k = 0; k < z.size(); ++k) {
    VectorXd::Map(h.data(), n_couplings) +=
        z[k] * (directions.nominal.col(k) + (pair.xi - bosons.xi) * directions.drift.col(k));
  }
  return h;
}

Vector EventModel::pulled_back(const WPair& pair, const Vector& gradient) const {
  Vector result{};
  for (Index k = 0; k + 1 < size(); ++k) {
    result[k] = (directions.nominal.col(k) + (pair.xi - bosons.xi) * directions.drift.col(k))
                    .dot(VectorXd::Map(gradient.data(), n_couplings));
  }
  return result;
}

FormFactors EventModel::direction(Index k, Hand hand, const WPair& pair) const {
  FormFactors f = nominal_[k][hand];
  for (std::size_t i = 0; i < n_form_factors; ++i)
    f[i] += (pair.xi - bosons.xi) * drift_[k][hand][i];
  return f;
}

double EventModel::event_matrix(const WPair& pair, const MeasuredEvent& event,
                                double* lower) const {
  const Complex mixing = density.mixing(event.angles.azimuth);
  std::fill_n(lower, triangle(size()), 0);
  std::array<PerHand<Complex>, max_size> a;
  for (const PerHand<Amplitude>& amplitudes :
       Readings(pair, event, DecayDirections(event.angles), run.tagged())) {
    for (Index i = 0; i < size(); ++i) {
      for (const Hand hand : hands) {
        a[i][hand] = i == 0 ? amplitudes[hand].standard
                            : change_of(amplitudes[hand], direction(i - 1, hand, pair));
      }
      const PerHand<Complex> partner = partners(density, mixing, a[i]);
      for (Index j = 0; j <= i; ++j) lower[triangle(i) + j] += overlap(a[j], partner);
    }
  }
  const double s0 = lower[0];
  if (!normalise(lower, size())) {
    throw InputError("an event lies where the Standard Model has none with these beams");
  }
  return s0;
}

void EventModel::rate_matrix(const WPair& pair, double* lower) const {
  const ThetaMap map = production_map(pair, cuts().cos_theta_max);
  PerHand<HelicityRates> rates{};
  for (const auto& [x, weight] : production_nodes(map)) {
    const auto [angle, jacobian] = map.at(x);
    TGCSCAN_UNROLL
    for (const Hand hand : hands) {
      add_uncut(production(pair, hand, angle), weight * jacobian, rates[hand]);
    }
  }
  rate_matrix(pair, rates, lower);
}

// The hands do not interfere after the integral over Φ.
bool EventModel::rate_matrix(const WPair& pair, const PerHand<HelicityRates>& rates,
                             double* lower) const {
  const OffShellVertex vertex(pair);
  std::fill_n(lower, triangle(size()), 0);
  std::array<Eigen::Matrix<double, 9, 2>, max_size> a;  // real and imaginary parts
  for (const Hand hand : hands) {
    const double weight = density.weight[hand];
    lower[0] += weight * rates[hand].standard;
    for (Index i = 1; i < size(); ++i) {
      const HelicityAmplitudes coefficients = vertex(direction(i - 1, hand, pair));
      for (Index n = 0; n < 9; ++n) {
        a[i](n, 0) = coefficients[n / 3][n % 3].real();
        a[i](n, 1) = coefficients[n / 3][n % 3].imag();
      }
      lower[triangle(i)] += weight * rates[hand].interference.dot(a[i].col(0));
      const Eigen::Matrix<double, 9, 2> partner = rates[hand].anomalous.lazyProduct(a[i]);
      for (Index j = 1; j <= i; ++j) {
        lower[triangle(i) + j] += weight * partner.cwiseProduct(a[j]).sum();
      }
    }
  }
  return normalise(lower, size());
}

}  // namespace tgcscan
