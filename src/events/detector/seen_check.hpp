// Whether seen events look like their simulation: docs/likelihood.md, "With a detector".
#pragma once

#include <string>

#include "events/detector/simulated_run.hpp"
#include "events/verdicts.hpp"

namespace tgcscan {

struct SeenTest {
  double chi2;
  Index degrees;
  std::string finding;  ///< what deviates and why it might, should this test fail

  double p_value() const;
};

/// For the 28 observables of a Look, with the errors of the data and of the simulation at p.
MatrixXd compared_whitening(const SimulatedRun& run, const VectorXd& p);

struct SeenComparison {
  std::vector<SeenTest> tests;  ///< that of the 28 observables, and then two for each histogram
  MatrixXd whitening;           ///< as above
};

/// At the point p. Each test leaves out what a change of p along the columns of `t` would do.
SeenComparison compare(const SimulatedRun& run, const VectorXd& p, const MatrixXd& t);

/// For each variable, the χ² against the Standard Model if the efficiency may be any function of
/// it.
void add_signals_beside_efficiencies(const SimulatedRun& run, const MatrixXd& t,
                                     std::span<Chi2> signals);

}  // namespace tgcscan
