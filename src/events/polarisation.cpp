#include "events/polarisation.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "events/likelihood.hpp"

namespace tgcscan {

Directions scaling_of_right_amplitude(const FitInput& run) {
  const NeutralBosons bosons = neutral_bosons(run.sqrt_s, run.measurement->inputs);
  MatrixXd unit = MatrixXd::Zero(n_couplings, 1);
  for (const std::size_t k : {g1, kappa})
    unit(static_cast<Index>(coupling_of(k, Hand::right, true))) = 1;
  return {bosons.standard_coupling.right * unit, -4 * bosons.sin2_weak * unit};
}

std::optional<ApparentPolarisation> apparent_polarisation(const FitInput& run,
                                                          std::size_t threads) {
  // A reference and transverse spins belong to the given beams. Otherwise both hands must be there.
  const bool is_tied = SpinDensity(run.beams).transverse != 0 || !run.reference.empty();
  const Beams beams = is_tied ? run.beams : Beams{};
  const double origin = std::atanh(polarisation_parameter(beams));
  if (!std::isfinite(origin)) return std::nullopt;
  const RunLikelihood likelihood({run, beams, scaling_of_right_amplitude(run)}, nullptr, {threads});

  // In u = artanh P, for which √(Pᴿ/Pᴸ) = e^(2u).
  const auto z_at = [&](double u) -> VectorXd {
    return VectorXd::Constant(1, std::expm1(2 * (u - origin)));
  };
  const auto loss = [&](double u) { return -likelihood.means_at(z_at(u)).mean.value; };
  constexpr double pure = 5;
  constexpr int bits = 12;
  const auto [best, least] = boost::math::tools::brent_find_minima(loss, -pure, pure, bits);
  const double given = std::clamp(std::atanh(polarisation_parameter(run.beams)), -pure, pure);
  return ApparentPolarisation{
      std::tanh(best), (loss(given) - least) * likelihood.events_between(z_at(given), z_at(best))};
}

}  // namespace tgcscan
