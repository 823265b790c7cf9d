// What the JSON of a fit shares with that of the other commands.
#pragma once

#include <nlohmann/json.hpp>

#include "experiment/experiment.hpp"
#include "inference/constraints.hpp"

namespace tgcscan {

using Json = nlohmann::ordered_json;

std::string text_of(const Json& json, int indent = 2);
/// A whole document, which follows with_infinities().
void write(std::ostream& out, const Json& json);
Json json_of(const ValidMeasurement& measurement);
Json json_of(double sqrt_s, const Beams& beams);
Json json_of(const Basis& basis, const Constraints& constraints);

}  // namespace tgcscan
