// What a Les Houches file says about itself, before its first event.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/event_physics.hpp"

namespace tgcscan {

enum class BeamsOrigin { assumed, option, header, process_line, spin_column };

struct StatedBeams {
  Beams beams{};
  BeamsOrigin origin = BeamsOrigin::assumed;
};

/// What the generator has left out, besides limits on √s′ and the W masses, which do no harm.
struct GeneratorCuts {
  Cuts known{};
  std::vector<std::string> others{};  ///< that Cuts cannot hold, as "misset = 20"

  bool operator==(const GeneratorCuts&) const = default;
};

/// Where the accord puts a file's cross section.
enum class Normalisation { stated, mean_weight, sum_of_weights };

struct HeaderNotes {
  StatedBeams beams;
  std::optional<Inputs> inputs;  ///< only the masses are filled in
  bool own = false;              ///< written by `tgcscan generate`
  EventPhysics physics;          ///< those that its header names
  /// The anomalous couplings that are known to be switched on, in words.
  std::string anomalous;
  std::vector<std::string> processes;  ///< MadGraph's
  std::optional<GeneratorCuts> cuts;   ///< if there is a run card

  Normalisation normalisation = Normalisation::stated;
  double cross_section = 0;  ///< XSECUP, summed over the processes
  double cross_section_error = 0;
};

}  // namespace tgcscan
