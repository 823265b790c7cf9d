// Whether the events look like the model at the best fit: docs/likelihood.md, "The model check".
#pragma once

#include "events/fit.hpp"
#include "events/likelihood.hpp"
#include "events/verdicts.hpp"

namespace tgcscan {

struct Checked {
  ModelCheck check;
  /// If a deviation from the Standard Model might as well be an efficiency, a sentence on that.
  std::string other_explanation{};
};

/// It looks more closely if the fit `claims_signal`, and most of all at what could fake that.
Checked check_model(const Likelihood& likelihood, const VectorXd& z, bool claims_signal,
                    std::size_t threads);

/// "250 GeV: " if there are several runs, for the start of a finding.
std::string run_label(const Likelihood& likelihood, const RunLikelihood& run);

}  // namespace tgcscan
