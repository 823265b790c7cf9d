// Hands out work and collects the batches. It runs in short turns within rank 0's own computing.
#pragma once

#include <exception>
#include <functional>

#include "scan/schedule.hpp"

namespace tgcscan {

class Master {
 public:
  Master(const Scan& scan, int ranks, Archive& archive, std::function<void()> on_turn);

  /// Answers the receipts that have arrived.
  void take_turn();
  /// Takes the sum of the oldest batch.
  void accept(std::span<const double> batch);

  /// Whether all orders, the last included, have left.
  bool finished() { return stopped_ && outbox_.empty(); }
  /// Throws what ended the scan early, if it was a failure.
  void rethrow_failure() const;

 private:
  void hand_out();
  void close_batch();
  void abandon();
  void tell_all(Order::Kind kind);

  int ranks_;
  BatchLayout layout_;
  Schedule schedule_;
  std::function<void()> on_turn_;
  Outbox<Order> outbox_;
  std::deque<int> asking_;  // one entry for each order that a rank has room for
  std::size_t orders_out_ = 0;
  std::vector<WorkItem> open_batch_;
  std::deque<std::vector<WorkItem>> closed_batches_;
  bool abandoned_ = false;
  bool stopped_ = false;
  std::exception_ptr failure_;
};

}  // namespace tgcscan
