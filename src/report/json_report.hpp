// Every JSON key is written here or in fit_json.cpp, since each is a promise to users' scripts.
// Infinite and undefined numbers are null.
#pragma once

#include <ostream>

#include "events/response.hpp"
#include "report/fit_report.hpp"
#include "report/forecast_report.hpp"
#include "report/grid_report.hpp"
#include "report/histogram_report.hpp"

namespace tgcscan {

void print_json(std::ostream& out, const ValidMeasurement& measurement, const Basis& basis,
                const PointView& view);
void print_json(std::ostream& out, const ValidMeasurement& measurement, const Basis& basis,
                const PointSource& points);
void print_json(std::ostream& out, const ForecastReport& report);
void print_json(std::ostream& out, const FitReport& report);
void print_json(std::ostream& out, const HistogramReport& report);
void print_json(std::ostream& out, const ResponseRequest& request, const Response& response);

/// From now on this stream gets Infinity and NaN in place of null, as Python reads them.
std::ostream& with_infinities(std::ostream& out);

}  // namespace tgcscan
