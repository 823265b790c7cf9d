// What the master and the workers tell each other. Every rank is a worker, the master included.
//
// Work items fill the slots of numbered batches. Each rank keeps its own copy of a batch, which is
// zero but for the slots that it computed. When the master closes a batch, MPI's reduction sums the
// copies. Each slot has one contributor, so the sum is exact on any number of ranks.
#pragma once

#include <mpi.h>

#include <array>
#include <cstdint>
#include <deque>
#include <optional>

#include "scan/scan.hpp"

namespace tgcscan {

struct WorkItem {
  std::uint32_t point;
  std::uint16_t round;
  std::uint16_t chunk;
};

/// From the master. A worker carries them out in sequence.
struct Order {
  static constexpr int tag = 1;
  enum class Kind : std::uint32_t {
    work,
    close_batch,
    abandon,  ///< skip all work, also that which came before this order
    stop,
  };

  Kind kind = Kind::work;
  std::uint32_t first_slot = 0;
  std::uint32_t count = 0;
  std::array<WorkItem, 8> items{};
};

/// From a worker, after each work order. It asks for the next.
struct Receipt {
  static constexpr int tag = 2;
  bool interrupted = false;
};

/// If a point is one chunk, the worker also diagonalises it, and the slot is its checkpoint entry.
/// Otherwise the slot is a flag and the chunk's partial moments. An empty slot starts with 0.
struct BatchLayout {
  BatchLayout(const Scan& scan, int ranks);

  std::size_t chunks;
  std::size_t slot_words;
  std::size_t slots;

  bool whole_points() const { return chunks == 1; }
};

template <class Message>
struct Envelope {
  int sender;
  Message message;
};

/// A message that has arrived, if any.
template <class Message>
std::optional<Envelope<Message>> receive() {
  int arrived = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, Message::tag, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  Envelope<Message> envelope{status.MPI_SOURCE, {}};
  MPI_Recv(&envelope.message, sizeof(Message), MPI_BYTE, envelope.sender, Message::tag,
           MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return envelope;
}

inline bool is_complete(MPI_Request& request) {
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  return complete != 0;
}

/// Sends without waiting, and keeps each message until it has left.
template <class Message>
class Outbox {
 public:
  void send(int rank, const Message& message) {
    empty();
    Sending& sending = sending_.emplace_back(Sending{message, MPI_REQUEST_NULL});
    MPI_Isend(&sending.message, sizeof(Message), MPI_BYTE, rank, Message::tag, MPI_COMM_WORLD,
              &sending.request);
  }

  bool empty() {
    while (!sending_.empty() && is_complete(sending_.front().request)) sending_.pop_front();
    return sending_.empty();
  }

 private:
  struct Sending {
    Message message;
    MPI_Request request;
  };

  std::deque<Sending> sending_;
};

}  // namespace tgcscan
