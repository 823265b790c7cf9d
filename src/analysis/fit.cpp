#include "analysis/fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "analysis/likelihood.hpp"

namespace tgcscan {
namespace {

/// With fewer events for each parameter, a sample does not even give its own covariance.
constexpr double least_events_per_parameter = 10;

/// The couplings of the coordinates z, in which one event has the unit matrix as its information.
std::vector<Vector> coupling_directions(const FitInput& input, const Basis& basis,
                                        const Constraints& unit) {
  std::vector<Vector> directions;
  for (const Row& values : transposed(unit.covariance_root)) {
    directions.push_back(basis.effect_of(values, input.sqrt_s, input.measurement.inputs).couplings);
  }
  return directions;
}

double quadratic_form(const Vector& a, const Matrix& m, const Vector& b) {
  double sum = 0;
  for (std::size_t i = 0; i < n_couplings; ++i) sum += a[i] * dot(m[i], b);
  return sum;
}

/// σ(z)/σ₀ = xᵀ Γ x
Rows rate_matrix(const Moments& moments, const std::vector<Vector>& directions) {
  Rows rate = unit_matrix(directions.size() + 1);
  for (std::size_t i = 0; i < directions.size(); ++i) {
    rate[0][i + 1] = rate[i + 1][0] = dot(moments.sigma1, directions[i]) / 2;
    for (std::size_t j = 0; j < directions.size(); ++j) {
      rate[i + 1][j + 1] = quadratic_form(directions[i], moments.sigma2, directions[j]);
    }
  }
  return rate;
}

/// The two charges are CP images, so CP-even parameters see the same distribution in both. With
/// CP-odd ones, terms that cancel between the charges would be left over.
void check_charges(const Basis& basis, const WeightedSample& data,
                   const std::optional<WeightedSample>& reference) {
  const bool cp_even =
      std::all_of(basis.parameters.begin(), basis.parameters.end(), [](const Parameter& parameter) {
        return symmetry_classes[parameter.symmetry_class].cp_even;
      });
  const double expected = reference ? reference->negative_share() : 0.5;
  const double deviation = 0.5 * std::sqrt(1 / data.effective_events() +
                                           (reference ? 1 / reference->effective_events() : 0));
  const bool one_charge = data.negative_share() == 0 || data.negative_share() == 1;
  if (cp_even || data.negative_share() == expected ||
      (!one_charge && std::abs(data.negative_share() - expected) < 4.5 * deviation)) {
    return;
  }
  throw InputError(fmt::format(
      "the lepton charge is negative in {:.1f}% of the sample, not {:.1f}%, so CP-odd and CP-even "
      "couplings mix; fit only CP-even parameters, add the other charge, or give a --reference "
      "with "
      "the same shares",
      100 * data.negative_share(), 100 * expected));
}

/// The mean log-likelihood at z.
struct State {
  Row z;
  SampleMeans means;
  LogExpansion likelihood;
};

State state_at(const WeightedSample& data, const Rows& rate, const Row& z) {
  State state{z, data.means_at(z), {}};
  const LogExpansion expected = log_expansion(rate, z);
  state.likelihood = state.means.mean;
  state.likelihood.value -= expected.value;
  add_scaled(state.likelihood.slope, -1, expected.slope);
  add_scaled(state.likelihood.curvature, -1, expected.curvature);
  return state;
}

/// Newton's method. Where the likelihood is not concave, it takes the paper's linear step instead.
std::optional<State> climb(const WeightedSample& data, const Rows& rate, State state) {
  constexpr int max_steps = 100, max_halvings = 20;
  constexpr double accuracy = 1e-4;  // in standard deviations
  for (int steps = 0; steps < max_steps; ++steps) {
    auto inverse = positive_inverse(state.likelihood.curvature);
    if (!inverse) inverse = positive_inverse(state.means.covariance);
    const Row step = inverse ? times(*inverse, state.likelihood.slope) : state.likelihood.slope;
    if (dot(step, state.likelihood.slope) * data.effective_events() < accuracy * accuracy) {
      add_scaled(state.z, 1, step);
      return state;
    }
    for (int halvings = 0;; ++halvings) {
      if (halvings == max_halvings) return std::nullopt;
      Row z = state.z;
      add_scaled(z, std::ldexp(1.0, -halvings), step);
      State next = state_at(data, rate, z);
      constexpr double rounding = 1e-13;
      if (std::isfinite(next.likelihood.value) &&
          next.likelihood.value > state.likelihood.value - rounding) {
        state = std::move(next);
        break;
      }
    }
  }
  return std::nullopt;
}

/// Longitudinal beams do not see the sign of A_R. This is the point nearest to z with the other
/// sign, around which the likelihood may have a second maximum.
Row with_right_amplitude_flipped(const EventModel& model, const Moments& moments, const Row& z) {
  Vector target{};
  for (const SymmetryClass& group : symmetry_classes) {
    for (std::size_t i = 0; i < group.size; ++i) {
      for (std::size_t k = 0; k < z.size(); ++k) {
        target[group.first + i] +=
            (group.hand(i) == Hand::right ? -z[k] : z[k]) * model.directions[k][group.first + i];
      }
    }
  }
  for (const std::size_t k : {g1, kappa}) {
    target[coupling_of(k, Hand::right, true)] -= 2 * model.process.standard_coupling.right;
  }
  Rows normal = rate_matrix(moments, model.directions);
  normal.erase(normal.begin());
  Row projection;
  for (std::size_t k = 0; k < z.size(); ++k) {
    normal[k].erase(normal[k].begin());
    projection.push_back(quadratic_form(model.directions[k], moments.sigma2, target));
  }
  const auto inverse = positive_inverse(normal);
  return inverse ? times(*inverse, projection) : z;
}

/// The maximum that is reached from the Standard Model, unless the other is clearly higher.
std::optional<State> best_maximum(const WeightedSample& data, const Rows& rate, const State& start,
                                  const EventModel& model, const Moments& moments) {
  std::optional<State> near = climb(data, rate, start);
  if (!near) return near;
  std::optional<State> far = climb(
      data, rate, state_at(data, rate, with_right_amplitude_flipped(model, moments, near->z)));
  constexpr double clearly = 2;  // in the log-likelihood: two standard deviations
  const bool higher =
      far && (far->likelihood.value - near->likelihood.value) * data.effective_events() > clearly;
  return higher ? far : near;
}

/// V(z)⁻¹ = cᵀ V(Ō)⁻¹ c as a square root, from the slopes c and the covariance of the means.
std::optional<Rows> information_root(const Rows& slopes, const Rows& covariance_of_mean) {
  const auto whitening = inverse_cholesky(covariance_of_mean);
  if (!whitening || !inverse_cholesky(slopes)) return std::nullopt;
  return times(*whitening, slopes);
}

Row parameters_at(const Constraints& unit, const Row& z) {
  Row values = times(unit.covariance_root, z);
  for (std::size_t p = 0; p < values.size(); ++p) {
    if (std::isinf(unit.errors[p])) values[p] = std::nan("");
  }
  return values;
}

Sensitivity standard_model_point(const FitInput& input) {
  Measurement measurement = input.measurement;
  // Beside a reference sample, it is needed only for the blind directions and the coordinates.
  if (!input.reference.empty()) measurement.tolerance = 0.5;
  const Sensitivity point = sensitivity({input.sqrt_s, input.beams}, measurement);
  if (std::isinf(point.integration_error)) throw InputError("the cuts leave too few events");
  return point;
}

}  // namespace

void validate_for_fit(const Measurement& measurement) {
  if (!measurement.channel.starts_with("semileptonic")) {
    throw InputError(
        fmt::format("the channel {} cannot be fitted; use semileptonic or semileptonic-tagged",
                    measurement.channel));
  }
}

Fit fit_events(const FitInput& input, const Basis& basis) {
  validate_for_fit(input.measurement);
  const Sensitivity point = standard_model_point(input);
  const std::vector<Effect> effects = basis.effects(input.sqrt_s, input.measurement.inputs);
  const Evidence one_event = distribution_evidence(point, effects, 1);
  const Constraints unit(one_event);
  const std::size_t rank = unit.rank();
  if (rank == 0)
    throw InputError("with these beams, the distribution is blind to these parameters");
  const auto in_parameters = [&](const Rows& root_in_z) {
    Evidence evidence = one_event;
    const Rows z_of_parameters =
        times(transposed(times(one_event.root, unit.covariance_root)), one_event.root);
    evidence.root = times(root_in_z, z_of_parameters);
    return Constraints(evidence);
  };

  const EventModel model{{input.sqrt_s, input.measurement.inputs},
                         SpinDensity(input.beams),
                         input.tagged(),
                         coupling_directions(input, basis, unit)};
  const WeightedSample data(model, input.events);
  std::optional<WeightedSample> reference;
  if (!input.reference.empty()) reference.emplace(model, input.reference);
  check_charges(basis, data, reference);

  // The paper's estimate: z = c⁻¹ (Ō − E₀[O]).
  const Row origin(rank);
  const Rows rate =
      reference ? reference->mean_matrix() : rate_matrix(point.moments, model.directions);
  const State start = state_at(data, rate, origin);
  const double least_events = least_events_per_parameter * static_cast<double>(rank);
  const bool enough = data.effective_events() >= least_events;
  Rows slopes = unit_matrix(rank), expected_scatter = zero_matrix(rank, rank);
  Rows scatter = start.means.covariance_of_mean;
  if (reference) {
    const SampleMeans means = reference->means_at(origin);
    slopes = means.covariance;
    expected_scatter = means.covariance_of_mean;
    add_scaled(scatter, 1, means.covariance_of_mean);
  }
  add_scaled(expected_scatter, 1 / data.effective_events(), slopes);
  const auto linear_root = information_root(slopes, expected_scatter);
  if (!linear_root || (reference && reference->effective_events() < least_events)) {
    throw InputError("the reference sample has too few events for these parameters");
  }

  Fit fit{.constraints = in_parameters(*linear_root),
          .iteration = enough ? Iteration::failed : Iteration::too_few_events,
          .effective_events = data.effective_events(),
          .negative_share = data.negative_share(),
          .integration_converged = point.converged};
  const Row& shift = start.likelihood.slope;
  fit.linear_estimate = parameters_at(unit, times(positive_inverse(slopes).value(), shift));
  fit.linear_errors = fit.constraints.errors;
  fit.estimate = fit.linear_estimate;
  auto precision = enough ? positive_inverse(scatter) : std::nullopt;
  if (!precision) precision = positive_inverse(expected_scatter);
  fit.chi2 = dot(shift, times(precision.value(), shift));
  fit.p_value = boost::math::gamma_q(static_cast<double>(rank) / 2, fit.chi2 / 2);

  const auto best = enough ? best_maximum(data, rate, start, model, point.moments) : std::nullopt;
  if (!best) return fit;
  scatter = best->means.covariance_of_mean;
  if (reference) add_scaled(scatter, 1, reference->reweighted_means_at(best->z).covariance_of_mean);
  if (const auto root = information_root(best->means.covariance, scatter)) {
    fit.constraints = in_parameters(*root);
    fit.estimate = parameters_at(unit, best->z);
    fit.iteration = Iteration::converged;
  }
  return fit;
}

}  // namespace tgcscan
