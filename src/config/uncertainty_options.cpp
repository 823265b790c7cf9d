#include "config/uncertainty_options.hpp"

#include "config/numbers.hpp"

namespace tgcscan {
namespace {

double parse_uncertainty(const std::string& text) {
  if (lower_case(unquoted(text)) == "free") return no_prior;
  const double width = with_context("give a number or free", [&] { return parse_fraction(text); });
  if (!(width >= 0 && width <= 1)) {
    throw InputError(quote(text) + " must lie between 0 and 1; write 0.1% or 0.001, or free");
  }
  return width;
}

}  // namespace

const std::vector<UncertaintyOption>& uncertainty_options() {
  static const std::vector<UncertaintyOption> options{
      {"polarisation-uncertainty", &Uncertainties::polarisation,
       "relative error of each polarisation, or free"},
      {"luminosity-uncertainty", &Uncertainties::luminosity,
       "use the rates, with this error at each energy, or free"},
      {"efficiency-uncertainty", &Uncertainties::efficiency,
       "the same, for each energy and channel"},
      {"rate-uncertainty", &Uncertainties::rate, "the same, for each energy and beam setting"}};
  return options;
}

Uncertainties uncertainties_from(const Settings& settings) {
  Uncertainties uncertainties;
  for (const UncertaintyOption& option : uncertainty_options()) {
    if (!settings.has(option.name)) continue;
    uncertainties.*option.member = settings.get(option.name, parse_uncertainty);
  }
  return uncertainties;
}

}  // namespace tgcscan
