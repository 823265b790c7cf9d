#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/steering.hpp"
#include "support/checks.hpp"
#include "support/forecast_survey.hpp"
#include "support/plain_events.hpp"

namespace tgcscan {
namespace {

const Basis& basis_named(const std::string& name) {
  return *std::ranges::find(bases(), name, &Basis::name);
}

/// The change of the event density, against that of the slot which the integrators are given.
TEST(Nuisances, APolarisationActsAsItsFiniteDifference) {
  const Angles angles{0.3, -0.4, 1.1, 0.7, 2.5, 0.9};
  const WPair pair = w_pair(310, 71, 88, {});
  Basis seven = basis_named("lr");
  seven.parameters.erase(seven.parameters.begin());
  for (const Basis& basis : {basis_named("lep"), basis_named("warsaw"), seven}) {
    for (const Channel& channel : channels()) {
      const Measurement measurement{
          .channel = std::string(channel.name), .isr = true, .w_width = 2};
      const Basis extended = with_right_amplitude(basis, measurement);
      for (const Beams& beams :
           {Beams{}, Beams{-0.8, 0.3}, Beams{0.99, 0.6}, Beams{0, 0, 0.8, 0.6}, Beams{1, -1}}) {
        const Experiment experiment({500, beams}, measurement, &extended);
        const Intensity here = test::summed_over_configurations(experiment, pair, angles);
        const Vector slots = test::in_slots(experiment, pair, here.gradient);
        const Vector right = experiment.effects(extended).couplings.back();
        const double slope = std::inner_product(slots.begin(), slots.end(), right.begin(), 0.0);

        const auto group = group_by_energy({{{500, beams}, measurement}}, {.polarisation = 1})[0];
        ASSERT_EQ(group.members[0].rescalings.size(), 2U);
        for (const Rescaling& rescaling : group.members[0].rescalings) {
          Beams moved = beams;
          double& p = rescaling.nuisance == 0 ? moved.p_minus : moved.p_plus;
          const double step = std::copysign(0.1, -p);  // the density is linear in it
          p += step;
          const double there =
              test::summed_over_configurations({{500, moved}, measurement}, pair, angles).value;
          EXPECT_NEAR(rescaling.normalisation + rescaling.right_amplitude * slope / here.value,
                      (there / here.value - 1) / step, 1e-9)
              << basis.name << ", " << experiment.name();
        }
      }
    }
  }
}

TEST(Nuisances, WhatIsNoRescalingIsRefused) {
  const auto refused = [](const Beams& beams, const std::string& basis, const std::string& reason) {
    const ForecastRequest request{
        {{{500, beams}, Measurement{.isr = true}}}, basis_named(basis), {.polarisation = 0.01}};
    return test::refuses([&] { compute_forecast(request); },
                         {"--polarisation-uncertainty", reason});
  };
  EXPECT_TRUE(refused({-1, 0.3}, "lep", "below 100%"));
  EXPECT_TRUE(refused({0.5, 0, 0.5, 0.5}, "lep", "purely transverse"));
  EXPECT_TRUE(refused({}, "gz", "re_g1_gamma"));
  EXPECT_TRUE(refused({}, "lr", "re_g1_L"));
}

TEST(Nuisances, FreeOnesBlindWhatTheyMimicAtAnyEnergy) {
  for (const double sqrt_s : {161, 500, 30000}) {
    const std::vector<PlannedRun> plan{{{sqrt_s, {-0.8, 0.3}}, {}}, {{sqrt_s, {0.8, -0.3}}, {}}};
    const auto forecast_with = [&](const std::string& basis, const Uncertainties& uncertainties) {
      return compute_forecast({plan, basis_named(basis), uncertainties}).planned;
    };
    for (const std::optional<double> luminosity : {std::optional<double>(), {no_prior}}) {
      const Forecast found = forecast_with("lr", {{}, luminosity, {}, no_prior});
      EXPECT_EQ(found.constraints.rank(), 26U) << sqrt_s;
      for (std::size_t p = 0; p < n_couplings; ++p) {
        // The size and the phase of the right-handed amplitude.
        EXPECT_EQ(std::isinf(found.constraints.errors[p]), p == 4 || p == 5 || p == 12 || p == 13);
      }
      for (const Nuisance& nuisance : found.nuisances) EXPECT_EQ(nuisance.error, INFINITY);
    }
    // One Warsaw direction changes nothing but the normalisation.
    EXPECT_EQ(forecast_with("warsaw", {.luminosity = 0.1}).constraints.rank(), 5U);
    const Forecast warsaw = forecast_with("warsaw", {.luminosity = no_prior});
    EXPECT_EQ(warsaw.constraints.rank(), 4U);
    EXPECT_EQ(warsaw.nuisances.at(0).error, INFINITY);
    EXPECT_LT(forecast_with("lep", {.luminosity = no_prior}).nuisances.at(0).error, 1);
  }
}

TEST(Nuisances, TheToleranceHoldsForTheProfiledErrors) {
  const auto forecast_to = [](double tolerance) {
    ForecastRequest request{{}, basis_named("lep"), {.luminosity = 0.003, .polarisation = 0.01}};
    for (const Beams& beams : {Beams{-0.8, 0.3}, Beams{0.8, -0.3}}) {
      request.plan.push_back(
          {{250, beams},
           Measurement{.cuts = {.lepton_cos_max = 0.9}, .tolerance = tolerance, .isr = true}});
    }
    return compute_forecast(request);
  };
  const ForecastResult rough = forecast_to(0.02), fine = forecast_to(0.003);
  EXPECT_TRUE(rough.converged() && fine.converged());
  EXPECT_LT(test::true_error(rough.planned.constraints, fine.planned.constraints),
            rough.integration_error);
  for (std::size_t j = 0; j < fine.planned.nuisances.size(); ++j) {
    EXPECT_NEAR(rough.planned.nuisances[j].error / fine.planned.nuisances[j].error, 1, 0.02);
  }
}

}  // namespace
}  // namespace tgcscan
