// Numbers as people type them. Every function throws InputError for text that is no such number.
#pragma once

#include <cstdint>
#include <string_view>

#include "config/units.hpp"
#include "experiment/experiment.hpp"

namespace tgcscan {

/// What is known of the decimal mark. Where it is unknown, "0,8" is read and "1,000" is refused.
enum class DecimalMark { unknown, point, comma };

/// The mark that a number shows beyond doubt: "0,8" does, but "1,000" and "1.000" do not.
DecimalMark evident_mark(std::string_view text);

/// Whether the text is made like a number, with or without a unit. It may still be refused.
bool looks_like_number(std::string_view text);

/// A finite number without a unit. It may have a plus sign, a typographic minus, and thousands
/// separators that cannot be anything else.
double parse_number(std::string_view text, DecimalMark mark = DecimalMark::unknown);

/// In the program's unit, which is also that of a bare number.
double parse_quantity(std::string_view text, Quantity quantity,
                      DecimalMark mark = DecimalMark::unknown);
double parse_fraction(std::string_view text, DecimalMark mark = DecimalMark::unknown);
double parse_gev(std::string_view text, DecimalMark mark = DecimalMark::unknown);
double parse_angle(std::string_view text, DecimalMark mark = DecimalMark::unknown);

/// A number, or a ratio such as 1/128.
double parse_ratio(std::string_view text);

/// A whole number from `least` to `most`. It may be written as 1e6.
std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most);

/// √s within the allowed range.
double parse_energy(std::string_view text, const ValidMeasurement& measurement);

/// In fb⁻¹, within the allowed range.
double parse_luminosity(std::string_view text);

/// The paper's P or a beam's degree of polarisation, from −1 to 1.
double parse_polarisation(std::string_view text);

/// P-/P+ or P-/P+/PT-/PT+, within the physical range. They may be beams that give no events.
Beams parse_any_beams(std::string_view text);

/// The same, if they give events.
Beams parse_beams(std::string_view text);

}  // namespace tgcscan
