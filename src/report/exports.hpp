// The information of a forecast as the global fitters read it. Both run their coefficients to the
// scale of each measurement, so each energy has a matrix of its own.
#pragma once

#include <string>

#include "report/forecast_report.hpp"

namespace tgcscan {

/// Of the six Warsaw parameters, in SMEFiT's order and signs.
std::string smefit_matrix(const Constraints& constraints);

/// For a forecast at one energy: that matrix, under comments that say what it is.
std::string smefit_file(const ForecastReport& report);

/// For a forecast at one energy, in hepfit_basis().
std::string hepfit_block(const ForecastReport& report);

}  // namespace tgcscan
