#include "experiment/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "experiment/cuts.hpp"
#include "experiment/detector.hpp"
#include "experiment/validation.hpp"
#include "physics/contract.hpp"
#include "spectra/table.hpp"

namespace tgcscan {
namespace {

const Run& checked(const Run& run, const ValidMeasurement& measurement) {
  validate_energy(run.sqrt_s, measurement);
  validate(run.beams);
  validate_luminosity(run.luminosity);
  return run;
}

Coordinates coordinates_of(const ValidMeasurement& measurement, const Process& process,
                           const SpinDensity& density, const Basis* held) {
  const Visibilities visible =
      visibilities(density, measurement.channel(), measurement.has_spectrum());
  if (held == nullptr || !held->spans_energies() || !measurement.has_spectrum()) {
    return vertex_coordinates(process, visible);
  }
  return parameter_coordinates(*held, measurement->inputs, process, density, visible);
}

/// Irrational steps in each angle fill phase space evenly.
Angles trial_angles(std::size_t n, double cos_theta_max) {
  const auto unit = [n](double prime) {
    return std::fmod(0.5 + static_cast<double>(n) * std::sqrt(prime), 1.0);
  };
  constexpr double turn = 2 * std::numbers::pi;
  return {cos_theta_max * (2 * unit(2) - 1), 2 * unit(3) - 1, turn * unit(5), 2 * unit(7) - 1,
          turn * unit(11)};
}

/// With a width, the Ws are made lighter if the energy is too low for them.
WPair typical_pair(const Experiment& experiment) {
  const Inputs& inputs = experiment.measurement->inputs;
  const double sqrt_s = experiment.run.sqrt_s;
  const double mass =
      experiment.measurement.has_width() ? std::min(inputs.m_w, 0.48 * sqrt_s) : inputs.m_w;
  return w_pair(sqrt_s, mass, mass, inputs);
}

bool is_kept(const Experiment& experiment, const WPair& pair, const Angles& angles) {
  const Channel& channel = experiment.channel();
  const Fermions fermions = fermions_at(pair, angles);
  return std::all_of(channel.configurations.begin(), channel.configurations.end(),
                     [&](const Configuration& configuration) {
                       const Fermions p = reconfigured(fermions, configuration);
                       return passes(experiment.cuts(), channel.seen_as, p,
                                     cos_to_beam(p[0] + p[1]));
                     });
}

/// A spectrum changes slowly with the energy, so that one also serves a threshold scan.
bool serves(double design_sqrt_s, double sqrt_s) {
  return std::abs(sqrt_s / design_sqrt_s - 1) <= 0.1;
}

void validate_table(const SpectrumTable& table, double sqrt_s, double threshold) {
  const std::string_view name = name_in(table.spelling);
  if (table.design_sqrt_s == 0) {
    // The nominal energy lies in the peak, and beamstrahlung leaves the median below that.
    const double least = 0.99 * table.energy_after(0.5), most = 1.01 * table.energy_after(1e-3);
    if (sqrt_s < least || sqrt_s > most) {
      throw InputError(fmt::format(
          "{}, lines 1 to {}: these collisions are for a sqrt(s) of {:.4g} to {:.4g} GeV, but not "
          "for {} GeV; give each energy its own list, with the beams' energies in GeV",
          name, table.line, least, most, sqrt_s));
    }
  } else if (!serves(table.design_sqrt_s, sqrt_s)) {
    throw InputError(
        fmt::format("{}, line {}: the spectrum is for {} GeV, and serves within 10% of that, but "
                    "not at {} GeV; give each energy its own",
                    name, table.line, table.design_sqrt_s, sqrt_s));
  }
  const double highest = table.scale(sqrt_s) * table.energy_after(0);
  if (highest <= threshold || highest >= max_sqrt_s) {
    throw InputError(
        fmt::format("{}: at {} GeV the spectrum ends at {:.6g} GeV; it must end between the "
                    "threshold {:.6g} GeV and {} GeV",
                    name, sqrt_s, highest, threshold, max_sqrt_s));
  }
}

/// Any spectrum is taken to lift the blind directions of a sharp energy, which one line does not.
void require_spread(const SpectrumTable& table, double sqrt_s, double threshold) {
  const double scale = table.scale(sqrt_s), highest = scale * table.energy_after(0);
  const auto lies_below = [&](const Band& band) {
    return scale * band.energy.high > threshold && scale * band.energy.low < (1 - 1e-6) * highest;
  };
  if (std::ranges::any_of(table.bands, lies_below)) return;
  throw InputError(fmt::format(
      "{}: all collisions above threshold have sqrt(s') = {:.6g} GeV; without a spread in energy "
      "some directions are blind, which a spectrum does not allow for; add --isr, give the beams "
      "their energy spread, or leave the file out",
      name_in(table.spelling), highest));
}

}  // namespace

ValidMeasurement::ValidMeasurement(Measurement settings)
    : settings_(std::move(settings)),
      channel_(&channel_named(settings_.channel)),
      beamstrahlung_(beamstrahlung_from(settings_.beamstrahlung)) {
  if (beamstrahlung_.table) settings_.beamstrahlung = beamstrahlung_.table->spelling;
  validate(settings_.inputs);
  validate(settings_.cuts);
  validate(settings_.jet_tagging);
  validate(settings_.detector);
  validate_efficiency(settings_.efficiency);
  validate_isr_alpha(settings_.isr_alpha);
  validate_width(settings_.w_width, settings_.w_mass_window, settings_.inputs);
  if (settings_.tolerance) validate_tolerance(*settings_.tolerance);
  require_reconstruction(*this);
}

bool ValidMeasurement::cuts_decays() const {
  const Cuts& cuts = settings_.cuts;
  return (channel_->has(SeenAs::lepton) &&
          (cuts.lepton_cos_max < 1 || cuts.lepton_energy_min > 0)) ||
         (channel_->has(SeenAs::jet) && cuts.jet_cos_max < 1) ||
         (!channel_->tells_production_angle() && cuts.cos_theta_max < 1) || cuts_pt_or_delta_r() ||
         has_detector();
}

bool ValidMeasurement::cuts_pt_or_delta_r() const {
  const Cuts& cuts = settings_.cuts;
  return (channel_->has(SeenAs::lepton) && cuts.lepton_pt_min > 0) ||
         (channel_->has(SeenAs::jet) && cuts.jet_pt_min > 0) || cuts.delta_r_min > 0;
}

double ValidMeasurement::threshold() const {
  const Inputs& inputs = settings_.inputs;
  if (!has_width()) return 2 * inputs.m_w;
  return std::max(2 * (inputs.m_w - settings_.w_mass_window), 1.2 * inputs.m_z);
}

void validate_energy(double sqrt_s, const ValidMeasurement& measurement) {
  if (!measurement.has_width()) {
    try {
      validate_energy(sqrt_s, measurement->inputs);
    } catch (const InputError& error) {
      if (!(sqrt_s > measurement->inputs.m_z && sqrt_s <= measurement.threshold())) throw;
      throw InputError(fmt::format("{}; off-shell Ws (--w-width 2.09) reach lower", error.what()));
    }
  } else if (!(sqrt_s > measurement.threshold() && sqrt_s <= max_sqrt_s)) {
    throw InputError(
        fmt::format("sqrt(s) is {} GeV; with this width and mass window it must be above {:.6g} "
                    "GeV and at most {} GeV",
                    sqrt_s, measurement.threshold(), max_sqrt_s));
  }
  if (const auto& table = measurement.beamstrahlung().table) {
    validate_table(*table, sqrt_s, measurement.threshold());
    if (!measurement->isr) require_spread(*table, sqrt_s, measurement.threshold());
  }
  if (const double own = measurement.beamstrahlung().sqrt_s; own != 0 && !serves(own, sqrt_s)) {
    throw InputError(
        fmt::format("the beamstrahlung {} is for {} GeV, and serves within 10% of that, but not at "
                    "{} GeV; give each energy its own, or give A0/A2/A3",
                    measurement->beamstrahlung, own, sqrt_s));
  }
}

Experiment::Experiment(const Run& collisions, ValidMeasurement measured, const Basis* held)
    : run(checked(collisions, measured)),
      measurement(std::move(measured)),
      process(std::max(run.sqrt_s, 2 * (measurement->inputs.m_w + measurement->w_width)),
              measurement->inputs),
      density(run.beams),
      coordinates(coordinates_of(measurement, process, density, held)),
      visible(coordinates.visible) {}

std::optional<Radiation> Experiment::radiation() const {
  if (!measurement->isr) return std::nullopt;
  return Radiation(run.sqrt_s, measurement->isr_alpha);
}

double Experiment::highest_sqrt_s() const {
  const auto& table = measurement.beamstrahlung().table;
  return table ? table->scale(run.sqrt_s) * table->energy_after(0) : run.sqrt_s;
}

Effects Experiment::effects(const Basis& basis) const {
  TGCSCAN_EXPECT(!coordinates.is_vertex_basis || !measurement.has_spectrum() ||
                 !basis.spans_energies());
  Effects result = basis.effects(run.sqrt_s, measurement->inputs);
  if (coordinates.is_vertex_basis) return result;
  TGCSCAN_EXPECT(coordinates.parameters.size() == result.couplings.size());
  result.couplings = coordinates.parameters;
  return result;
}

double Experiment::events(double cross_section) const {
  return cross_section * run.luminosity * channel().branching_fraction * measurement->efficiency;
}

std::string Experiment::name() const {
  return fmt::format("{} GeV with the beams {} in the channel {}", run.sqrt_s, to_text(run.beams),
                     channel().name);
}

void require_events(const Experiment& experiment) {
  if (!experiment.measurement.cuts_decays()) return;
  const double sqrt_s = experiment.run.sqrt_s, least = experiment.cuts().lepton_energy_min;
  const double highest =
      sqrt_s / 4 * (experiment.measurement.is_sharp() ? 1 + experiment.process.beta : 2);
  if (experiment.channel().has(SeenAs::lepton) && least >= highest) {
    throw InputError(fmt::format(
        "the cuts leave no events at {} GeV: lepton-energy-min is {} GeV, and no lepton has more "
        "than {:.5g} GeV",
        sqrt_s, least, highest));
  }
  const WPair pair = typical_pair(experiment);
  constexpr std::size_t trials = 1U << 18U;
  for (std::size_t n = 1; n <= trials; ++n) {
    if (is_kept(experiment, pair, trial_angles(n, experiment.cuts().cos_theta_max))) return;
  }
  throw InputError(fmt::format(
      "the cuts leave no events at {} GeV, or too few to integrate; loosen them", sqrt_s));
}

}  // namespace tgcscan
