// The constants of the integrators that were found by trial. None changes what is integrated: they
// trade speed against the safety of the error estimates. Each group names what set it: a survey,
// which is `tgcscan_calibration` with those arguments, or a row of `tgcscan_benchmark`. Equation
// numbers are those of docs/integration.md.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace tgcscan::tuning {

// ---- The cubature's error budget, Eq. (C21). Survey: `longitudinal 2000 1e-4`.

/// The first round aims at this part of the tolerance, in case the rough covariance is too large.
inline constexpr double margin = 0.75;
/// Each further round aims at this part of the goal before it.
inline constexpr double next_round = 0.2;
/// Above this, the rules are too coarse to judge themselves (`longitudinal 1000 1e-3`).
inline constexpr double loosest_goal = 1e-3;
/// Rounding and the fit of the jet integrals leave this much.
inline constexpr double error_floor = 3e-10;
/// The part of the goal that goes to the first decay sphere.
inline constexpr double sphere_share = 0.62;

// ---- The boxes on the first sphere, Eq. (C20). Survey: `longitudinal 2000 1e-4`.

/// The true error of a box for a unit of its highest Legendre coefficients. Their decay is not
/// extrapolated, since a weak singularity may hide under a smooth integrand.
inline constexpr double box_error_per_tail = 0.05;
/// Brings (this − ln det Q) / tr R closest to a multiple of ∫ dΩ / S₀.
inline constexpr double stand_in_offset = 1.8;
/// A box that touches a pole or the scattering plane is cut this far from it
/// (`standard_grid_point`).
inline constexpr double polar_cut = 0.45;
inline constexpr double azimuth_cut = 0.35;

// ---- The pieces of Θ, Eq. (C11). Survey: `longitudinal 2000 1e-4`.

inline constexpr double theta_error_per_tail = 0.8;
/// The Legendre coefficients are not trusted to fall faster than this in four degrees.
inline constexpr double fastest_decay = 0.05;
/// A hand with less than this part of the other's weight no longer smooths its zeros.
inline constexpr double weak_hand = 2e-3;
/// The scales of the map, in widths of the forward peak and in 1/γ² (`standard_grid_point`).
inline constexpr double forward_scale = 0.3;
inline constexpr double backward_scale = 0.2;
/// A forward peak narrower than so many tolerances is not resolved.
inline constexpr double negligible_peak = 4;
/// The most that a first piece covers of the map's logarithm, and one of the rough pass.
inline constexpr double longest_piece = 5;
inline constexpr double longest_rough_piece = 20;

// ---- Transverse beams, Eq. (C12). Survey: `transverse 300 1e-4`.

/// The part of the goal that goes to Φ.
inline constexpr double azimuth_share = 0.3;
/// The ratio of two harmonics in 2Φ is taken as at most this, times 1 − gain / steps.
inline constexpr double slowest_harmonic_decay = 0.8;
inline constexpr double early_harmonic_gain = 1.2;
/// By how much the stand-in overstates the error of a box there.
inline constexpr double transverse_overstatement = 2;

// ---- Cuts, Eqs. (C17) to (C19). Survey: `cuts 300 1e-3`; row: `cuts_grid`.

/// The error of a jet rule for a unit of its difference to the level below.
inline constexpr double jet_error_per_change = 1.5;
/// The nodes of the rough jet rule along a side of a strip: these, and so many for each radian.
inline constexpr double least_jet_nodes = 1.7;
inline constexpr double jet_nodes_per_radian = 1.5;
/// Where the jets keep less of their sphere, subtracting the caps would lose too many digits.
inline constexpr double least_kept_to_subtract = 0.35;
/// What halving a panel may change in the rates, as a part of the tolerance and at most.
inline constexpr double rate_accuracy = 1e-3;
inline constexpr double loosest_rate_accuracy = 1e-6;

// ---- Work limits, which no point of the surveys reaches.

inline constexpr std::size_t cubature_rounds = 3;
inline constexpr std::size_t max_boxes = 2000;
inline constexpr std::size_t max_pieces = 64;
inline constexpr std::size_t max_azimuth_steps = 64;

// ---- Costs, from timing the standard grid and the cuts grid at several tolerances.

/// Below these tolerances a point is worth sharing among ranks, in so many ranges of Θ.
inline constexpr double split_below = 3e-6;
inline constexpr double split_cuts_below = 3e-5;
inline constexpr std::size_t theta_chunks = 12;
/// The time of a cubature grows as this power of 1/tolerance.
inline constexpr double cost_power = 0.5;
inline constexpr double cost_power_with_cuts = 0.7;

// ---- The cubature over a spectrum, Eqs. (L1) to (L8). Survey: the test
// Spectrum.ErrorEstimatesHold, with TGCSCAN_SURVEY_POINTS=57.

/// The accuracy of the luminosity's quadrature: this part of the tolerance, within these limits.
inline constexpr double luminosity_share = 1e-2;
inline constexpr double loosest_luminosity = 1e-5;
inline constexpr double tightest_luminosity = 1e-11;
/// The parts of the tolerance for the interpolation, and for the cubature at each energy.
inline constexpr double interpolation_share = 0.5;
inline constexpr double energy_share = 0.3;
/// A work limit.
inline constexpr std::size_t max_energies = 32;
/// Against a point of the ideal measurement.
inline constexpr double spectrum_cost = 10;

// ---- The steering of forecasts, Eqs. (F3) and (F4). Survey: `forecasts 50 3e-3`.

/// Against a point of the ideal measurement (`cuts_grid`). Only its square root matters.
inline constexpr double cubature_cost = 15;
/// The runs aim at this part of the error that is allowed, in case the sketches are off.
inline constexpr double forecast_margin = 0.9;
/// The relative accuracy of σ₀ c in the directions that a forecast does not need.
inline constexpr double rough_accuracy = 0.3;
/// An integration is steered anew once it exceeds its sketch by this factor in some direction.
inline constexpr double outgrown_sketch = 10;
/// A work limit.
inline constexpr std::size_t forecast_passes = 8;

// ---- The sampler. Only the two confidences bear on whether a result can be trusted. Unless a
// comment says otherwise, a number was chosen by the error estimate from 2¹⁸ points, in the tagged
// and the leptonic channel on the cuts grid. The optima are broad: a factor of two mostly changes
// the error by less than 20%.

/// From tools/find_lattice.py. Against scrambled Sobol points, the error is 1.2 (leptonic) to 2
/// (tagged) times smaller.
inline constexpr std::array<std::uint32_t, 20> generator{
    1,        20619891, 21322049, 4487189,  8961981,  35808669, 63036535,
    46919929, 27341367, 52636189, 10977035, 38712815, 59595829, 11357039,
    61060945, 36497073, 48468089, 59495833, 38588587, 61172161};

/// A lattice gains from being large, so few replicas beat many: 8 need a fifth fewer points
/// than 16.
inline constexpr std::size_t replicas = 8;
/// A replica has 2¹¹ points in the first round, and 2²⁶ in the last, where the generator ends.
inline constexpr unsigned first_round_bits = 11;
inline constexpr std::size_t sampling_rounds = 16;

/// Eq. (S16). With this factor, fewer than 1% of the true errors exceed the tolerance in
/// `sampling 600 1e-2` and `channels 300 1e-2`. Estimates for each eigenvalue on its own were not
/// even 10% sharper.
inline constexpr double confidence = 2;
/// For the spectral norm, whose tail is a quarter longer (`forecasts 50 3e-3`).
inline constexpr double norm_confidence = 3;

/// The cost of a point over that of its first round is about factor × (error / tolerance)^power: a
/// fit to the points above, with and without cuts.
inline constexpr double sampling_cost_factor = 0.8;
inline constexpr double sampling_cost_power = 1.5;
/// Against a point of the ideal measurement, for Eq. (F3).
inline constexpr double sampler_cost = 1500;
inline constexpr double detector_cost = 6000;

/// Eq. (S3). Of 0.2, 0.4 and 0.6, the best at P = 0.99 and 0.999. Where the forward peak does not
/// count, cos Θ does best uniform.
inline constexpr double peak_power = 0.4;

/// The Pᴿ/Pᴸ at which neither hand's zeros stand out: Eq. (S4). With 5, the beams 0.8/−0.3 lose
/// 10–25%.
inline constexpr double balanced_beams = 20;
/// Eq. (S4a), from |P| = 0.95 to 0.999 as well. There, crowding the plane halves the error, and
/// crowding the poles gains 20%.
inline constexpr double plane_crowding = 0.5;
inline constexpr double narrowest_pole = 0.1;
inline constexpr double pole_widening = 30;

/// Below this β, the first decay is drawn around the zero of neutrino exchange: Eq. (S4b). The
/// error is then 5 to 9 times smaller at 161 GeV, about the same at 250 GeV, and twice as large at
/// 500.
inline constexpr double slow_w = 0.7;
/// Of 0.02, 0.1 and 0.5, the best from 161 to 190 GeV.
inline constexpr double dip_widening = 0.1;

/// Eq. (S9). It does as well as evaluating the other configurations at each zero, for less work.
inline constexpr double filling = 0.3;
/// With one hand alone there is no peak, only a phase that turns around each zero.
inline constexpr double width_for_one_hand = 0.1;
/// Rounding blurs a zero to about this distance.
inline constexpr double narrowest_width = 1e-24;

/// Eq. (S10). This third centre makes the leptonic error 1.6 times smaller, at 1.4 times the cost.
inline constexpr double back_to_back_width = 0.1;
inline constexpr double back_to_back_pull = 3;
/// The k of Eq. (S2) for the distance from a zero. With 2 too few events reach the peak.
inline constexpr double zero_bend = 1;

// ---- The sampler's spectrum and masses. Row: `forecast/ilc_realistic`; survey: `realistic`.

/// Takes the place of peak_power, since the rates are sampled too. At 0.4 their error is a third
/// larger at 250 GeV, and at 1 that of c is.
inline constexpr double rate_peak_power = 0.7;
/// Within these bounds on γ and on the ε of Eq. (S4), a small basis has both decays drawn evenly.
/// For the ILC's beams that saves about two thirds of the time, and at 3 TeV it would lose.
inline constexpr double even_below_gamma = 5;
inline constexpr double even_above_depth = 1e-3;
/// Eq. (S19). Below 1 the map falls more slowly than the spectrum, so the weights are bounded.
inline constexpr double tail_rate = 0.8;
/// The k of Eq. (S20), for a window narrower than m_W/2.
inline constexpr double mass_crowding = 0.5;
/// By how much the first Breit–Wigner of Eq. (S20) widens below threshold.
inline constexpr double deficit_widening = 1;

// ---- The reconstruction: docs/detector.md. These numbers decide how close it comes to the ideal,
// and never whether its errors are right. They were chosen at 3 TeV, for 4% and 10 mrad. A factor
// of two in any of them changes the errors by less than 0.5%.

/// A beam that has lost less than this counts as intact. Larger losses fall into ranges that grow
/// by the ratio.
inline constexpr double soft_loss = 0.004;
inline constexpr double loss_ratio = 2.5;
/// The Gaussian that stands for the leptonic W's line shape in a radiative fit, in units of Γ.
inline constexpr double leptonic_width = 1.2;
/// The share of unpolarised decays, per squared resolution in the rest frame of a W: Eq. (D5).
inline constexpr double blur = 0.2;

}  // namespace tgcscan::tuning
