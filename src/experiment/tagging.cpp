#include "experiment/tagging.hpp"

namespace tgcscan {

bool tags_partly(const ValidMeasurement& measurement) {
  const auto [fraction, purity] = measurement->jet_tagging;
  const Channel& channel = measurement.channel();
  return fraction > 0 && purity > 0.5 && channel.folds_jets() && channel.tells_w_charge();
}

std::vector<TagClass> tag_classes(const ValidMeasurement& measurement) {
  if (!tags_partly(measurement)) return {{1, measurement.channel().folds_jets() ? 0.5 : 0}};
  const auto [fraction, purity] = measurement->jet_tagging;
  return {{1 - fraction, 0.5}, {fraction, 1 - purity}};
}

}  // namespace tgcscan
