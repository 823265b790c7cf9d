// What the user should know of, although the work goes on.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "experiment/experiment.hpp"

namespace tgcscan {

/// To standard error, unless this thread collects its warnings.
void warn(const std::string& message);

/// Takes the warnings of this thread while it lives.
class CollectedWarnings {
 public:
  CollectedWarnings();
  CollectedWarnings(const CollectedWarnings&) = delete;
  CollectedWarnings& operator=(const CollectedWarnings&) = delete;
  ~CollectedWarnings();

  std::vector<std::string> messages;

 private:
  CollectedWarnings* outer_;
};

void warn_if_near_threshold(double sqrt_s, const ValidMeasurement& measurement,
                            std::string_view remedy = "");
/// Of what the integrals leave out for them.
void warn_about_unequal_beams(const ValidMeasurement& measurement);
/// Of a list that is too short or is not for these energies.
void warn_about_table(double lowest, double highest, const ValidMeasurement& measurement);
/// Of settings that do nothing, or that describe some of these energies poorly.
void warn_about_model(double lowest, double highest, const ValidMeasurement& measurement);

}  // namespace tgcscan
