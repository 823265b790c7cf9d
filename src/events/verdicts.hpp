// Tests of whether measured events and the model's differ in more than the fitted parameters can
// explain: docs/likelihood.md, "The model check".
#pragma once

#include <string>

#include "events/comparison.hpp"

namespace tgcscan {

/// A check fails below this p-value.
inline constexpr double false_alarm_rate = 1e-3;

/// The tests of each kind share a part of the false alarms.
enum class TestKind {
  shape,   ///< of anything that the fit did not use
  bias,    ///< whether the estimate moves if an efficiency in one variable is allowed for
  signal,  ///< whether it then moves towards the Standard Model
};

struct Verdict {
  double p_value = 1;
  double chi2 = 0;
  std::string finding{};  ///< what deviates and why it might; empty if there was nothing to test
  TestKind kind = TestKind::shape;
  double claim = 1;  ///< on the false alarms of its kind
};

struct Chi2 {
  double value = 0;
  double degrees = 0;

  double p_value() const;
};

/// Each leaves out what a change of the fitted parameters would do.
std::vector<Verdict> tests_of(const Comparison& sums);

/// That of the fitted observables themselves, which one run among several need not pass.
Verdict fitted_test(const Comparison& sums);

/// A handful of events where the model has next to none can carry a whole fit, and fill no bin.
std::vector<Verdict> rarest_tests(const Comparison& sums, std::size_t twins);

/// Against the Standard Model, if the efficiency may be any function of the variable.
Chi2 signal_beside_efficiency(const Comparison& sums, std::size_t variable);

/// If the estimate moves once an efficiency in this variable is allowed for.
std::string bias_finding(const Probe& probe);

/// A caution if any of these signals, one for each variable, is weak. Else nothing.
std::string efficiency_explanation(std::span<const Chi2> signals, std::span<const Probe> probes,
                                   std::string_view remedy);

}  // namespace tgcscan
