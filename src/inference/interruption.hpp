// A way to stop work whose functions take no heartbeat.
#pragma once

#include <functional>

namespace tgcscan {

/// While it lives, every parallel_for() of this thread calls `check` at each heartbeat. That may
/// throw, to abandon the work.
class Interruptible {
 public:
  explicit Interruptible(std::function<void()> check);
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;
  ~Interruptible();

  /// Calls that of this thread, if it has one.
  static void check();

 private:
  std::function<void()> check_;
  const Interruptible* outer_;
};

}  // namespace tgcscan
