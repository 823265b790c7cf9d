// The detector's kernel, on each instruction set of this processor, against the plain physics.
#include <algorithm>
#include <random>
#include <utility>

#include "integrate/detector/detector_kernel.hpp"
#include "support/batches.hpp"
#include "support/checks.hpp"
#include "support/plain_events.hpp"
#include "support/twins.hpp"

namespace tgcscan {
namespace {

using namespace test;

const Basis& lep = bases()[2];

UntaggedJets untagged(const Problem& problem, int lepton_charge) {
  if (!problem.channel().folds_jets()) return UntaggedJets::none;
  return lepton_charge < 0 ? UntaggedJets::w_plus : UntaggedJets::w_minus;
}

SeenEvent seen_in(const Problem& problem, const EventBatch& events, std::size_t centre,
                  std::size_t i) {
  Fermions p = fermions_at(pair_in(problem, events, i), angles_in(events, centre, i));
  for (FourMomentum& momentum : p) momentum = boosted_along_beam(momentum, events.doppler[i]);
  const auto g = [&](std::size_t k) { return events.noise[k][i]; };
  return smeared(seen_part(p, -1), problem.measurement->detector,
                 {{g(0), g(1)}, {{{g(2), g(3)}, {g(4), g(5)}}}, g(6)});
}

TEST(Detector, ItsSumsAreThoseOfPlainEvents) {
  const Measurement measurement{.cuts = {0.95, 0.97, 0.96, 15, 8, 10, 0.4},
                                .isr = true,
                                .w_width = 2,
                                .detector = {0.05, 0.02, 0.03}};
  Measurement tagged = measurement;
  tagged.channel = "semileptonic-tagged";
  for (const Problem& problem : {Problem({{1000, {-0.8, 0.3}}, measurement, &lep}, 1e-3),
                                 Problem({{300, {0.2, 0, 0.8, 0.6}}, tagged}, 1e-3)}) {
    on_each_target([&] {
      const EventBatch events = first_events(problem);
      PartialMoments expected;
      for (std::size_t k = 0; k < events.centres * batch_size; ++k) {
        const std::size_t centre = k / batch_size, i = k % batch_size;
        const SeenEvent seen = seen_in(problem, events, centre, i);
        if (!passes(problem.cuts(), seen)) continue;
        const WPair pair = pair_in(problem, events, i);
        const Intensity s = folded_intensity(pair, problem.density, angles_in(events, centre, i),
                                             untagged(problem, -1));
        const double weight = events.weight[centre][i] / (problem.channel().folds_jets() ? 2 : 1);
        const Vector o = reconstructed_observables(problem, {&seen, 1}).front();
        const Vector s1 = in_slots(problem, pair, s.gradient);
        expected.rates.sigma0.left += weight * s.value;
        expected.seen[1] += weight * s.value * o[1];
        add_outer_product(expected.second, weight * s.value, o);
        for (const std::size_t c : {0, 3}) {
          const std::size_t first = symmetry_classes[c].first;
          expected.response[c][0][1] += weight * s1[first] * o[first + 1];
        }
      }
      const EventBatch* next = &events;
      const PartialMoments found =
          sum_detected_events(problem, [&] { return std::exchange(next, nullptr); });
      EXPECT_NEAR(found.rates.total() / expected.rates.total(), 1, 1e-9);
      EXPECT_NEAR(found.seen[1] / expected.seen[1], 1, 1e-6);
      expect_close(problem, found.second, expected.second, 1e-6);
      for (const std::size_t c : {0, 3}) {
        EXPECT_NEAR(found.response[c][0][1], expected.response[c][0][1],
                    1e-6 * std::abs(expected.response[c][0][1]));
      }
    });
  }
}

TEST(Detector, AFineOneSeesTheOptimalObservables) {
  for (const char* channel : {"semileptonic", "semileptonic-tagged"}) {
    for (const Beams& beams : {Beams{-0.3, 0.2, 0.8, 0.6}, Beams{0.99, -0.99}}) {
      const Problem problem(
          {{500, beams}, Measurement{.channel = channel, .w_width = 2, .detector = {1e-9}}}, 1e-3);
      const EventBatch events = first_events(problem);
      for (std::size_t i = 0; i < 40; ++i) {
        const int charge = i % 2 == 0 ? -1 : 1;
        const WPair pair = pair_in(problem, events, i);
        Angles angles = angles_in(events, 0, i);
        angles.cos_plus = 0.9 * std::cos(static_cast<double>(i));  // away from the zeros of S₀
        const Intensity s =
            folded_intensity(pair, problem.density, angles, untagged(problem, charge));
        const Vector expected = in_slots(problem, pair, s.gradient);
        const SeenEvent seen = seen_part(fermions_at(pair, angles), charge);
        const Vector found = reconstructed_observables(problem, {&seen, 1}).front();
        for (std::size_t k = 0; k < n_couplings; ++k) {
          EXPECT_NEAR(found[k], expected[k] / s.value, 1e-3 * (1 + std::abs(found[k])))
              << problem.name() << ", event " << i << ", slot " << k;
        }
      }
    }
  }
}

TEST(Detector, AnyMomentaGiveFiniteObservables) {
  std::mt19937 random(1);
  const auto any = [&](double scale) {
    const auto part = [&] { return scale * (static_cast<int>(random() % 5) - 2); };
    FourMomentum p{0, part(), part(), part() + 1e-3 * scale};
    p.e = std::hypot(p.x, p.y, p.z);
    return p;
  };
  std::vector<SeenEvent> events;
  for (int n = 0; n < 2000; ++n) {
    const double scale = std::pow(10.0, n % 6 - 2);
    events.push_back({any(scale), {any(scale), any(n % 7 == 0 ? 1 : scale)}, n % 2 * 2 - 1});
  }
  for (const double width : {0, 2}) {
    const Problem problem(
        {{161}, Measurement{.isr = true, .w_width = width, .detector = {0.04, 0.01}}}, 1e-3);
    for (const Vector& values : reconstructed_observables(problem, events)) {
      ASSERT_TRUE(std::ranges::all_of(values, [](double x) { return std::isfinite(x); }));
    }
  }
}

TEST(Detector, ItsNoiseHasUnitWidth) {
  const Problem problem({{500}, Measurement{.detector = {0.04}}}, 1e-3);
  const LatticeRound lattice(0, 0);
  PointBatch points;
  EventBatch events;
  std::array<std::array<double, n_noises>, n_noises> products{};
  for (std::size_t batch = 0; batch < lattice.batches(); ++batch) {
    lattice.fill(batch, points);
    draw_events(problem, points, events);
    for (std::size_t k = 0; k < n_noises * n_noises * batch_size; ++k) {
      const std::size_t a = k % n_noises, b = k / n_noises % n_noises, i = k / n_noises / n_noises;
      products[a][b] += events.noise[a][i] * events.noise[b][i];
    }
  }
  for (std::size_t a = 0; a < n_noises; ++a) {
    for (std::size_t b = 0; b < n_noises; ++b)
      EXPECT_NEAR(products[a][b] / static_cast<double>(points_after(0)), a == b ? 1 : 0, 0.05);
  }
}

TEST(Detector, OtherChannelsRefuseIt) {
  const auto with = [](const char* channel, double resolution) {
    return [=] { ValidMeasurement({.channel = channel, .detector = {resolution}}); };
  };
  EXPECT_TRUE(refuses(with("hadronic", 0.04), {"hadronic", "pairing"}));
  EXPECT_TRUE(refuses(with("leptonic", 0.04), {"leptonic", "neutrinos"}));
  EXPECT_TRUE(refuses(with("semileptonic", 4), {"resolution", "4%"}));
}

}  // namespace
}  // namespace tgcscan
