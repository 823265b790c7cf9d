#include "events/observables.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>

#include "experiment/distribution.hpp"
#include "inference/leverage.hpp"
#include "inference/parallel.hpp"
#include "integrate/lattice_events.hpp"

namespace tgcscan {
namespace {

constexpr std::size_t block = 4096;

/// folded_intensity() of the Standard Model in half its time, since both orders of the jets share
/// the production and the sines.
Intensity standard_intensity(const WPair& pair, const SpinDensity& density, const Angles& angles,
                             UntaggedJets jets) {
  const ProductionAngle angle = production_angle(angles.cos_production);
  const PerHand<Production> parts{production(pair, Hand::left, angle),
                                  production(pair, Hand::right, angle)};
  const auto direction = [](double cosine, double phi) {
    return DecayAngles{cosine, std::sqrt((1 - cosine) * (1 + cosine)), std::polar(1.0, phi)};
  };
  DecayAngles minus = direction(angles.cos_minus, angles.phi_minus);
  DecayAngles plus = direction(angles.cos_plus, angles.phi_plus);
  const Complex mixing = density.mixing(angles.azimuth);

  Intensity sum;
  for (int order = 0; order < (jets == UntaggedJets::none ? 1 : 2); ++order) {
    const Decays decays = decay_products(minus, plus);
    const PerHand<Amplitude> a{with_decays_off_shell(pair, parts.left, decays),
                               with_decays_off_shell(pair, parts.right, decays)};
    const PerHand<Complex> standard{a.left.standard, a.right.standard};
    const PerHand<Complex> partner = partners(density, mixing, standard);
    sum.value += overlap(standard, partner);
    TGCSCAN_UNROLL
    for (const Hand hand : hands) {
      TGCSCAN_UNROLL
      for (std::size_t k = 0; k < n_form_factors; ++k) {
        const Complex interference = 2.0 * a[hand].slope[k] * std::conj(partner[hand]);
        sum.gradient[coupling_of(k, hand, true)] += interference.real();
        sum.gradient[coupling_of(k, hand, false)] -= interference.imag();
      }
    }
    DecayAngles& swapped = jets == UntaggedJets::w_minus ? minus : plus;
    swapped = {-swapped.cosine, swapped.sine, -swapped.phase};
  }
  return sum;
}

}  // namespace

BasisObservables::BasisObservables(const Basis& basis, double sqrt_s, const Beams& beams,
                                   const Inputs& inputs)
    : sqrt_s_(sqrt_s), density_(beams), inputs_(inputs), xi_(neutral_bosons(sqrt_s, inputs).xi) {
  const Effects nominal = basis.effects(sqrt_s, inputs);
  rates_ = nominal.rates;
  terms_.resize(size());
  // Every basis is linear in ξ, which is 2 and 4/3 at these energies.
  const Effects low = basis.effects(std::numbers::sqrt2 * inputs.m_z, inputs);
  const Effects high = basis.effects(2 * inputs.m_z, inputs);
  for (std::size_t p = 0; p < size(); ++p) {
    for (std::size_t i = 0; i < n_couplings; ++i) {
      const Term term{i, nominal.couplings[p][i],
                      1.5 * (low.couplings[p][i] - high.couplings[p][i])};
      if (term.nominal != 0 || term.drift != 0) terms_[p].push_back(term);
    }
  }
}

bool BasisObservables::compute(const MeasuredEvent& event, bool tagged, double* values) const {
  const WPair pair = event.pair(inputs_);
  const Intensity s = standard_intensity(pair, density_, event.angles, event.untagged_jets(tagged));
  const double inverse = 1 / s.value, shift = pair.xi - xi_;
  for (std::size_t p = 0; p < size(); ++p) {
    double slope = 0;
    for (const auto& [coupling, nominal, drift] : terms_[p]) {
      slope += (nominal + shift * drift) * s.gradient[coupling];
    }
    values[p] = rates_[p] + slope * inverse;
  }
  return std::isfinite(inverse);
}

std::size_t BasisObservables::compute(const Momenta& momenta, bool tagged, std::span<double> values,
                                      std::size_t threads) const {
  std::atomic<std::size_t> unphysical = 0;
  parallel_for((momenta.size() + block - 1) / block, threads, [&](std::size_t b, const Heartbeat&) {
    MomentaReader reader(momenta, smearing_margin * sqrt_s_);
    for (std::size_t i = b * block; i < std::min((b + 1) * block, momenta.size()); ++i) {
      double* const row = &values[i * size()];
      const auto event = reader(i);
      if (event && compute(*event, tagged, row)) continue;
      std::fill_n(row, size(), std::nan(""));
      ++unphysical;
    }
  });
  return unphysical;
}

std::size_t compute_seen_observables(const Momenta& momenta, const Experiment& experiment,
                                     const Basis& basis, std::span<double> values,
                                     std::size_t threads) {
  const Problem problem(experiment, 0.1);  // nothing is integrated
  const Effects effects = experiment.effects(basis);
  const MatrixXd in_coordinates = coordinate_effects(effects, experiment);
  const std::size_t size = effects.rates.size();
  std::ranges::fill(values, std::nan(""));
  std::atomic<std::size_t> unphysical = 0;
  parallel_for((momenta.size() + block - 1) / block, threads, [&](std::size_t b, const Heartbeat&) {
    std::vector<SeenEvent> events;
    std::vector<double*> rows;
    for (std::size_t i = b * block; i < std::min((b + 1) * block, momenta.size()); ++i) {
      if (!momenta.is_selected(i)) continue;
      if (const auto event = momenta.seen(i)) {
        events.push_back(*event);
        rows.push_back(&values[i * size]);
      } else {
        ++unphysical;
      }
    }
    const std::vector<Vector> seen = seen_observables(problem, events);
    for (std::size_t n = 0; n < rows.size(); ++n) {
      for (Index p = 0; p < in_coordinates.cols(); ++p) {
        rows[n][p] = effects.rates[p] +
                     in_coordinates.col(p).dot(VectorXd::Map(seen[n].data(), n_couplings));
      }
    }
  });
  return unphysical;
}

}  // namespace tgcscan
