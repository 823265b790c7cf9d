// How well the two jets of a semileptonic event are told apart.
#pragma once

#include <vector>

#include "experiment/experiment.hpp"

namespace tgcscan {

/// A part of the sample, whose events have S = (1 − swapped) S(as seen) + swapped S(jets
/// exchanged).
struct TagClass {
  double share;
  double swapped;
};

/// Whether JetTagging has an effect, which it can only in the channel semileptonic.
bool tags_partly(const ValidMeasurement& measurement);

/// Of a semileptonic channel: one class, or with partial tagging two. Their shares add up to 1.
std::vector<TagClass> tag_classes(const ValidMeasurement& measurement);

}  // namespace tgcscan
