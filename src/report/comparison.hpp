// Several forecasts or fits side by side.
#pragma once

#include "report/saved_result.hpp"

namespace tgcscan {

/// Each result has a label. Throws InputError if their bases differ.
Document comparison_document(const std::vector<SavedResult>& results);

}  // namespace tgcscan
