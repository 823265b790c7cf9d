#pragma once

#include "inference/histogram.hpp"
#include "report/table.hpp"

namespace tgcscan {

struct HistogramReport {
  HistogramRequest request;
  Histogram histogram;
};

/// In CSV, only the bins.
Document histogram_document(const HistogramReport& report);

}  // namespace tgcscan
