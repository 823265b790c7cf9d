// The optimal observables of events, in the parameters of a basis.
#pragma once

#include "events/momenta.hpp"
#include "experiment/beams.hpp"
#include "physics/bases.hpp"

namespace tgcscan {

/// O = S₁/S₀, Eq. (31) of hep-ph/0209229, at each event's own energy and masses. Its mean is
/// d ln σ / d parameter.
class BasisObservables {
 public:
  BasisObservables(const Basis& basis, double sqrt_s, const Beams& beams, const Inputs& inputs);

  std::size_t size() const { return rates_.size(); }
  /// False where the Standard Model has no events.
  bool compute(const MeasuredEvent& event, bool tagged, double* values) const;

  /// Fills in [event][parameter]. Events that are unphysical get NaN, and are counted.
  std::size_t compute(const Momenta& momenta, bool tagged, std::span<double> values,
                      std::size_t threads) const;

 private:
  /// A unit of the parameter moves the coupling by nominal + (ξ′ − ξ) drift.
  struct Term {
    std::size_t coupling;
    double nominal;
    double drift;
  };

  double sqrt_s_;
  SpinDensity density_;
  Inputs inputs_;
  double xi_;
  std::vector<double> rates_;
  std::vector<std::vector<Term>> terms_;  // of each parameter
};

/// The same array from the lepton and the jets alone: the O′ of a forecast with this experiment's
/// detector, spectrum and width. The experiment holds the basis. Events that are not selected get
/// NaN too, but are not counted.
std::size_t compute_seen_observables(const Momenta& momenta, const Experiment& experiment,
                                     const Basis& basis, std::span<double> values,
                                     std::size_t threads);

}  // namespace tgcscan
