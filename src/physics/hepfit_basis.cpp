#include "physics/hepfit_basis.hpp"

#include <algorithm>

#include "physics/process.hpp"

namespace tgcscan {
namespace {

void add_standard_vertex(Effect& effect, Hand hand, double size) {
  for (const std::size_t k : {g1, kappa}) effect.couplings[coupling_of(k, hand, true)] = size;
}

/// The Z's part of h₀ is −4ξ times its coupling to the electron.
Parameter z_coupling(const char* name, Hand hand) {
  return {name, 0, [=](double sqrt_s, const Inputs& inputs) {
            Effect effect;
            add_standard_vertex(effect, hand, -4 * neutral_bosons(sqrt_s, inputs).xi);
            return effect;
          }};
}

/// Neutrino exchange has it twice. That is a common factor, which the other diagrams then lack.
Effect w_coupling(double sqrt_s, const Inputs& inputs) {
  Effect effect{.rate = 4};
  for (const Hand hand : hands) {
    add_standard_vertex(effect, hand, -2 * neutral_bosons(sqrt_s, inputs).standard_coupling[hand]);
  }
  return effect;
}

}  // namespace

Basis hepfit_basis() {
  const std::vector<Parameter>& lep = std::ranges::find(bases(), "lep", &Basis::name)->parameters;
  return {"hepfit",
          "",
          {{"deltag1Z", 0, lep[0].effect},
           {"deltaKgamma", 0, lep[1].effect},
           {"lambdaZ", 0, lep[2].effect},
           z_coupling("delgZeL", Hand::left),
           z_coupling("delgZeR", Hand::right),
           {"deltaUWeve", 0, w_coupling}}};
}

}  // namespace tgcscan
