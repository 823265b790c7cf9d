#include "inference/forecast.hpp"

#include <cmath>

#include "inference/profile.hpp"

namespace tgcscan {
namespace {

/// With V = T Tᵀ and I_run = Rᵀ R: tr(V I_run) = |R T|², and V is the sum of V I_run V over runs.
Contribution contribution_of(const Evidence& run, const Ellipsoid& total) {
  const MatrixXd& t = total.covariance_root;
  const MatrixXd rt = run.root * t;
  const MatrixXd rv = rt * MatrixXd(t.transpose());
  Contribution result{total.rank() > 0 ? rt.squaredNorm() / static_cast<double>(total.rank()) : 0,
                      {}};
  for (Index p = 0; p < total.size(); ++p) {
    result.variance_shares.push_back(
        total.bounds(p) ? rv.col(p).squaredNorm() / std::pow(total.error(p), 2) : std::nan(""));
  }
  return result;
}

}  // namespace

std::vector<double> RunYield::rate_slopes() const {
  return values_of(tgcscan::rate_slopes(point.moments, effects));
}

std::vector<PlannedRun> plan_of(const std::vector<RunYield>& runs) {
  std::vector<PlannedRun> plan;
  plan.reserve(runs.size());
  for (const RunYield& run : runs) plan.push_back(run.plan);
  return plan;
}

Forecast forecast(const std::vector<RunYield>& runs, const Uncertainties& uncertainties) {
  const auto [energies, parts, total] = PlanProfile(runs, uncertainties);
  Forecast result{runs, uncertainties, constraints_of(total, parts.front().columns), {}, {}};
  for (const Evidence& part : parts) result.contributions.push_back(contribution_of(part, total));
  for (const EnergyProfile& energy : energies) {
    const std::vector<Nuisance> own = energy.measured(total);
    result.nuisances.insert(result.nuisances.end(), own.begin(), own.end());
  }
  return result;
}

}  // namespace tgcscan
