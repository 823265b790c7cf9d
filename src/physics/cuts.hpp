#pragma once

#include <array>

#include "physics/channels.hpp"
#include "tgcscan/setup.hpp"

namespace tgcscan {

/// Whether laboratory momenta, and the production angle that goes with them, pass the cuts.
bool passes(const Cuts& cuts, const std::array<SeenAs, 4>& seen_as, const Fermions& fermions,
            double cos_production);

/// Whether the events that are kept depend on the decay angles. Where the configurations of an
/// event differ in Θ, it is kept only if all of them pass, since a cut can use only what is seen.
bool cuts_decays(const Cuts& cuts, const Channel& channel);

}  // namespace tgcscan
