#pragma once

#include "physics/bases.hpp"

namespace tgcscan {

/// The observables in which HEPfit takes W pairs, with its names: the three of the basis lep, the
/// shifts of the electron's couplings T₃ − Q sin²θ_W to the Z, and the relative one to the W.
Basis hepfit_basis();

}  // namespace tgcscan
