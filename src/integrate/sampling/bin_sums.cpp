// Equation numbers are those of docs/integration.md.
#include "integrate/bin_sums.hpp"

#include <algorithm>
#include <functional>

#include "integrate/sampling/bin_kernel.hpp"
#include "integrate/sampling/lattice.hpp"
#include "integrate/sampling/phase_space.hpp"
#include "integrate/sampling/sample_kernel.hpp"
#include "integrate/tuning.hpp"
#include "physics/contract.hpp"

namespace tgcscan {
namespace {

/// A histogram starts with this round of the sampler, and all before it.
constexpr std::size_t first_round = 3;
/// Between two heartbeats. The second moments are sorted into bins for so many batches at a time.
constexpr std::size_t slice_size = 128;

/// With the nominal collision, which the sampler leaves out where all events have it.
EventBatch nominal_batch(const Problem& problem) {
  EventBatch events{};
  events.sqrt_s.fill(problem.process.sqrt_s);
  events.m_minus.fill(problem.measurement->inputs.m_w);
  events.m_plus.fill(problem.measurement->inputs.m_w);
  events.doppler.fill(1);
  return events;
}

/// Calls `action` with each batch of points, and its place in a slice. All slices are full.
void for_each_batch(const Problem& problem, const LatticePart& part, const Heartbeat& heartbeat,
                    const std::function<void(const PointBatch&, std::size_t place)>& action) {
  const std::size_t dimension = problem.measurement.is_sharp() ? n_angles : n_undetected;
  const std::size_t last = first_round + part.round;
  PointBatch points;
  std::size_t count = 0;
  for (std::size_t round = part.round == 0 ? 0 : last; round <= last; ++round) {
    const LatticeRound lattice(part.replica, round);
    for (std::size_t batch = 0; batch < lattice.batches(); ++batch, ++count) {
      if (heartbeat && count % slice_size == 0) heartbeat();
      lattice.fill(batch, points, dimension);
      action(points, count % slice_size);
    }
  }
  TGCSCAN_EXPECT(count % slice_size == 0);
}

/// Without the classes that the histogram cannot see, whose slopes are then exact zeros.
std::vector<CouplingTerm> terms_of(const Problem& problem, Variable variable,
                                   const Effects& effects) {
  const Coordinates& map = problem.coordinates;
  std::vector<CouplingTerm> terms;
  for (std::size_t p = 0; p < effects.couplings.size(); ++p) {
    const Vector& given = effects.couplings[p];
    const Vector fixed = map.is_vertex_basis ? given : transformed(map.at_reference, given);
    const Vector drift = transformed(map.drift, given);
    for (const SymmetryClass& group : symmetry_classes) {
      if (!responds_to(variable, problem.measurement, group)) continue;
      for (std::size_t i = group.first; i < group.first + group.size; ++i) {
        if (fixed[i] != 0 || drift[i] != 0) terms.push_back({p, i, fixed[i], drift[i]});
      }
    }
  }
  return terms;
}

/// One reading of an event in a slice.
struct Entry {
  const EventBatch* batch;
  std::size_t centre;
  std::size_t place;
  Reading reading;
};

void copy_event(const Entry& entry, EventBatch& to, std::size_t place) {
  const EventBatch& from = *entry.batch;
  const auto copy = [&](const Column& a, Column& b) { b[place] = a[entry.place]; };
  const auto copy_angle = [&](const AngleColumns& a, AngleColumns& b) {
    copy(a.cosine, b.cosine);
    copy(a.sine, b.sine);
  };
  copy(from.sin2_half, to.sin2_half);
  copy_angle(from.azimuth, to.azimuth);
  copy_angle(from.minus.theta, to.minus.theta);
  copy_angle(from.minus.phi, to.minus.phi);
  copy_angle(from.plus[entry.centre].theta, to.plus[0].theta);
  copy_angle(from.plus[entry.centre].phi, to.plus[0].phi);
  copy(from.weight[entry.centre], to.weight[0]);
  copy(from.sqrt_s, to.sqrt_s);
  copy(from.m_minus, to.m_minus);
  copy(from.m_plus, to.m_plus);
  copy(from.doppler, to.doppler);
  if (entry.reading == Reading::cp_image) to.doppler[place] = 1 / to.doppler[place];
}

/// The sampler's own sums, over the entries of one bin.
PartialMoments sum_entries(const Problem& problem, std::span<const Entry> entries) {
  EventBatch events = nominal_batch(problem);
  events.centres = 1;
  events.includes_images = false;
  return sum_events(problem, [&]() -> const EventBatch* {
    if (entries.empty()) return nullptr;
    const std::size_t count = std::min(entries.size(), batch_size);
    events.weight[0].fill(0);
    for (std::size_t i = 0; i < count; ++i) copy_event(entries[i], events, i);
    entries = entries.subspan(count);
    return &events;
  });
}

void add_moments(const Problem& problem, const Blocks& metric, const PartialMoments& moments,
                 double share, std::vector<double>& bin) {
  bin[0] += share * moments.rates.total();
  for (std::size_t c = 0; c < n_classes; ++c) {
    for (std::size_t i = 0; i < max_class_size; ++i) {
      for (std::size_t j = 0; j < max_class_size; ++j)
        bin[1] += share * metric[c][i][j] * moments.second[c][i][j];
    }
  }
  const Vector first = problem.numerator_integrals(moments.rates);
  for (std::size_t i = 0; i < symmetry_classes[0].size; ++i) bin[2 + i] += share * first[i];
}

}  // namespace

std::size_t histogram_rounds() { return tuning::sampling_rounds - first_round; }

std::size_t histogram_points(std::size_t round) { return points_after(first_round + round); }

BinSums sum_rates(const Problem& problem, const Binning& binning, const Effects& effects,
                  const LatticePart& part, const Heartbeat& heartbeat) {
  TGCSCAN_EXPECT(effects.couplings.size() <= n_couplings);
  const std::vector<CouplingTerm> terms = terms_of(problem, binning.variable(), effects);
  BinSums sums(binning.bins() + 1, std::vector<double>(1 + effects.couplings.size()));
  EventBatch events = nominal_batch(problem);
  for_each_batch(problem, part, heartbeat, [&](const PointBatch& points, std::size_t /*place*/) {
    draw_even_events(problem, points, events);
    add_rates(problem, binning, terms, events, sums);
  });
  return sums;
}

BinSums sum_second_moments(const Problem& problem, const Binning& binning, const Blocks& metric,
                           const LatticePart& part, const Heartbeat& heartbeat) {
  const std::span<const Reading> readings = readings_of(problem.measurement);
  const double share = 1 / static_cast<double>(readings.size());
  BinSums sums(binning.bins() + 1, std::vector<double>(2 + symmetry_classes[0].size));
  std::vector<EventBatch> slice(slice_size, nominal_batch(problem));
  std::vector<std::vector<Entry>> entries(sums.size());
  for_each_batch(problem, part, heartbeat, [&](const PointBatch& points, std::size_t place) {
    EventBatch& events = slice[place];
    draw_events(problem, points, events);
    for (const Reading reading : readings) {
      for (std::size_t centre = 0; centre < events.centres; ++centre) {
        Column values;
        read_values(problem, binning.variable(), reading, events, centre, values);
        for (std::size_t i = 0; i < batch_size; ++i)
          entries[binning.bin_of(values[i])].push_back({&events, centre, i, reading});
      }
    }
    if (place + 1 < slice_size) return;
    for (std::size_t bin = 0; bin < sums.size(); ++bin) {
      if (entries[bin].empty()) continue;
      add_moments(problem, metric, sum_entries(problem, entries[bin]), share, sums[bin]);
      entries[bin].clear();
    }
  });
  return sums;
}

}  // namespace tgcscan
