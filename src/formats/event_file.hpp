// The semileptonic events of one Les Houches file, before any cut.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "events/events.hpp"
#include "formats/lhe_notes.hpp"

namespace tgcscan {

struct ReadOptions {
  std::optional<std::string> weight{};  ///< its ID, if not the main one
  bool second_thread = false;           ///< may unpack the file while the first one reads it
  EventPhysics physics{};               ///< those that the user has given
};

/// Of the main weights of all events in a file, whatever their final state.
struct WeightSums {
  double count = 0;
  double sum = 0;
  double squares = 0;
};

struct EventFile {
  std::filesystem::path path;
  double sqrt_s;
  HeaderNotes notes;
  std::vector<MeasuredEvent> events{};
  RejectionCounts rejected{};
  WeightSums weights{};
  Spread spread{};
  std::optional<Hand> hand{};  ///< of the electron, if the spin column has the same in all events
  double expected_with_other_hand = 0;  ///< with the beams of the notes
  /// Empty without a detector. With one, the events are those of measure_seen().
  EventPhysics physics{};
  std::vector<std::string> doubts{};
};

/// Throws InputError.
EventFile read_event_file(const std::filesystem::path& path, const Inputs& inputs,
                          const ReadOptions& options = {});

}  // namespace tgcscan
