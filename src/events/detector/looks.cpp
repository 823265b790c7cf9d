#include "events/detector/looks.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace tgcscan {
namespace {

constexpr std::string_view hidden_cut =
    "a cut or an efficiency that the fit does not know, or other beams than it was given";
constexpr std::string_view wrong_jets =
    "other resolutions, --w-width, --w-mass-window or --m-w than the events have; the options "
    "describe smeared events, and fit does not smear";
constexpr std::string_view wrong_spectrum =
    "another spectrum (--isr, --beamstrahlung) or other resolutions than the events have; fit does "
    "not smear";

/// Narrow in the tails, where a cut or a wrong resolution would show.
constexpr std::array lower_quantiles{1.0 / 256, 1.0 / 64, 1.0 / 16, 0.15, 0.3};
constexpr double least_events_in_a_bin = 40;

/// The values, each with its share, are sorted on the way.
std::vector<float> edges_among(std::vector<std::pair<float, float>>& values, double events) {
  std::vector<double> quantiles{0.5};
  for (const double quantile : lower_quantiles) {
    if (quantile * events >= least_events_in_a_bin)
      quantiles.insert(quantiles.end(), {quantile, 1 - quantile});
  }
  std::sort(quantiles.begin(), quantiles.end());
  std::sort(values.begin(), values.end());
  std::vector<float> edges;
  auto next = quantiles.begin();
  double passed = 0;
  for (const auto& [value, weight] : values) {
    passed += static_cast<double>(weight);
    for (; next != quantiles.end() && passed > *next; ++next) {
      if (edges.empty() || edges.back() < value) edges.push_back(value);
    }
  }
  return edges;
}

}  // namespace

const std::array<Probe, n_seen_variables>& seen_variables() {
  static constexpr std::array<Probe, n_seen_variables> all{
      {{"the mass of the jets", " GeV", wrong_jets},
       {"the energy of the jets", " GeV", wrong_spectrum},
       {"the missing energy less the missing momentum", " GeV", wrong_spectrum},
       {"the mass of the lepton and the missing momentum", " GeV", wrong_spectrum},
       {"the missing p_z", " GeV", wrong_spectrum},
       {"the missing p_T", " GeV", hidden_cut},
       {"the lepton's energy", " GeV", hidden_cut},
       {"the softer jet's energy", " GeV", hidden_cut},
       {"cos Theta of the W-, from the jets", "",
        "a hidden cut, a wrong lepton charge, a background, or other beams"},
       {"the azimuth of the jets, modulo pi", " rad",
        "transverse beams that are not as stated, or a hidden cut"},
       {"the cosine between the lepton and the beam of its charge", "", hidden_cut},
       {"the larger |cos| of a jet to the beam", "", hidden_cut},
       {"Delta R between the jets", "", hidden_cut},
       {"Delta R between the lepton and the nearer jet", "", hidden_cut}}};
  return all;
}

std::array<float, n_seen_variables> variables_of(const SeenEvent& event, double sqrt_s) {
  const auto [lepton, jets, charge] = event.lepton_charge < 0 ? event : cp_image(event);
  const FourMomentum hadrons = jets[0] + jets[1], seen = lepton + hadrons;
  const FourMomentum missing = missing_momentum(seen);
  // Some values are sharp if a resolution is 0, and rounding must not spread them over two bins.
  const double step = 1e-6 * std::numbers::pi * sqrt_s;
  const auto coarse = [step](double energy) { return step * std::rint(energy / step); };
  const auto mass = [](const FourMomentum& p) { return std::sqrt(std::abs(mass_squared(p))); };
  const std::array values{coarse(mass(hadrons)),
                          coarse(hadrons.e),
                          coarse(sqrt_s - seen.e - missing.e),
                          coarse(mass(lepton + missing)),
                          missing.z,
                          transverse_momentum(missing),
                          lepton.e,
                          std::min(jets[0].e, jets[1].e),
                          -cos_to_beam(hadrons),
                          std::atan(hadrons.y / hadrons.x),
                          cos_to_beam(lepton),
                          std::max(std::abs(cos_to_beam(jets[0])), std::abs(cos_to_beam(jets[1]))),
                          delta_r(jets[0], jets[1]),
                          std::min(delta_r(lepton, jets[0]), delta_r(lepton, jets[1]))};
  std::array<float, values.size()> result{};
  std::transform(values.begin(), values.end(), result.begin(),
                 [](double value) { return static_cast<float>(value); });
  return result;
}

Viewfinder::Viewfinder(double sqrt_s, std::span<const SeenEvent> pilot,
                       std::span<const Vector> observables, std::span<const double> weights,
                       double events)
    : sqrt_s_(sqrt_s) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (std::size_t i = 0; i < n_couplings; ++i) {
    double variance = 0;
    for (std::size_t n = 0; n < pilot.size(); ++n)
      means_[i] += weights[n] / total * observables[n][i];
    for (std::size_t n = 0; n < pilot.size(); ++n)
      variance += weights[n] / total * std::pow(observables[n][i] - means_[i], 2);
    constexpr double rounding = 1e-20;
    inverse_widths_[i] = variance > rounding * means_[i] * means_[i] ? 1 / std::sqrt(variance) : 0;
  }

  std::array<std::vector<std::pair<float, float>>, n_seen_variables> columns;
  for (std::size_t n = 0; n < pilot.size(); ++n) {
    const auto values = variables_of(pilot[n], sqrt_s);
    for (std::size_t v = 0; v < n_seen_variables; ++v)
      columns[v].emplace_back(values[v], static_cast<float>(weights[n] / total));
  }
  for (std::size_t v = 0; v < n_seen_variables; ++v) {
    edges_[v] = edges_among(columns[v], events);
    first_bins_[v + 1] = first_bins_[v] + std::ssize(edges_[v]) + 1;
  }
}

Look Viewfinder::look_at(const SeenEvent& event, const Vector& observables) const {
  Look look{};
  double size = 0;
  for (std::size_t i = 0; i < n_couplings; ++i) {
    look.observables[i] = (observables[i] - means_[i]) * inverse_widths_[i];
    size += look.observables[i] * look.observables[i];
  }
  // One factor bounds all observables, and keeps the linear relations between them.
  const double damping = 1 / std::sqrt(1 + size / (2 * n_couplings));
  for (double& observable : look.observables) observable *= damping;

  const auto values = variables_of(event, sqrt_s_);
  for (std::size_t v = 0; v < n_seen_variables; ++v) {
    Index bin = first_bins_[v];
    for (const float edge : edges_[v]) bin += edge <= values[v] ? 1 : 0;
    look.bins[v] = static_cast<std::uint8_t>(bin);
  }
  return look;
}

}  // namespace tgcscan
