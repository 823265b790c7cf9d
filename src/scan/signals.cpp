#include "scan/signals.hpp"

#include <atomic>
#include <csignal>

namespace tgcscan {
namespace {

std::atomic<bool> requested = false;
static_assert(decltype(requested)::is_always_lock_free);

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { requested = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT}) sigaction(signal, &action, nullptr);
  for (const int signal : {SIGXFSZ, SIGPIPE}) std::signal(signal, SIG_IGN);
}

bool stop_requested() { return requested; }

}  // namespace tgcscan
