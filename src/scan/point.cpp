#include "scan/point.hpp"

#include <algorithm>
#include <cmath>

#include "experiment/validation.hpp"
#include "inference/parameter_errors.hpp"
#include "inference/sensitivity.hpp"

namespace tgcscan {

bool needs_forecast(const Scan& scan) {
  return scan.basis &&
         !(integrates_couplings(scan) && follows_from_couplings(*scan.basis, scan.measurement));
}

bool has_events(const Scan& scan, std::size_t point) {
  return gives_events(scan.grid[point].beams);
}

PointResult without_events(const Scan& scan) {
  const Contents contents = scan.contents();
  std::vector<double> record(record_size(contents, *scan.schema), std::nan(""));
  record[0] = static_cast<int>(Status::converged);
  PointResult result = from_record(record, contents, *scan.schema);
  result.moments.cross_section = result.events = 0;
  return result;
}

std::optional<PointResult> forecast_at(const Scan& scan, std::size_t point,
                                       const Heartbeat& heartbeat) {
  if (!needs_forecast(scan)) return std::nullopt;
  return forecast_point({scan.grid[point], scan.measurement}, scan.basis.value(), heartbeat);
}

PointResult with_parameters(const Scan& scan, std::size_t point, const Sensitivity& couplings,
                            const std::optional<PointResult>& forecast) {
  PointResult result{couplings};
  if (forecast) {
    result.parameters = forecast->parameters;
    result.integration_error = std::max(couplings.integration_error, forecast->integration_error);
    result.converged = couplings.converged && forecast->converged;
  } else if (scan.basis) {
    result.parameters = parameter_errors(couplings, scan.experiment(point).effects(*scan.basis));
  }
  return result;
}

PointResult compute_whole(const Scan& scan, std::size_t point, const Heartbeat& heartbeat) {
  if (!has_events(scan, point)) return without_events(scan);
  const std::optional<PointResult> forecast = forecast_at(scan, point, heartbeat);
  if (!integrates_couplings(scan)) return forecast.value();
  return with_parameters(scan, point, compute_point(scan.experiment(point), heartbeat), forecast);
}

double estimated_seconds(const Scan& scan, std::size_t point) {
  if (!has_events(scan, point)) return 0;
  const double couplings =
      integrates_couplings(scan) ? estimated_seconds(scan.experiment(point)) : 0;
  if (!needs_forecast(scan)) return couplings;
  return couplings +
         estimated_forecast_seconds({scan.grid[point], scan.measurement}, scan.basis.value());
}

}  // namespace tgcscan
