// The master's bookkeeping: which items are still to be computed, and what becomes of the results.
#pragma once

#include <deque>
#include <functional>
#include <map>

#include "integrate/integration.hpp"
#include "scan/protocol.hpp"
#include "scan/scan.hpp"

namespace tgcscan {

/// What a schedule needs of the archive.
struct SavedPoints {
  std::size_t at_start;
  std::function<bool(std::size_t point)> has;
  /// Takes whole checkpoint entries, one after the other.
  std::function<void(std::span<const double> entries)> add;
};

class Schedule {
 public:
  Schedule(const Scan& scan, const BatchLayout& layout, SavedPoints saved);

  /// Whether an item can be handed out now. More may follow when a round of chunks comes back.
  bool has_item() const { return !waiting_.empty() || unstarted_ > 0; }
  std::size_t unstarted_points() const { return unstarted_; }
  WorkItem next_item();

  /// Takes a summed batch, and the items of its slots.
  void accept(std::span<const WorkItem> items, std::span<const double> batch);

 private:
  struct SplitPoint {
    Integration integration;
    std::vector<PartialMoments> chunks;
    std::size_t arrived = 0;
    std::optional<PointResult> forecast{};
  };

  void queue_round(std::uint32_t point, std::size_t round);
  void accept_chunk(const WorkItem& item, std::span<const double> slot);
  void accept_part(const WorkItem& item, std::span<const double> slot);
  void finish(std::size_t point, const PointResult& result);

  const Scan& scan_;
  BatchLayout layout_;
  SavedPoints saved_;
  EntryFormat format_;
  Share share_;
  std::size_t position_ = 0;  // in the share
  std::size_t unstarted_;
  std::deque<WorkItem> waiting_;
  std::map<std::uint32_t, SplitPoint> split_points_;
  std::vector<double> finished_;
};

}  // namespace tgcscan
