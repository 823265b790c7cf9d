#include "events/features.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "events/production.hpp"
#include "experiment/distribution.hpp"

namespace tgcscan {
namespace {

using std::numbers::pi;

constexpr std::string_view hidden_cut =
    "a cut or an efficiency that the fit does not know; give the cuts as options, or a --reference";
constexpr std::string_view wrong_decays =
    "decays without spin correlations, a wrong charge or jet order, smeared momenta, or a hidden "
    "cut";
constexpr std::string_view not_a_w_pair =
    "events that are no W pairs, such as single Ws, or momenta that are smeared or have lost a "
    "photon; try a narrower --w-mass-window or a --reference, or for smeared events give their "
    "resolutions";

/// Between 0 and 2π.
double wrapped(double phi) { return phi - 2 * pi * std::floor(phi / (2 * pi)); }

struct Decay {
  double cosine;
  double phi;

  Decay reversed() const { return {-cosine, phi + pi}; }
};

}  // namespace

const std::array<Probe, n_variables>& variables() {
  static constexpr std::array<Probe, n_variables> all{
      {{"cos Theta of the W-", "",
        "a hidden cut or efficiency, a wrong lepton charge, or a background"},
       {"the azimuth of the W-", " rad",
        "transverse beams that are not as stated, or a hidden cut"},
       {"the cosine of the lepton's decay angle", "", wrong_decays},
       {"the azimuth of the lepton's decay", " rad", wrong_decays},
       {"the cosine of the jets' decay angle", "", wrong_decays},
       {"the azimuth of the jets' decay", " rad", wrong_decays},
       {"the cosine between the lepton and the beam of its charge", "", hidden_cut},
       {"the larger |cos| of a jet to the beam", "", hidden_cut},
       {"the lepton's energy", " GeV", hidden_cut},
       {"the lepton's p_T", " GeV", hidden_cut},
       {"the softer jet's energy", " GeV", hidden_cut},
       {"the smaller p_T of a jet", " GeV", hidden_cut},
       {"the larger p_T of a jet", " GeV", hidden_cut},
       {"the missing p_T", " GeV", hidden_cut},
       {"Delta R between the jets", "", hidden_cut},
       {"Delta R between the lepton and the nearer jet", "", hidden_cut},
       {"the mass of the lepton and its neutrino", " GeV", not_a_w_pair},
       {"the mass of the jets", " GeV", not_a_w_pair},
       {"the mass of the four fermions", " GeV", "a reference with another spectrum"}}};
  return all;
}

const std::array<Probe, n_parts>& parts() {
  static constexpr std::array<Probe, n_parts> all{
      {{"a negative lepton", "", "an efficiency or a mistake that depends on the charge"},
       {"a leptonic W far from its mass", "", not_a_w_pair},
       {"a hadronic W far from its mass", "", not_a_w_pair},
       {"hard radiation", "",
        "a hidden cut, or lost photons that were not radiated by the beams"}}};
  return all;
}

const std::array<Probe, n_densities>& densities() {
  static constexpr std::array<Probe, n_densities> all{
      {{"", "", "a few wrong lepton charges, badly measured events, or a background"},
       {" with rare angles and a leptonic W far from its mass", "", not_a_w_pair}}};
  return all;
}

Features features_of(const EventModel& model, const Vector& couplings, const MeasuredEvent& event) {
  const Collision collision = model.collision_of(event);
  const WPair& pair = collision.pair;
  const Angles& angles = event.angles;
  const bool negative = event.lepton_charge < 0;

  const Decay minus{angles.cos_minus, angles.phi_minus}, plus{angles.cos_plus, angles.phi_plus};
  const Decay lepton_decay = negative ? minus : plus.reversed();
  Decay jet_decay = negative ? plus : minus.reversed();
  if (!model.run.tagged() && jet_decay.cosine < 0) jet_decay = jet_decay.reversed();

  const DecayDirections directions(angles);
  Fermions p = laboratory_momenta(collision, angles.cos_production, directions);
  if (!negative) std::reverse(p.begin(), p.end());
  const auto& [lepton, neutrino, jet, other_jet] = p;
  const double jet_pt = transverse_momentum(jet), other_pt = transverse_momentum(other_jet);

  // What does not vary is made constant, since rounding differs from file to file.
  const double m_w = model.inputs().m_w, sqrt_s = model.run.sqrt_s;
  const bool off_shell = model.run.spread.off_shell;
  const double leptonic_mass = off_shell ? (negative ? event.m_minus : event.m_plus) : m_w;
  const double hadronic_mass = off_shell ? (negative ? event.m_plus : event.m_minus) : m_w;
  const double energy = std::abs(pair.sqrt_s / sqrt_s - 1) < 1e-3 ? sqrt_s : pair.sqrt_s;
  constexpr double far_from_peak = 5, hard_radiation = 0.95;

  const Complex mixing = model.density.mixing(angles.azimuth);
  Intensity s;
  double standard = 0;
  for (const PerHand<Amplitude>& linear : Readings(pair, event, directions, model.run.tagged())) {
    s += intensity(linear, model.density, mixing, couplings);
    const PerHand<Complex> a{linear.left.standard, linear.right.standard};
    standard += overlap(a, partners(model.density, mixing, a));
  }
  const double inverse = 1 / s.value;
  for (double& numerator : s.gradient) numerator *= inverse;
  // Single Ws have neither the angles of a pair nor the peak of its leptonic mass.
  constexpr double half_width = 1;
  const double line_shape = 1 / (std::pow(leptonic_mass - m_w, 2) + half_width * half_width);
  return {{angles.cos_production, wrapped(angles.azimuth), lepton_decay.cosine,
           wrapped(lepton_decay.phi), jet_decay.cosine, wrapped(jet_decay.phi),
           -event.lepton_charge * cos_to_beam(lepton),
           std::max(std::abs(cos_to_beam(jet)), std::abs(cos_to_beam(other_jet))), lepton.e,
           transverse_momentum(lepton), std::min(jet.e, other_jet.e), std::min(jet_pt, other_pt),
           std::max(jet_pt, other_pt), transverse_momentum(neutrino), delta_r(jet, other_jet),
           std::min(delta_r(lepton, jet), delta_r(lepton, other_jet)), leptonic_mass, hadronic_mass,
           energy},
          {negative, std::abs(leptonic_mass - m_w) > far_from_peak,
           std::abs(hadronic_mass - m_w) > far_from_peak, energy < hard_radiation * sqrt_s},
          {s.value, s.value * line_shape},
          standard * inverse,
          s.gradient,
          model.pulled_back(pair, s.gradient)};
}

}  // namespace tgcscan
