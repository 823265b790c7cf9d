#pragma once

#include <exception>

namespace tgcscan {

/// From now on USR1, TERM and INT only raise a flag. A file size limit becomes a write error, and a
/// log that has gone away is no reason to die.
void catch_stop_signals();

bool stop_requested();

/// Thrown to leave work that is under way.
class Interrupted : public std::exception {};

}  // namespace tgcscan
