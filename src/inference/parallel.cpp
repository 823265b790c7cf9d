#include "inference/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "inference/interruption.hpp"

namespace tgcscan {
namespace {

struct Abandoned : std::exception {};

thread_local const Interruptible* innermost = nullptr;

}  // namespace

Interruptible::Interruptible(std::function<void()> check)
    : check_(std::move(check)), outer_(std::exchange(innermost, this)) {}

Interruptible::~Interruptible() { innermost = outer_; }

void Interruptible::check() {
  if (innermost != nullptr) innermost->check_();
}

std::size_t available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(std::thread::hardware_concurrency(), 1U);
}

void parallel_for(std::size_t count, std::size_t threads, const Task& task,
                  const Heartbeat& on_heartbeat) {
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto noting_failure = [&](const auto& action) {
    try {
      action();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  const auto work = [&](const Heartbeat& listener) {
    const Heartbeat heartbeat = [&] {
      if (failed) throw Abandoned();
      if (listener) listener();
    };
    noting_failure([&] {
      for (std::size_t i = next++; i < count; i = next++) {
        heartbeat();
        task(i, heartbeat);
      }
    });
  };

  std::vector<std::future<void>> others;
  while (others.size() + 1 < std::min(threads, count)) {
    try {
      others.push_back(std::async(std::launch::async, work, Heartbeat{}));
    } catch (const std::system_error&) {
      break;  // a login node may limit the threads, and fewer give the same result
    }
  }
  const Heartbeat own = [&] {
    Interruptible::check();
    if (on_heartbeat) on_heartbeat();
  };
  work(own);
  for (const auto& other : others) {
    while (other.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      if (!failed) noting_failure(own);
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace tgcscan
