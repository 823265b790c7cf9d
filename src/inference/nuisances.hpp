// The nuisance parameters of a plan, and what each does to a run: docs/forecasts.md.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "experiment/experiment.hpp"

namespace tgcscan {

struct PlannedRun;

/// The width of a prior that says nothing.
inline constexpr double no_prior = std::numeric_limits<double>::infinity();

/// The relative widths of the Gaussian priors. A kind that is absent or 0 has no parameters.
struct Uncertainties {
  std::optional<double> rate{};  ///< for each energy and beam setting
  std::optional<double> luminosity{};
  std::optional<double> efficiency{};
  std::optional<double> polarisation{};

  bool uses_rates() const { return rate || luminosity || efficiency; }
};

struct BudgetStage {
  std::string name;
  Uncertainties uncertainties;
};

/// From the normalised distributions alone to all that is given, one thing at a time.
std::vector<BudgetStage> stages_towards(const Uncertainties& all);

struct Nuisance {
  std::string name;
  double prior;  ///< of a polarisation itself, and else relative
  double error = 0;
};

/// All that a nuisance parameter can do to a run, for one unit of it.
struct Rescaling {
  std::size_t nuisance;
  double right_amplitude;  ///< relative change of the amplitude of right-handed electrons
  double normalisation;    ///< relative change of the whole density
};

/// The runs at one energy. No nuisance parameter reaches beyond them.
struct EnergyGroup {
  struct Member {
    std::size_t run;  ///< in the plan
    std::size_t setting;
    std::vector<Rescaling> rescalings{};
  };

  double sqrt_s;
  std::vector<Beams> settings{};
  std::vector<Member> members{};
  /// Those that few runs share come first, which keeps their elimination sparse.
  std::vector<Nuisance> nuisances{};
};

/// Work on dense matrices of nuisance parameters is held to this many at one energy.
inline constexpr std::size_t max_dense_nuisances = 100;

/// In the order of the plan. Throws InputError if a change of some polarisation is no rescaling, or
/// if too many parameters are free.
std::vector<EnergyGroup> group_by_energy(const std::vector<PlannedRun>& plan,
                                         const Uncertainties& uncertainties);

/// Whether the shape of this run's distribution depends on a nuisance parameter.
bool needs_right_amplitude(const Beams& beams, const Uncertainties& uncertainties);

/// The basis and, as its last parameter, the relative change of the right-handed amplitude. Throws
/// InputError if the integrals of this measurement have no room for it.
Basis with_right_amplitude(const Basis& basis, const ValidMeasurement& measurement);

}  // namespace tgcscan
