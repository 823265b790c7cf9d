// Units in the spellings that physicists use. Inside the program all is in GeV, fb⁻¹ and radians.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tgcscan {

/// Nothing is given as a cross section; it is here so that "fb" for fb⁻¹ gets the true cause.
enum class Quantity { fraction, energy, luminosity, angle, cross_section };

/// It is factor × 10^exponent of the program's unit.
struct Unit {
  Quantity quantity;
  int exponent = 0;
  double factor = 1;

  bool operator==(const Unit&) const = default;
};

/// From "TeV", "[GeV/c]", "ab^{-1}", "1/fb", "invfb", "%" and the like.
std::optional<Unit> unit_named(std::string_view text);

struct NumberAndUnit {
  std::string_view number;
  std::optional<Unit> unit{};
};

/// "3 TeV" gives "3" and TeV. Text that does not end in a unit is all `number`.
NumberAndUnit split_unit(std::string_view text);

/// "an energy (GeV, TeV or MeV)"
std::string description_of(Quantity quantity);

}  // namespace tgcscan
