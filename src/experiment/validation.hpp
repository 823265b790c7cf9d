// The ranges of physical input. Each function throws InputError with the quantity, its value and
// what is allowed; a caller adds the option, or the file and line.
#pragma once

#include "tgcscan/setup.hpp"

namespace tgcscan {

inline constexpr double max_sqrt_s = 30000;
/// Below this energy the W width matters, so that results deserve a warning.
inline constexpr double on_shell_sqrt_s = 170;

void validate(const Inputs& inputs);
/// Each beam on its own.
void validate_degrees(const Beams& beams);
/// False for 1/1 and −1/−1, since equal helicities do not annihilate.
bool gives_events(const Beams& beams);
/// Both of these.
void validate(const Beams& beams);
void validate(const Cuts& cuts);
void validate(const JetTagging& tagging);
void validate(const Detector& detector);
void validate_energy(double sqrt_s, const Inputs& inputs);
void validate_luminosity(double luminosity);
void validate_efficiency(double efficiency);
void validate_isr_alpha(double alpha);
void validate_width(double width, double mass_window, const Inputs& inputs);
void validate_tolerance(double tolerance);

}  // namespace tgcscan
