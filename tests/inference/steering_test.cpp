#include "inference/steering.hpp"

#include <sched.h>

#include <thread>

#include "inference/parallel.hpp"
#include "support/checks.hpp"
#include "support/forecast_survey.hpp"

namespace tgcscan {
namespace {

const Basis &gz = bases()[1], &lep = bases()[2], &warsaw = bases()[4];
const Cuts detector{.lepton_cos_max = 0.95, .jet_cos_max = 0.95, .lepton_energy_min = 10};

PlannedRun row(const Run& run, const std::string& channel, double tolerance,
               const Cuts& cuts = detector) {
  return {run, Measurement{.channel = channel, .cuts = cuts, .tolerance = tolerance}};
}

/// Each run by the public interface, which knows nothing of yardsticks.
Constraints unsteered(const ForecastRequest& request, double tolerance) {
  std::vector<RunYield> runs;
  for (const PlannedRun& planned : request.plan) {
    Measurement measurement = *planned.measurement;
    measurement.tolerance = tolerance;
    const Run& run = planned.run;
    runs.push_back({planned, sensitivity({run.sqrt_s, run.beams, 1}, measurement),
                    request.basis.effects(run.sqrt_s, {})});
  }
  return forecast(runs, request.uncertainties).constraints;
}

void expect_accurate(const ForecastRequest& request, double reference_tolerance) {
  const ForecastResult found = compute_forecast(request);
  EXPECT_TRUE(found.converged());
  EXPECT_LE(test::true_error(found.planned.constraints, unsteered(request, reference_tolerance)),
            found.integration_error);
}

TEST(Steering, TheCubatureAgreesWithUnsteeredPoints) {
  for (const Basis& basis : {lep, gz, warsaw}) {
    expect_accurate({{row({161, {}, 19200}, "hadronic", 1e-3),
                      row({240, {-0.8, 0.3}, 900}, "semileptonic", 1e-3, {}),
                      row({365, {0.8, -0.3}, 3000}, "semileptonic", 1e-3)},
                     basis},
                    5e-5);
  }
}

TEST(Steering, TheSamplerAgreesWithUnsteeredPoints) {
  expect_accurate({{row({250, {-0.8, 0.3}, 900}, "leptonic", 1e-2),
                    row({500, {0.8, -0.3}, 100}, "semileptonic-tagged", 1e-2)},
                   lep},
                  3e-3);
  // Here the rate is sampled too.
  expect_accurate({{row({250}, "leptonic", 2e-2, {.cos_theta_max = 0.9})}, warsaw, {0.0}}, 5e-3);
}

TEST(Steering, RandomPlansMeetTheirTolerance) {
  for (const test::Trial& trial : test::forecast_survey(1, 8, 0.02, 5)) {
    EXPECT_TRUE(trial.converged) << trial.name;
    EXPECT_LE(trial.true_error, 0.02) << trial.name;
  }
}

/// The report is called for each chunk and every few milliseconds in it, so it counts the work.
std::size_t work_for(const ForecastRequest& request) {
  std::size_t calls = 0;
  compute_forecast(request, {.progress = [&](double) { ++calls; }});
  return calls;
}

TEST(Steering, ARunThatAddsNothingCostsLittle) {
  const PlannedRun strong = row({500}, "semileptonic", 1e-3), weak = row({161}, "leptonic", 1e-3);
  EXPECT_LT(5 * (work_for({{strong, weak}, lep}) - work_for({{strong}, lep})),
            work_for({{weak}, lep}));
}

TEST(Steering, ABlindDirectionCostsNothingInAnyBasis) {
  const PlannedRun run = row({500, {-0.8, 0.8}}, "semileptonic", 1e-3, {1, 0.95, 0.98});
  EXPECT_LT(work_for({{run}, gz}), 2 * work_for({{run}, bases()[0]}));
}

TEST(Steering, RowsThatDifferInLuminosityOrEfficiencyShareTheirWork) {
  const PlannedRun whole{{500, {}, 1000}, Measurement{"hadronic"}},
      part{{500, {}, 400}, Measurement{"hadronic"}},
      rest{{500, {}, 1200}, Measurement{"hadronic", 0.5}};
  EXPECT_EQ(work_for({{part, rest}, lep}), work_for({{whole}, lep}));
  EXPECT_LT(test::true_error(compute_forecast({{part, rest}, lep}).planned.constraints,
                             compute_forecast({{whole}, lep}).planned.constraints),
            1e-9);
}

TEST(Steering, TheBitsAreTheSameOnAnyNumberOfThreads) {
  ForecastRequest request{{}, lep, {1e-3}, true};
  for (const Beams& beams : {Beams{-0.8, 0.3}, Beams{0.8, -0.3}}) {
    for (const char* channel : {"semileptonic", "hadronic", "leptonic"}) {
      request.plan.push_back(row({250, beams}, channel, 2e-3));
    }
  }
  const ForecastResult one = compute_forecast(request);
  for (const std::size_t threads : {2, 5}) {
    const ForecastResult several = compute_forecast(request, {threads});
    EXPECT_EQ(several.planned.constraints.information, one.planned.constraints.information);
    EXPECT_EQ(several.reported().constraints.information, one.reported().constraints.information);
    EXPECT_EQ(several.integration_error, one.integration_error);
  }
}

TEST(Steering, ProgressIsReportedToTheCallerWhoMayStopIt) {
  const auto report = [caller = std::this_thread::get_id()](double done) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    if (done > 0) throw InputError("enough");
  };
  const ForecastRequest endless{{row({500}, "leptonic", 1e-9)}, lep};
  EXPECT_TRUE(test::refuses([&] { compute_forecast(endless, {3, report}); }, {"enough"}));
}

TEST(Parallel, AnExceptionOnAnotherThreadEndsAllTasksAndReachesTheCaller) {
  const Task task = [caller = std::this_thread::get_id()](std::size_t, const Heartbeat& heartbeat) {
    if (std::this_thread::get_id() != caller) throw InputError("from a thread");
    while (true) heartbeat();
  };
  EXPECT_TRUE(test::refuses([&] { parallel_for(10, 3, task); }, {"from a thread"}));
}

TEST(Parallel, TheCoresAreThoseOfTheAffinity) {
  std::size_t cores = 0;
  std::thread([&] {
    cpu_set_t one{};
    CPU_SET(sched_getcpu(), &one);
    if (sched_setaffinity(0, sizeof(one), &one) == 0) cores = available_cores();
  }).join();
  EXPECT_EQ(cores, 1U);
}

}  // namespace
}  // namespace tgcscan
