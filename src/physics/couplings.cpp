#include "physics/couplings.hpp"

#include <algorithm>
#include <string>

namespace tgcscan {

std::size_t coupling_index(std::string_view name) {
  const auto* found = std::find(coupling_names.begin(), coupling_names.end(), name);
  if (found == coupling_names.end()) {
    throw InputError("'" + std::string(name) +
                     "' is not a coupling; names look like re_g1_L or im_kappatilde_R");
  }
  return static_cast<std::size_t>(found - coupling_names.begin());
}

FormFactors form_factors(const Vector& couplings, Hand hand) {
  FormFactors result;
  for (std::size_t k = 0; k < n_form_factors; ++k) {
    result[k] = {couplings[coupling_of(k, hand, true)], couplings[coupling_of(k, hand, false)]};
  }
  return result;
}

}  // namespace tgcscan
