// Fits of events with radiation, a width and cuts; their intervals; and the model check.
#include <algorithm>
#include <cmath>

#include "events/acceptance.hpp"
#include "events/estimate.hpp"
#include "events/toys.hpp"
#include "events/twins.hpp"
#include "support/checks.hpp"
#include "support/fit_surveys.hpp"

namespace tgcscan {
namespace {

using test::Samples;
using test::Study;

/// In the 28 LR couplings.
EventModel model_of(const FitInput& run) {
  return {run,
          run.beams,
          {MatrixXd::Identity(n_couplings, n_couplings), MatrixXd::Zero(n_couplings, n_couplings)}};
}

bool names(const Fit& fit, std::string_view words) {
  return std::any_of(
      fit.check.deviations.begin(), fit.check.deviations.end(),
      [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

TEST(EventModel, TheRatesOfACollisionAreThoseOfTheIntegrators) {
  for (const double sqrt_s : {161, 240, 500, 1500, 3000, 30000}) {
    const FitInput run{sqrt_s, {0.5, -0.2}, Measurement{.cuts = {sqrt_s == 500 ? 0.9 : 1}}, {}};
    const Moments exact = sensitivity({sqrt_s, run.beams}, *run.measurement).moments;
    VectorXd lower(triangle(n_couplings + 1));
    model_of(run).rate_matrix(Process(sqrt_s, {}), lower.data());
    const MatrixXd rate = unpacked(lower.data(), n_couplings + 1);
    for (Index i = 0; i < Index{n_couplings}; ++i) {
      const double size = std::sqrt(exact.sigma2[i][i]);
      EXPECT_NEAR(2 * rate(i + 1, 0), exact.sigma1[i], 1e-5 * size) << sqrt_s;
      for (Index j = 0; j <= i; ++j) {
        EXPECT_NEAR(rate(i + 1, j + 1), exact.sigma2[i][j],
                    1e-5 * size * std::sqrt(exact.sigma2[j][j]))
            << sqrt_s;
      }
    }
  }
}

TEST(Acceptance, GivesTheMeanMatrixOfTwinsThatPassTheCuts) {
  const Cuts cuts{0.95, 0.9, 0.95, 15, 20, 25, 1.2};
  const FitInput run{.sqrt_s = 400,
                     .beams = {0.6, -0.2},
                     .measurement = Measurement{.cuts = cuts},
                     .events = {},
                     .spread = {true, true}};
  const EventModel model = model_of(run);
  for (const int charge : {-1, 1}) {
    const MeasuredEvent event{{}, 1, charge, 300, 1.3, 70, 95};
    const Collision collision = model.collision_of(event);
    Uniform uniform(1);
    VectorXd expected(triangle(model.size())), g(expected.size());
    ASSERT_TRUE(model.rate_matrix(
        collision.pair, accepted_rates(collision, cuts, event.seen_as(), {4000, 0.01}, uniform),
        expected.data()));

    const Twins twins(model, VectorXd::Zero(n_couplings), event, false);
    constexpr int count = 30000;
    VectorXd sum = VectorXd::Zero(g.size()), squares = sum;
    for (int n = 0; n < count; ++n) {
      model.event_matrix(collision.pair, twins.draw(uniform).value(), g.data());
      sum += g;
      squares += g.cwiseAbs2();
    }
    for (Index i = 1; i < model.size(); ++i) {
      const Index n = triangle(i);
      EXPECT_NEAR(sum[n] / count, expected[n], 4 * std::sqrt(squares[n]) / count)
          << charge << ' ' << coupling_names[i - 1];
    }
  }
}

TEST(Twins, OfTransverseBeamsHaveTheMeanObservablesOfTheIntegrators) {
  const FitInput run{500, {0.3, -0.2, 0.8, 0.6}, Measurement{}, {}};
  const EventModel model = model_of(run);
  const Moments exact = sensitivity({run.sqrt_s, run.beams}, {}).moments;
  const VectorXd zero = VectorXd::Zero(n_couplings);
  const Twins twins(model, zero, {{}, 1, -1, 500, 1, 0, 0}, false);
  Uniform uniform(1);
  constexpr int count = 10000;
  VectorXd g(triangle(model.size())), sum = VectorXd::Zero(g.size()), squares = sum;
  for (int n = 0; n < count; ++n) {
    model.event_matrix(Process(run.sqrt_s, {}), twins.draw(uniform).value(), g.data());
    sum += g;
    squares += g.cwiseAbs2();
  }
  for (Index i = 1; i < model.size(); ++i) {
    const Index n = triangle(i);
    EXPECT_NEAR(sum[n] / count, exact.sigma1[i - 1] / 2, 4 * std::sqrt(squares[n]) / count)
        << coupling_names[i - 1];
  }
}

TEST(RealisticFit, PullsErrorsAndCoverageAreRight) {
  constexpr int samples = 40;
  const test::Outcome outcome = test::fit_survey(test::realistic_studies()[1], samples, 2000);
  EXPECT_EQ(outcome.unconverged, 0);
  EXPECT_LE(outcome.alarms.size(), 1U);
  for (const test::Pulls& pulls : outcome.pulls) {
    EXPECT_NEAR(pulls.mean, 0, 3 / std::sqrt(samples));
    EXPECT_NEAR(pulls.width, 1, 3 / std::sqrt(2 * samples));
    EXPECT_NEAR(pulls.error_over_forecast, 1, 0.06);
    EXPECT_NEAR(pulls.coverage[0], 0.683, 3 * std::sqrt(0.683 * 0.317 / samples));
    EXPECT_NEAR(pulls.coverage[1], 0.95, 3 * std::sqrt(0.95 * 0.05 / samples));
  }
}

TEST(RealisticFit, FindsTheTruthAtAnyEnergyAndOnAnyThreads) {
  for (const Study& study : test::realistic_studies()) {
    Samples samples(study);
    const auto events = samples.next(8000);
    const FitInput run = samples.input_for(events);
    const Fit fit = fit_events(run, samples.basis());
    EXPECT_LT(test::largest_pull(fit, study.truth), 3.5) << study.title;
    EXPECT_TRUE(fit.check.passed) << study.title;
    if (study.run.sqrt_s != 250) continue;
    const Fit threaded = fit_events({&run, 1}, samples.basis(), {.threads = 3});
    EXPECT_EQ(threaded.estimate, fit.estimate);
    EXPECT_EQ(threaded.profiles[0].deviances, fit.profiles[0].deviances);
    EXPECT_EQ(threaded.check.p_value, fit.check.p_value);
  }
}

TEST(RealisticFit, TheInformationOfRunsAddsAndOneThatDisagreesIsNamed) {
  Samples low({"", {250, {0.8, -0.3}}, {0, 0, 0}}), high({"", {500, {0.8, -0.3}}, {0, 0, 0}}, 2);
  const auto a = low.next(6000), b = high.next(3000);
  std::array runs{low.input_for(a), high.input_for(b)};
  Basis one = low.basis();
  one.parameters.resize(1);
  const Fit both = fit_events(runs, one);
  EXPECT_TRUE(both.check.passed);
  double information = 0, weighted = 0;
  for (const FitInput& run : runs) {
    const Fit alone = fit_events(run, one);
    information += std::pow(alone.linear_errors[0], -2);
    weighted += std::pow(alone.linear_errors[0], -2) * alone.linear_estimate[0];
  }
  EXPECT_NEAR(both.linear_errors[0] * std::sqrt(information), 1, 1e-9);
  EXPECT_NEAR(both.linear_estimate[0], weighted / information, 1e-12);
  EXPECT_TRUE(test::refuses([&] { fit_events(runs, bases()[0]); }, {"lr", "each energy"}));

  const auto other = Samples({"", {250, {0.8, -0.3}}, {0, 0, 0.15}}).next(6000);
  runs[0].events = other;
  runs[0].name = "low";
  EXPECT_TRUE(
      names(fit_events(runs, low.basis()), "low: it asks for other couplings than the other runs"));
}

/// Of one parameter's profile, from the likelihood of all events on a grid.
void expect_deviances(const FitInput& run, const Basis& basis) {
  const Fit fit = fit_events({&run, 1}, basis, {.surfaces = true});
  const Estimator estimator({&run, 1}, basis, 1);
  const MatrixXd& t = estimator.unit().covariance_root;
  const MatrixXd to_z = positive_inverse(gram_matrix(t)).value() * t.transpose();
  const auto deviance = [&](double first, double second) {
    return -2 * fit.effective_events *
           estimator.likelihood().means_at(to_z * Eigen::Vector2d(first, second)).mean.value;
  };
  ASSERT_TRUE(fit.other_maximum);
  const std::vector<double>&a = fit.estimate, &b = fit.other_maximum.value().estimate;
  const double least = std::min(deviance(a[0], a[1]), deviance(b[0], b[1]));

  const Profile& profile = fit.profiles[1];
  for (std::size_t i = 0; i < profile.values.size(); i += 7) {
    double best = 100;
    for (int step = -40; step <= 40; ++step) {
      best = std::min(best, deviance((a[0] + b[0]) / 2 + 0.15 * step * fit.constraints.errors[0],
                                     profile.values[i]) -
                                least);
    }
    if (best > 6) continue;
    EXPECT_NEAR(profile.deviances[i], best, 0.1) << profile.values[i];
  }

  const auto& [parameters, origin, steps, deviances] = fit.surfaces.at(0);
  int inside = 0;
  for (std::size_t i = 0; i < deviances.size(); i += 3) {
    for (std::size_t j = 0; j < deviances.size(); j += 3) {
      const auto at = [&, &origin = origin, &steps = steps](std::size_t p) {
        return origin[p] + static_cast<double>(i) * steps[0][p] +
               static_cast<double>(j) * steps[1][p];
      };
      const double exact = deviance(at(0), at(1)) - least;
      if (std::min(exact, deviances[i][j]) > 6) continue;
      EXPECT_NEAR(std::sqrt(deviances[i][j]), std::sqrt(exact), 0.1);
      ++inside;
    }
  }
  EXPECT_GT(inside, 10);
}

TEST(Intervals, ProfilesAndContoursWithTwoMaximaAreThoseOfABruteForceSearch) {
  for (const std::size_t count : {2500, 20000}) {
    Samples samples(
        {"", {count < 5000 ? 500.0 : 1000.0}, {0, 0}, {}, "lep", {"dg1Z", "dkappa_gamma"}}, 3);
    for (int trial = 0;; ++trial) {
      ASSERT_LT(trial, 20);
      const auto events = samples.next(count);
      const FitInput run = samples.input_for(events);
      const Estimator estimator({&run, 1}, samples.basis(), 1);
      Fit fit = estimator.linear();
      if (!estimator.iterate(fit).value().other) continue;
      expect_deviances(run, samples.basis());
      break;
    }
  }
}

/// The share of toys at the Standard Model in which the first parameter has a deviance below 1.
double share_within_one(const Study& study) {
  Samples samples(study);
  double share = 0;
  constexpr int repeats = 5;
  for (int n = 0; n < repeats; ++n) {
    const auto events = samples.next(300);
    const FitInput run = samples.input_for(events);
    const Estimator estimator({&run, 1}, samples.basis(), 1);
    Fit fit = estimator.linear();
    const Toys toys(estimator, all_summits(estimator.likelihood(), estimator.iterate(fit).value()));
    const std::vector<double> deviances = toys.deviances(VectorXd::Zero(estimator.unit().rank()),
                                                         estimator.unit().covariance_root.row(0));
    for (const double deviance : deviances)
      share += deviance < 1 ? 1.0 / repeats / static_cast<double>(deviances.size()) : 0;
  }
  return share;
}

TEST(Intervals, ToysFollowWilksForOneParameterAndLeaveHimAsWholeFitsDo) {
  constexpr double noise = 3 * 0.015;
  EXPECT_NEAR(share_within_one({"", {250, {0.8, -0.3}}, {0}, {}, "lep", {"dg1Z"}}), 0.683, noise);
  // That is the share in 400 fits of generated samples, with the error 0.02.
  EXPECT_NEAR(share_within_one(test::realistic_studies()[0]), 0.80, std::hypot(noise, 3 * 0.02));
}

TEST(ModelCheck, AnEfficiencyInThetaFailsItOrIsNamedAsAnotherExplanation) {
  Samples samples({"", {500, {-0.8, 0.3}}, {0, 0, 0}});
  const auto reference = samples.next(15000);
  int biased = 0, failed = 0;
  for (const test::Fault& fault : test::mimics()) {
    for (const double strength : {0.6, 0.8, 1.0}) {
      const auto events = samples.next(5000, fault.spoiler(strength));
      FitInput run = samples.input_for(events);
      if (strength == 1) run.reference = reference;
      const Fit fit = fit_events(run, samples.basis());
      if (fit.p_value > 5.7e-7) continue;
      ++biased;
      failed += fit.check.passed ? 0 : 1;
      EXPECT_TRUE(!fit.check.passed || test::blames_an_efficiency(fit)) << fault.name << strength;
    }
  }
  EXPECT_GE(biased, 6);
  EXPECT_GE(failed, 0.75 * biased);
}

TEST(ModelCheck, CautionsAgainstASignalOnlyWhileAnEfficiencyCouldGiveIt) {
  const auto cautions = [](double coupling) {
    Samples samples({"", {500, {-0.8, 0.3}}, {0, 0, coupling}});
    int count = 0;
    for (int n = 0; n < 4; ++n) {
      const auto events = samples.next(2000);
      const Fit fit = fit_events(samples.input_for(events), samples.basis());
      EXPECT_TRUE(fit.check.passed) << coupling;
      count += test::blames_an_efficiency(fit) ? 1 : 0;
    }
    return count;
  };
  EXPECT_EQ(cautions(0), 0);
  EXPECT_GE(cautions(0.033), 2);  // about 5σ
  EXPECT_EQ(cautions(0.1), 0);
}

TEST(ModelCheck, FailsForEveryKindOfFault) {
  const Study study = test::realistic_studies()[1];
  Samples samples(study);
  for (const test::Fault& fault : test::faults()) {
    const auto events = samples.next(6000, fault.spoiler(1));
    EXPECT_FALSE(fit_events(samples.input_for(events), samples.basis()).check.passed) << fault.name;
  }
}

TEST(ModelCheck, NamesAHiddenCutAndTheTruePolarisation) {
  Samples samples({"", {500, {0.8, -0.3}}, {0, 0, 0}});
  const auto cut = samples.next(5000, test::faults()[0].spoiler(0.3));
  EXPECT_TRUE(names(fit_events(samples.input_for(cut), samples.basis()),
                    "too few events have the lepton's energy"));

  const auto events = samples.next(20000);
  FitInput run = samples.input_for(events);
  run.beams = {};
  run.beams_assumed = true;
  EXPECT_TRUE(names(fit_events(run, samples.basis()), "polarisation P = 0.6"));  // 0.607
}

TEST(ModelCheck, SeesAHandfulOfWrongChargesThatCarryTheFit) {
  Samples samples({"", {3000, {-0.8, 0}}, {0, 0, 0}});
  int count = 0;
  const auto events = samples.next(20000, [&](EventRecord& event, Uniform&) {
    for (std::size_t i = 4; i < 8 && count < 15; ++i) event.particles[i].code *= -1;
    return ++count > 0;
  });
  EXPECT_TRUE(
      names(fit_events(samples.input_for(events), samples.basis()), "wrong lepton charges"));
}

TEST(ModelCheck, PassesSoundSamplesWhoseWeightsDependOnTheAngles) {
  Samples samples({"", {500}, {0, 0, 0}});
  for (int n = 0; n < 10; ++n) {
    const auto events = samples.next(10000, test::uneven_weights(20));
    FitInput run = samples.input_for(events);
    run.beams_assumed = true;
    EXPECT_TRUE(fit_events(run, samples.basis()).check.passed) << n;
  }
}

TEST(ModelCheck, SeesAnotherPolarisationBesideAReference) {
  Samples unpolarised({"", {500}, {0, 0, 0}});
  const auto reference = unpolarised.next(30000);
  const auto events = Samples({"", {500, {0.8, -0.3}}, {0, 0, 0}}, 2).next(10000);
  FitInput run = unpolarised.input_for(events);
  run.reference = reference;
  run.beams_assumed = true;
  EXPECT_TRUE(names(fit_events(run, unpolarised.basis()),
                    "look like the Standard Model with the polarisation"));
}

TEST(RealisticFit, ASmallReferenceDoesNotMakeTheMirrorMaximumADiscovery) {
  Samples samples({"", {500}, {0, 0, 0}});
  const auto events = samples.next(60000);
  for (int n = 0; n < 6; ++n) {
    const auto reference = samples.next(600);
    FitInput run = samples.input_for(events);
    run.reference = reference;
    const Estimator estimator({&run, 1}, samples.basis(), 1);
    Fit fit = estimator.linear();
    estimator.iterate(fit);
    EXPECT_TRUE(fit.other_maximum || test::largest_pull(fit, {0, 0, 0}) < 3.5) << n;
  }
}

TEST(RealisticFit, TwinsGiveTheLinearErrorsOfTheIntegratorsDespiteLongTails) {
  Samples samples({"", {3000, {-0.8, 0}}, {0, 0, 0}});
  constexpr int repeats = 8;  // one estimate scatters by 6% here
  std::array<double, 3> ratios{};
  for (int n = 0; n < repeats; ++n) {
    const auto events = samples.next(7000);
    FitInput run = samples.input_for(events);
    const Fit exact = Estimator({&run, 1}, samples.basis(), 1).linear();
    run.spread.off_shell = true;
    const Fit sampled = Estimator({&run, 1}, samples.basis(), 1).linear();
    for (std::size_t p = 0; p < 3; ++p)
      ratios[p] += sampled.linear_errors[p] / exact.linear_errors[p] / repeats;
  }
  for (const double ratio : ratios) EXPECT_NEAR(ratio, 1, 0.06);
}

TEST(ModelCheck, NamesAReferenceThatIsNotTheStandardModel) {
  Samples samples({"", {500}, {0, 0, 0}});
  const auto events = samples.next(3000), sound = samples.next(9000);
  const auto anomalous = Samples({"", {500}, {0, 0, 0.03}}, 2).next(9000);
  FitInput run = samples.input_for(events);
  run.reference = sound;
  EXPECT_TRUE(fit_events(run, samples.basis()).check.passed);
  run.reference = anomalous;
  EXPECT_TRUE(names(fit_events(run, samples.basis()), "the reference is not the Standard Model"));
}

}  // namespace
}  // namespace tgcscan
