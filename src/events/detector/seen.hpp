// Between lists of particles and what a detector sees of them.
#pragma once

#include "events/fit_input.hpp"
#include "events/random.hpp"
#include "experiment/detector.hpp"

namespace tgcscan {

/// What a fit's simulation of the detector may add to the errors, unless a tolerance is given.
inline constexpr double simulation_tolerance = 0.015;

inline constexpr const char* no_reference_with_detector =
    "a fit with a detector takes no reference, since reweighting it would need its true momenta; "
    "the fit simulates the spectrum, the width, the resolutions and the cuts that it is given";

Noise draw_noise(Uniform& uniform);

/// What is seen of an event of EventGenerator: the nominal beams, and then the four fermions in
/// their order. The neutrino is massless, and has the missing momentum.
EventRecord detected(const EventRecord& truth, double sqrt_s, const Detector& detector,
                     const Noise& noise);

/// Whether a massless neutrino balances both momentum and energy, as no detector would have it.
bool is_unsmeared(const EventRecord& record);

/// Of an event from measure_seen().
inline SeenEvent seen_in(const MeasuredEvent& event) {
  return seen_part(event.momenta({}), event.lepton_charge);
}

/// O′ of the LR couplings, for some of a run's events.
std::vector<Vector> seen_observables(const FitInput& run, std::span<const MeasuredEvent> events);

}  // namespace tgcscan
