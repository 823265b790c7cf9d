// Events that have passed the cuts, gathered into full groups of vectors.
#if defined(TGCSCAN_SAMPLING_QUEUE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TGCSCAN_SAMPLING_QUEUE_INL
#undef TGCSCAN_SAMPLING_QUEUE_INL
#else
#define TGCSCAN_SAMPLING_QUEUE_INL
#endif

#include <algorithm>
#include <array>
#include <cstdint>
#include <new>

#include "integrate/sampling/events-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tgcscan::HWY_NAMESPACE {

/// Each step is taken for this many vectors before the next. That hides the latency of roots and
/// divisions, and they share one pass over the sums, which do not fit in registers. Events are
/// built in place, since GCC copies large aggregates in small pieces, which stall the next load.
inline constexpr std::size_t group_size = 8;
template <class T>
using Group = std::array<T, group_size>;

/// For each mask, the lanes that it holds. Highway's Compress() copies such a table at every call.
inline constexpr auto chosen_lanes = [] {
  std::array<std::array<std::int64_t, lanes>, 1U << lanes> table{};
  for (std::size_t mask = 0; mask < table.size(); ++mask) {
    for (std::size_t lane = 0, count = 0; lane < lanes; ++lane) {
      if ((mask >> lane & 1U) != 0) table[mask][count++] = static_cast<std::int64_t>(lane);
    }
  }
  return table;
}();

/// Collects the events that pass the cuts until they fill a group, so that the others cost little.
/// Each event brings so many further numbers.
template <std::size_t n_extras>
class Queue {
 public:
  using Extras = std::array<Real, n_extras>;

  /// For places that no event ever fills.
  void prefill(const std::array<double, n_extras>& harmless) {
    for (std::size_t k = 0; k < n_extras; ++k) columns_[n_columns + k].fill(harmless[k]);
  }

  HWY_INLINE void push(const Event& event, Real weight, const Extras& extras) {
    const auto& [angle, azimuth, minus, plus] = event;
    const std::array<Real, n_columns> values{
        angle.sin2_half, azimuth.re,  azimuth.im, minus.cosine,  minus.sine,    minus.phase.re,
        minus.phase.im,  plus.cosine, plus.sine,  plus.phase.re, plus.phase.im, weight};
    const auto kept = hn::Ne(weight.v, hn::Zero(Tag{}));
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(Tag{}, kept, bits.data());
    const auto order = hn::SetTableIndices(Tag{}, chosen_lanes[bits[0]].data());
    const std::size_t size = size_;
    TGCSCAN_UNROLL
    for (std::size_t k = 0; k < n_columns + n_extras; ++k) {
      const Real value = k < n_columns ? values[k] : extras[k - n_columns];
      store(hn::TableLookupLanes(value.v, order), &columns_[k][size]);
    }
    size_ = size + hn::CountTrue(Tag{}, kept);
  }

  bool is_full() const { return size_ >= capacity; }

  /// Places that are left over get old events with the weight zero.
  void pop(Group<Event>& events, Group<Real>& weights, Group<Extras>& extras) {
    auto& weight = columns_[n_columns - 1];
    if (!is_full()) std::fill(&weight[size_], &weight[capacity], 0.0);
    for (std::size_t n = 0; n < group_size; ++n) {
      std::array<Real, n_columns> v;
      TGCSCAN_UNROLL
      for (std::size_t k = 0; k < n_columns; ++k) v[k] = load(&columns_[k][n * lanes]);
      new (&events[n]) Event{{v[0], 1.0 - v[0]},
                             {v[1], v[2]},
                             {v[3], v[4], {v[5], v[6]}},
                             {v[7], v[8], {v[9], v[10]}}};
      weights[n] = v[11];
      for (std::size_t k = n_columns; k < columns_.size(); ++k)
        extras[n][k - n_columns] = load(&columns_[k][n * lanes]);
    }
    for (auto& column : columns_) store(load(&column[capacity]), column.data());
    size_ -= std::min(size_, capacity);
  }

 private:
  static constexpr std::size_t n_columns = 12;
  static constexpr std::size_t capacity = group_size * lanes;

  alignas(Real) std::array<std::array<double, capacity + lanes>, n_columns + n_extras> columns_{};
  std::size_t size_ = 0;
};

/// √s′ and the masses of the W⁻ and the W⁺.
using Invariants = std::array<Real, 3>;

HWY_NOINLINE inline void make_pairs(Inputs inputs, const Group<Invariants>& invariants,
                                    bool exchanged, Group<WPair>& pairs) {
  for (std::size_t n = 0; n < group_size; ++n) {
    const Invariants& c = invariants[n];
    new (&pairs[n]) auto(w_pair(c[0], c[exchanged ? 2 : 1], c[exchanged ? 1 : 2], inputs));
  }
}

}  // namespace tgcscan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
