// The options that give the priors of nuisance parameters.
#pragma once

#include "config/settings.hpp"
#include "inference/nuisances.hpp"

namespace tgcscan {

struct UncertaintyOption {
  std::string name;
  std::optional<double> Uncertainties::*member;
  std::string help;
};

const std::vector<UncertaintyOption>& uncertainty_options();

/// Throws InputError.
Uncertainties uncertainties_from(const Settings& settings);

}  // namespace tgcscan
