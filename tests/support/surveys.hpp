// Statistical checks that the tests run briefly, and tgcscan_calibration at length.
#pragma once

#include <string>
#include <vector>

#include "tgcscan/sensitivity.hpp"

namespace tgcscan::test {

struct Trial {
  std::string name;
  double true_error;
  double estimate;
  bool converged;
};

/// Against the same points at a tolerance 300 times tighter.
std::vector<Trial> cubature_survey(unsigned seed, int points, bool transverse, double tolerance);

/// The sampler against the cubature, in both channels that they share: a third with transverse
/// beams, and half with cuts.
std::vector<Trial> sampling_survey(unsigned seed, int points, double tolerance);

/// These channels in turn from 161 GeV to 10 TeV, with any beams and from no cuts to tight ones,
/// against a tolerance that is `factor` times tighter. Sampled points have |P| ≤ 0.99 or P = ±1.
std::vector<Trial> cuts_survey(unsigned seed, int points, const std::vector<std::string>& channels,
                               double tolerance, double factor);

/// The sampler with a spectrum, a width or both, from 155 GeV to 3 TeV, in all channels and bases
/// and half with cuts, against a tolerance that is `factor` times tighter. With a detector the
/// channels are the semileptonic ones, half with tags.
std::vector<Trial> realistic_survey(unsigned seed, int points, double tolerance, double factor,
                                    bool with_detector);

}  // namespace tgcscan::test
