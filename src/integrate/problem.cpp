#include "integrate/problem.hpp"

#include <fmt/core.h>

#include <cmath>

#include "integrate/sampling.hpp"
#include "physics/cuts.hpp"
#include "physics/validation.hpp"
#include "physics/vertex_basis.hpp"

namespace tgcscan {
namespace {

bool cubature_applies(const Measurement& measurement) {
  return measurement.channel == "semileptonic" &&
         !cuts_decays(measurement.cuts, channel_named(measurement.channel));
}

}  // namespace

Problem::Problem(const Run& run, const Measurement& measurement)
    : process(run.sqrt_s, measurement.inputs),
      density(run.beams),
      channel(&channel_named(measurement.channel)),
      cuts(measurement.cuts),
      tolerance(tolerance_of(measurement)),
      visible(visibilities(density, *channel)),
      inclusive(inclusive_rates(process, density, cuts.cos_theta_max)) {}

Vector Problem::numerator_integrals(const Rates& rates) const {
  Vector integrals = rates.sigma1;
  if (subtracts_s0()) {
    integrals[coupling_of(standard_like, Hand::right, true)] =
        -2 * rates.sigma0.left / process.standard_coupling.right;
  }
  return integrals;
}

Method method_of(const Measurement& measurement) {
  if (measurement.method != Method::automatic) return measurement.method;
  return cubature_applies(measurement) ? Method::cubature : Method::sampling;
}

double tolerance_of(const Measurement& measurement) {
  return measurement.tolerance.value_or(method_of(measurement) == Method::cubature ? 1e-4 : 1e-3);
}

void validate(const Measurement& measurement) {
  channel_named(measurement.channel);
  validate(measurement.inputs);
  validate(measurement.cuts);
  validate_efficiency(measurement.efficiency);
  const double tolerance = tolerance_of(measurement);
  if (!(tolerance > 0 && tolerance < 1)) {
    throw InputError(fmt::format("the tolerance is {}; it must be above 0 and below 1", tolerance));
  }
  if (measurement.method == Method::cubature && !cubature_applies(measurement)) {
    throw InputError(
        "the method cubature covers only the channel semileptonic without cuts on leptons or jets; "
        "use auto or sampling");
  }
}

void validate_acceptance(double sqrt_s, const Measurement& measurement) {
  const Channel& channel = channel_named(measurement.channel);
  if (!cuts_decays(measurement.cuts, channel)) return;
  const Problem problem({.sqrt_s = sqrt_s}, measurement);
  const double highest = sqrt_s / 4 * (1 + problem.process.beta);
  if (channel.has(SeenAs::lepton) && measurement.cuts.lepton_energy_min >= highest) {
    throw InputError(fmt::format(
        "the cuts leave no events at {} GeV: lepton-energy-min is {} GeV, and no lepton has more "
        "than {:.5g} GeV",
        sqrt_s, measurement.cuts.lepton_energy_min, highest));
  }
  if (!cuts_leave_events(problem)) {
    throw InputError(fmt::format(
        "the cuts leave no events at {} GeV, or too few to integrate; loosen them", sqrt_s));
  }
}

Blocks covariance_from(const Problem& problem, const Blocks& second, const Rates& rates) {
  Blocks covariance = second;
  add_outer_product(covariance, -1 / rates.total(), problem.numerator_integrals(rates));
  for (std::size_t c = 0; c < n_classes; ++c) {
    const SymmetryClass& group = symmetry_classes[c];
    for (std::size_t i = 0; i < group.size; ++i) {
      if (problem.visible[group.first + i] == Visibility::measured) continue;
      for (std::size_t j = 0; j < group.size; ++j) covariance[c][i][j] = covariance[c][j][i] = 0;
    }
  }
  return covariance;
}

}  // namespace tgcscan
