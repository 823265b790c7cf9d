#include "integrate/theta_map.hpp"

#include <algorithm>
#include <numbers>

namespace tgcscan {
namespace {

/// The largest laboratory angle between a W and a lepton that passes the cut on its energy.
double lepton_reach(const Experiment& experiment) {
  if (!experiment.channel().has(SeenAs::lepton) || !experiment.measurement.is_sharp())
    return std::numbers::pi;
  const Process& process = experiment.process;
  const double least =
      (4 * experiment.cuts().lepton_energy_min / experiment.run.sqrt_s - 1) / process.beta;
  const double along = std::clamp(least, -1.0, 1.0);
  return std::atan2(std::sqrt(1 - along * along), process.gamma * (along + process.beta));
}

}  // namespace

double outermost_cosine(const Experiment& experiment) {
  const Cuts& cuts = experiment.cuts();
  if (experiment.measurement.has_detector()) return 1;  // its cuts do not see the true angles
  // A boost, or a W of another mass, can bring decay products inside from any Θ.
  if (!experiment.measurement.is_sharp()) return cuts.cos_theta_max;
  const double lepton_edge = std::acos(cuts.lepton_cos_max) - lepton_reach(experiment);
  const double cosine = std::min(cuts.cos_theta_max, std::cos(std::max(lepton_edge, 0.0)));
  if (!experiment.channel().has(SeenAs::jet)) return cosine;
  // Closer to the beam than this, one of the two jets of a W is always inside the cone.
  return std::min(cosine, cuts.jet_cos_max / experiment.process.beta);
}

std::vector<ThetaMap> theta_maps(const Experiment& experiment, const BeamScales& scales,
                                 bool forward_half) {
  const Cuts& cuts = experiment.cuts();
  // The angle within which the acceptance changes.
  const double spread =
      std::max(std::min(1 / experiment.process.gamma, lepton_reach(experiment)), 1e-9);
  const double outermost = outermost_cosine(experiment);

  const auto end_at = [&](double cosine, double beam_scale) {
    const double edge = (1 - cosine) / 2;
    const double blur = std::sqrt(edge * (1 - edge)) * spread;
    const bool blurred = experiment.measurement.cuts_decays() && edge > 0;
    return ThetaEnd{edge, blurred ? std::min(blur, edge + beam_scale) : edge + beam_scale};
  };
  const auto from_the_other_beam = [](const ThetaEnd& end) {
    return ThetaEnd{1 - end.edge, end.scale};
  };

  std::vector<double> cosines{outermost};
  if (experiment.channel().has(SeenAs::lepton) &&
      std::acos(cuts.lepton_cos_max) - std::acos(outermost) > 1.01 * spread) {
    cosines.push_back(cuts.lepton_cos_max);
  }
  std::vector<ThetaMap> maps;
  for (std::size_t i = 0; i + 1 < cosines.size(); ++i) {
    maps.emplace_back(end_at(cosines[i], scales.forward),
                      from_the_other_beam(end_at(cosines[i + 1], scales.forward)));
    if (forward_half) continue;
    maps.emplace_back(from_the_other_beam(end_at(cosines[i + 1], scales.backward)),
                      end_at(cosines[i], scales.backward));
  }
  maps.emplace_back(
      end_at(cosines.back(), scales.forward),
      forward_half ? ThetaEnd{0.5, wide_scale} : end_at(cosines.back(), scales.backward));
  return maps;
}

}  // namespace tgcscan
