// The sampler's stages, on each instruction set of this processor, against the plain physics.
#include "integrate/sampling/sample_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "experiment/cuts.hpp"
#include "integrate/sampling/lattice.hpp"
#include "integrate/sampling/phase_space.hpp"
#include "support/batches.hpp"
#include "support/plain_events.hpp"
#include "support/twins.hpp"

namespace tgcscan {
namespace {

using test::angles_in;
using test::expect_close;
using test::first_events;
using test::on_each_target;
using test::pair_in;

Fermions in_laboratory(Fermions fermions, double doppler) {
  const FourMomentum laboratory{1 / doppler + doppler, 0, 0, 1 / doppler - doppler};
  for (FourMomentum& p : fermions) p = in_rest_frame(p, laboratory);
  return fermions;
}

void add_plain_sigma2(const Problem& problem, const WPair& pair, const Angles& angles,
                      double weight, Blocks& sum) {
  const auto amplitudes = event_amplitudes(pair, angles);
  for (const Hand hand : hands) {
    // |change|² = (Re change)² + (Im change)², and each is linear in the couplings.
    for (const Complex part : {Complex{1, 0}, Complex{0, 1}}) {
      Vector slopes{};
      for (std::size_t k = 0; k < n_form_factors; ++k) {
        slopes[coupling_of(k, hand, true)] = std::real(part * amplitudes[hand].slope[k]);
        slopes[coupling_of(k, hand, false)] = -std::imag(part * amplitudes[hand].slope[k]);
      }
      add_outer_product(sum, weight * problem.density.weight[hand],
                        test::in_slots(problem, pair, slopes));
    }
  }
}

/// Cuts and configurations through laboratory momenta.
void add_plain_event(const Problem& problem, const WPair& pair, double doppler,
                     const Angles& angles, double weight, PartialMoments& sums) {
  const Channel& channel = problem.channel();
  const Fermions fermions = fermions_at(pair, angles);
  for (const Configuration& configuration : channel.configurations) {
    const Fermions p = reconfigured(fermions, configuration);
    if (!passes(problem.cuts(), channel.seen_as, in_laboratory(p, doppler),
                angles_of(p).cos_production))
      return;
  }
  const Intensity folded = test::summed_over_configurations(problem, pair, angles);
  const double share = weight / static_cast<double>(channel.configurations.size());
  sums.rates.sigma0.left += share * folded.value;  // only the total is compared
  Vector numerators = test::in_slots(problem, pair, folded.gradient);
  for (std::size_t i = 0; i < symmetry_classes[0].size; ++i)
    sums.rates.sigma1[i] += share * numerators[i];
  if (problem.subtracts_s0()) {
    numerators[coupling_of(standard_like, Hand::right, true)] -=
        2 * folded.value / pair.standard_coupling.right;
  }
  add_outer_product(sums.second, share / folded.value, numerators);
  add_plain_sigma2(problem, pair, angles, weight, sums.rates.sigma2);
}

void expect_agreement(const Problem& problem) {
  SCOPED_TRACE(problem.name());
  const EventBatch events = first_events(problem);
  PartialMoments expected;
  for (std::size_t centre = 0; centre < events.centres; ++centre) {
    for (std::size_t i = 0; i < batch_size; ++i) {
      add_plain_event(problem, pair_in(problem, events, i),
                      problem.measurement.is_sharp() ? 1 : events.doppler[i],
                      angles_in(events, centre, i), events.weight[centre][i], expected);
    }
  }
  ASSERT_GT(expected.rates.total(), 0);
  const bool with_sigma2 = !exact_rates(problem);
  on_each_target([&] {
    const EventBatch* next = &events;
    const PartialMoments found = sum_events(problem, [&] { return std::exchange(next, nullptr); });
    expect_close(problem, found.second, expected.second, 1e-9);
    EXPECT_NEAR(found.rates.total() / expected.rates.total(), 1, 1e-9);
    for (std::size_t i = 0; i < n_couplings; ++i) {
      EXPECT_NEAR(found.rates.sigma1[i], expected.rates.sigma1[i], 1e-9 * expected.rates.total());
    }
    if (problem.is_longitudinal() && problem.coordinates.is_vertex_basis) {
      const std::size_t phase = symmetry_classes[1].per_hand();  // of A_R
      EXPECT_EQ(found.second[1][phase][phase], 0);
    }
    if (with_sigma2) expect_close(problem, found.rates.sigma2, expected.rates.sigma2, 1e-9);
  });
}

TEST(SampleKernel, AgreesWithThePlainTwinInEveryChannel) {
  for (const Channel& channel : channels()) {
    for (const Beams& beams : {Beams{-0.5, 0.2, 0.6, 0.5}, Beams{0.95, -0.95}}) {
      for (const Cuts& cuts : {Cuts{}, Cuts{0.97, 0.95, 0.93, 25}}) {
        expect_agreement(
            {{{365, beams}, Measurement{.channel = std::string(channel.name), .cuts = cuts}},
             1e-3});
      }
    }
  }
}

TEST(SampleKernel, CutsOnPtAndDeltaRAgreeWithPlainEvents) {
  for (const Channel& channel : channels()) {
    for (const Cuts& cuts : {Cuts{.lepton_pt_min = 40, .jet_pt_min = 25}, Cuts{.delta_r_min = 1.6},
                             Cuts{.delta_r_min = 0.4}}) {
      for (const double width : {0, 2}) {
        expect_agreement({{{365},
                           Measurement{.channel = std::string(channel.name),
                                       .cuts = cuts,
                                       .isr = width > 0,
                                       .w_width = width}},
                          1e-3});
      }
    }
  }
}

TEST(SampleKernel, AgreesWithThePlainTwinWithASpectrumInEveryBasis) {
  for (const Channel& channel : channels()) {
    for (const Beams& beams : {Beams{-0.5, 0.2, 0.6, 0.5}, Beams{0.95, -0.95}}) {
      for (const Basis& basis : bases()) {
        SCOPED_TRACE(basis.name);
        const Measurement measurement{.channel = std::string(channel.name),
                                      .cuts = {0.97, 0.95, 0.93, 25},
                                      .isr = true,
                                      .beamstrahlung = "0.3/1.5/-0.7",
                                      .w_width = 5};
        expect_agreement({{{365, beams}, measurement, &basis}, 1e-3});
      }
    }
  }
}

TEST(SampleKernel, AgreesWithThePlainTwinBelowThreshold) {
  for (const Channel& channel : channels()) {
    const Problem problem(
        {{155, {0.9999, -0.9999}}, Measurement{.channel = std::string(channel.name), .w_width = 2}},
        1e-3);
    ASSERT_TRUE(problem.subtracts_s0());
    expect_agreement(problem);
  }
}

TEST(PhaseSpace, EveryInstructionSetDrawsTheSameEvents) {
  const Measurement sharp{.channel = "leptonic"};
  const Measurement real{.isr = true, .beamstrahlung = "mg-ilc500", .w_width = 2};
  for (const auto& point :
       {std::pair{170.0, sharp}, std::pair{1000.0, sharp}, std::pair{500.0, real}}) {
    const double sqrt_s = point.first;
    const Problem problem({{sqrt_s, {-0.5, 0.2, 0.6, 0.5}}, point.second}, 1e-3);
    const EventBatch widest = first_events(problem);
    on_each_target([&] {
      const EventBatch events = first_events(problem);
      for (std::size_t centre = 0; centre < widest.centres; ++centre) {
        for (std::size_t i = 0; i < batch_size; ++i) {
          EXPECT_NEAR(events.weight[centre][i], widest.weight[centre][i],
                      1e-8 * widest.weight[centre][i]);
          const auto found = fermions_at(pair_in(problem, events, i), angles_in(events, centre, i));
          const auto expected =
              fermions_at(pair_in(problem, widest, i), angles_in(widest, centre, i));
          for (std::size_t f = 0; f < 4; ++f) EXPECT_NEAR(found[f].x, expected[f].x, 1e-8 * sqrt_s);
        }
      }
    });
  }
}

TEST(PhaseSpace, TheFirstTwoCentresAreZerosOfTheLeftHandedAmplitude) {
  const Problem problem({{500, {-1, 1}}, {}}, 1e-3);
  PointBatch points;
  LatticeRound(0, 0).fill(0, points);
  points[plus_distance].fill(1e-14);
  EventBatch events;
  draw_events(problem, points, events);
  for (std::size_t centre = 0; centre < 2; ++centre) {
    for (std::size_t i = 0; i < batch_size; ++i) {
      const auto size_at = [&](const Angles& angles) {
        return std::abs(event_amplitudes(problem.process, angles).left.standard);
      };
      const Angles zero = angles_in(events, centre, i);
      EXPECT_LT(size_at(zero), 1e-3 * size_at(with_jets_swapped(zero, UntaggedJets::w_plus)));
    }
  }
}

TEST(Lattice, EachRoundCompletesAnEvenlySpacedSet) {
  PointBatch points;
  std::array<std::vector<double>, cube_dimension> coordinates;
  for (std::size_t round = 0; round < 3; ++round) {
    const LatticeRound lattice(3, round);
    for (std::size_t batch = 0; batch < lattice.batches(); ++batch) {
      lattice.fill(batch, points);
      for (std::size_t d = 0; d < cube_dimension; ++d) {
        coordinates[d].insert(coordinates[d].end(), points[d].begin(), points[d].end());
      }
    }
    const auto count = static_cast<double>(points_after(round));
    for (std::vector<double>& x : coordinates) {
      ASSERT_EQ(x.size(), points_after(round));
      std::sort(x.begin(), x.end());
      for (std::size_t i = 0; i < x.size(); ++i)
        ASSERT_EQ(static_cast<std::size_t>(x[i] * count), i);
    }
  }
}

}  // namespace
}  // namespace tgcscan
