#include "scan/master.hpp"

#include <algorithm>
#include <utility>

#include "scan/signals.hpp"

namespace tgcscan {
namespace {

/// Batches on their way back. The limit bounds memory if the disk is slower than the workers.
constexpr std::size_t max_closed_batches = 8;

}  // namespace

Master::Master(const Scan& scan, int ranks, Archive& archive, std::function<void()> on_turn)
    : ranks_(ranks),
      layout_(scan, ranks),
      schedule_(scan, layout_, archive),
      on_turn_(std::move(on_turn)) {
  // A rank holds orders in reserve, so it has work while the master is busy writing.
  const int orders_per_rank = layout_.whole_points() ? 4 : 2;
  for (int i = 0; i < orders_per_rank * ranks; ++i) asking_.push_back(i % ranks);
}

void Master::take_turn() {
  if (stopped_) return;
  while (const auto receipt = receive<Receipt>()) {
    --orders_out_;
    asking_.push_back(receipt->sender);
    if (receipt->message.interrupted) abandon();
  }
  if (stop_requested()) abandon();
  if (!abandoned_) hand_out();

  const bool more_to_come = !abandoned_ && schedule_.has_item();
  if (!more_to_come && !open_batch_.empty()) close_batch();
  if (!more_to_come && closed_batches_.empty() && orders_out_ == 0) {
    tell_all(Order::Kind::stop);
    stopped_ = true;
  }
  on_turn_();
}

void Master::hand_out() {
  while (!asking_.empty() && schedule_.has_item() && closed_batches_.size() < max_closed_batches) {
    Order order{.first_slot = static_cast<std::uint32_t>(open_batch_.size())};
    // Orders shrink towards the end, so that all ranks finish together.
    const std::size_t fair_share = schedule_.unstarted_points() / (8 * ranks_);
    const std::size_t size =
        layout_.whole_points() ? std::clamp<std::size_t>(fair_share, 1, order.items.size()) : 1;
    while (order.count < size && open_batch_.size() < layout_.slots) {
      order.items[order.count++] = open_batch_.emplace_back(schedule_.next_item());
    }
    outbox_.send(asking_.front(), order);
    asking_.pop_front();
    ++orders_out_;
    if (open_batch_.size() == layout_.slots) close_batch();
  }
}

void Master::close_batch() {
  tell_all(Order::Kind::close_batch);
  closed_batches_.push_back(std::exchange(open_batch_, {}));
}

void Master::accept(std::span<const double> batch) {
  try {
    if (!failure_) schedule_.accept(closed_batches_.front(), batch);
  } catch (const std::exception&) {
    // The workers must first be brought to an orderly end.
    failure_ = std::current_exception();
    abandon();
  }
  closed_batches_.pop_front();
}

void Master::abandon() {
  if (!std::exchange(abandoned_, true)) tell_all(Order::Kind::abandon);
}

void Master::tell_all(Order::Kind kind) {
  for (int rank = 0; rank < ranks_; ++rank) outbox_.send(rank, {.kind = kind});
}

void Master::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace tgcscan
