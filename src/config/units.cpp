#include "config/units.hpp"

#include <map>
#include <numbers>

#include "config/text.hpp"

namespace tgcscan {
namespace {

constexpr std::size_t longest_unit = 40;

/// Without case and typesetting: "$\mathrm{fb}^{-1}$" and "fb⁻¹" both give "fb-1".
std::string plain_unit(std::string_view typed) {
  std::string text = lower_case(with_plain_minus(typed));
  for (const auto& [superscript, plain] : {std::pair{"⁻", "-"}, {"¹", "1"}, {"²", "2"}}) {
    text = replaced(text, superscript, plain);
  }
  for (const char* mark : {"\\mathrm", "\\text", "\\rm", "\\,", "\u00A0", "\u2009", "\u202F"}) {
    text = replaced(text, mark, "");
  }
  std::erase_if(text, [](char c) {
    return std::string_view(" _.^*~$\\{}()[]").find(c) != std::string::npos;
  });
  return text;
}

std::map<std::string, Unit> all_units() {
  using enum Quantity;
  std::map<std::string, Unit> units;
  const auto add = [&](const Unit& unit, std::initializer_list<std::string> names) {
    for (const std::string& name : names) units.emplace(name, unit);
  };
  add({fraction, -2}, {"%", "percent", "pct"});
  add({angle}, {"rad", "radian", "radians"});
  add({angle, -3}, {"mrad", "milliradian", "milliradians"});
  add({angle, 0, std::numbers::pi / 180}, {"deg", "degree", "degrees", "°"});
  for (const auto& [name, exponent] :
       std::map<std::string, int>{{"mev", -3}, {"gev", 0}, {"tev", 3}}) {
    add({energy, exponent}, {name, name + "/c", name + "/c2"});
  }
  for (const auto& [prefix, exponent] :
       std::map<std::string, int>{{"nano", -6}, {"pico", -3}, {"femto", 0}, {"atto", 3}}) {
    for (const std::string& area : {prefix.substr(0, 1) + 'b', prefix + "barn", prefix + "barns"}) {
      add({cross_section, -exponent}, {area});
      add({luminosity, exponent}, {area + "-1", "/" + area, "1/" + area, "i" + area, "inv" + area,
                                   area + "inv", "inverse" + area, "per" + area});
    }
  }
  return units;
}

}  // namespace

std::optional<Unit> unit_named(std::string_view text) {
  static const std::map<std::string, Unit> units = all_units();
  if (text.size() > longest_unit) return std::nullopt;
  const auto found = units.find(plain_unit(text));
  return found == units.end() ? std::nullopt : std::optional(found->second);
}

NumberAndUnit split_unit(std::string_view text) {
  text = unquoted(text);
  for (std::size_t end = 1; end < text.size(); ++end) {
    // The 1 of "2 1/ab" belongs to the unit, but those of "21/ab" and "2.1/ab" to the number.
    const std::size_t next = text.find_first_not_of('.', end);
    if (!is_digit(text[end - 1]) || (next != text.npos && is_digit(text[next]))) continue;
    if (const auto unit = unit_named(text.substr(end))) return {text.substr(0, end), unit};
  }
  return {text};
}

std::string description_of(Quantity quantity) {
  switch (quantity) {
    case Quantity::fraction:
      return "a fraction (0.8 or 80%)";
    case Quantity::energy:
      return "an energy (GeV, TeV or MeV)";
    case Quantity::luminosity:
      return "an integrated luminosity (fb^-1, ab^-1 or pb^-1)";
    case Quantity::angle:
      return "an angle (rad, mrad or deg)";
    case Quantity::cross_section:
      break;
  }
  return "a cross section";
}

}  // namespace tgcscan
