// How a file's events were radiated and smeared, which a fit with a detector must simulate.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "experiment/experiment.hpp"

namespace tgcscan {

/// The texts of the options for the spectrum, the width and the detector, by their names.
using EventPhysics = std::map<std::string, std::string, std::less<>>;

bool is_event_physics(std::string_view option);

/// All of them, in a form that needs no other file.
EventPhysics physics_of(const ValidMeasurement& measurement);

/// Throws InputError.
Measurement with_physics(Measurement measurement, const EventPhysics& physics);

/// The options that were `given`, and else those in the `header` of generate, if it wrote the file.
/// Empty if they have no detector. Each conflict adds to the doubts. Throws InputError.
EventPhysics simulated_physics(const EventPhysics& given, const EventPhysics* header,
                               const std::string& file, std::vector<std::string>& doubts);

}  // namespace tgcscan
