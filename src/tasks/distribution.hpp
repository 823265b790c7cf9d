// A histogram, from its settings.
#pragma once

#include "config/settings.hpp"
#include "inference/histogram.hpp"

namespace tgcscan {

Options distribution_options();

/// Warns of what is doubtful in it. Throws InputError.
HistogramRequest histogram_request_from(const Settings& settings);

void warn_about_accuracy(const Histogram& histogram);

}  // namespace tgcscan
