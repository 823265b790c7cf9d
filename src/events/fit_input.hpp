#pragma once

#include <span>
#include <string>

#include "events/events.hpp"
#include "experiment/experiment.hpp"

namespace tgcscan {

/// The events of one energy and one beam setting.
struct FitInput {
  double sqrt_s;
  Beams beams;
  /// A fit uses its channel, cuts, inputs and accuracy. The events have passed those cuts. With a
  /// detector they come from measure_seen(), and the spectrum and the width are used too.
  ValidMeasurement measurement;
  std::span<const MeasuredEvent> events;
  /// Standard Model events, which then give the expected means and slopes. May be empty.
  std::span<const MeasuredEvent> reference{};
  /// Of both samples together. If it is sharp, an event's own energy and masses are not used.
  Spread spread{};
  bool beams_assumed = false;  ///< neither the user nor the file has stated them
  std::string name{};          ///< for messages, if there are several runs

  bool tagged() const { return measurement.channel().configurations.size() == 1; }
};

}  // namespace tgcscan
