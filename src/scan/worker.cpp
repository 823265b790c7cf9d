#include "scan/worker.hpp"

#include <cstring>
#include <stdexcept>
#include <utility>

#include "scan/point.hpp"
#include "scan/signals.hpp"

namespace tgcscan {
namespace {

class Worker {
 public:
  Worker(const Scan& scan, Transport& transport, Master* master, const ComputeItem& compute,
         const std::function<bool()>& interrupted)
      : transport_(transport),
        master_(master),
        compute_(compute),
        interrupted_(interrupted),
        layout_(scan, transport.ranks()),
        batch_(layout_.slots * layout_.slot_words) {}

  double run() {
    for (bool stopped = false; !stopped || !transport_.drained();) {
      if (orders_.empty()) communicate();
      if (orders_.empty()) {
        transport_.wait();
        continue;
      }
      const Order order = orders_.front();
      orders_.pop_front();
      if (order.kind == Order::Kind::work) work(order);
      if (order.kind == Order::Kind::close_batch) close_batch();
      if (order.kind == Order::Kind::stop) stopped = true;
    }
    return std::chrono::duration<double>(communicating_).count();
  }

 private:
  void work(const Order& order) {
    std::string failure;
    try {
      for (std::size_t i = 0; i < order.count; ++i) {
        heartbeat();
        const std::size_t start = (order.first_slot + i) * layout_.slot_words;
        compute_(order.items[i], std::span(batch_).subspan(start, layout_.slot_words),
                 [this] { heartbeat(); });
      }
    } catch (const Interrupted&) {
      abandoned_ = true;
    } catch (const std::runtime_error& error) {
      abandoned_ = true;
      failure = error.what();
    }
    transport_.send_receipt({transport_.rank(), abandoned_, failure});
  }

  /// Keeps messages and sums moving while this rank computes.
  void heartbeat() {
    if (transport_.now() - last_contact_ > std::chrono::milliseconds(3)) communicate();
    if (abandoned_ || interrupted_()) throw Interrupted();
  }

  void close_batch() {
    const auto start = transport_.now();
    transport_.start_sum(std::exchange(batch_, std::vector<double>(batch_.size())));
    communicating_ += transport_.now() - start;
  }

  void communicate() {
    const auto start = transport_.now();
    while (const auto sum = transport_.next_sum()) {
      if (master_ != nullptr) master_->accept(*sum);
    }
    if (master_ != nullptr) {
      if (interrupted_()) master_->abandon();
      master_->take_turn();
    }
    while (const auto order = transport_.next_order()) {
      if (order->kind == Order::Kind::abandon) abandoned_ = true;
      orders_.push_back(*order);
    }
    last_contact_ = transport_.now();
    communicating_ += last_contact_ - start;
  }

  Transport& transport_;
  Master* master_;
  const ComputeItem& compute_;
  const std::function<bool()>& interrupted_;
  BatchLayout layout_;
  std::vector<double> batch_;
  std::deque<Order> orders_;
  bool abandoned_ = false;
  Transport::Clock::time_point last_contact_;
  Transport::Clock::duration communicating_{};
};

}  // namespace

ComputeItem item_computer(const Scan& scan) {
  return [&scan, layout = BatchLayout(scan, 1), format = scan.entry_format()](
             const WorkItem& item, std::span<double> slot, const Heartbeat& heartbeat) {
    if (layout.whole_points()) {
      format.write(item.point, compute_whole(scan, item.point, heartbeat), slot);
    } else if (!has_events(scan, item.point)) {
      slot[0] = 1;
    } else if (layout.is_forecast(item)) {
      format.write(item.point, forecast_at(scan, item.point, heartbeat).value(),
                   slot.first(format.words()));
    } else {
      const PartialMoments moments =
          Integration(scan.experiment(item.point)).compute(item.round, item.chunk, heartbeat);
      slot[0] = 1;
      std::memcpy(&slot[1], &moments, sizeof moments);
    }
  };
}

double run_worker(const Scan& scan, Transport& transport, Master* master,
                  const ComputeItem& compute, const std::function<bool()>& interrupted) {
  return Worker(scan, transport, master, compute, interrupted).run();
}

}  // namespace tgcscan
