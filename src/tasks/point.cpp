#include "tasks/point.hpp"

#include <cmath>

#include "inference/interruption.hpp"
#include "inference/parameter_errors.hpp"
#include "inference/sensitivity.hpp"
#include "tasks/options.hpp"
#include "tasks/warnings.hpp"

namespace tgcscan {
namespace {

Run polarised_run_from(const Settings& settings, const ValidMeasurement& measurement) {
  Run run = run_from(settings, measurement);
  if (!settings.has("polarisation")) return run;
  if (settings.has("beams")) {
    throw InputError(settings.at("beams").origin +
                     " and polarisation exclude each other; give one");
  }
  run.beams = beams_with_parameter(settings.get("polarisation", parse_polarisation));
  return run;
}

PointReport of_couplings(const Experiment& experiment, const Basis& basis) {
  PointResult result{compute_point(experiment, Interruptible::check)};
  const Effects effects = experiment.effects(basis);
  result.parameters = parameter_errors(result, effects);
  PointView view{.run = experiment.run,
                 .point = result,
                 .errors = {result.errors.begin(), result.errors.end()},
                 .errors_alone = {result.errors_alone.begin(), result.errors_alone.end()},
                 .with_modes = true};
  if (!std::isnan(result.errors[0])) {
    view.constraints = distribution_constraints(result, effects, result.events);
    view.with_transforms = true;
  }
  return {experiment.measurement, basis, view, result, {Store::full, n_couplings}};
}

PointReport of_parameters(const PlannedRun& planned, const Basis& basis) {
  const PointResult result = forecast_point(planned, basis);
  PointView view{planned.run, result, result.parameters.errors, result.parameters.errors_alone};
  if (!std::isnan(result.parameters.root[0])) {
    view.constraints = constraints_from(result.parameters, basis, basis, planned);
  }
  return {planned.measurement, basis, view, result, {Store::parameters, basis.parameters.size()}};
}

}  // namespace

Options point_options() {
  return Options{{"sqrt-s", "GEV", "the energy (required)"},
                 {"beams", "P-/P+", "or P-/P+/PT-/PT+ (0/0)"},
                 {"polarisation", "P", "the paper's P, which stands for the beams P/-P"},
                 {"luminosity", "X", "in 1/fb (1000)"},
                 basis_option("lr; lep with --parameters"),
                 parameters_option(),
                 config_option()} +
         measurement_options(by::run);
}

PointReport point_from(const Settings& settings) {
  const ValidMeasurement measurement = measurement_from(settings);
  const Experiment experiment(polarised_run_from(settings, measurement), measurement);
  const Basis basis = basis_from(settings, settings.has("parameters") ? "lep" : "lr");
  require_events(experiment);
  warn_about_unequal_beams(measurement);
  warn_about_model(experiment.run.sqrt_s, experiment.run.sqrt_s, measurement);

  PointReport report = is_native(basis) ? of_couplings(experiment, basis)
                                        : of_parameters({experiment.run, measurement}, basis);
  if (!report.result.converged) {
    warn("1 point missed the tolerance, as status and integration_error show");
  }
  return report;
}

}  // namespace tgcscan
