// Options for the output of several commands.
#pragma once

#include "cli/command.hpp"
#include "inference/batch.hpp"
#include "report/progress.hpp"
#include "report/table.hpp"
#include "tasks/options.hpp"

namespace tgcscan {

Option format_option(bool with_exports = false);
Option overwrite_option();

Format format_from(const Settings& settings, bool with_exports = false);
/// Unless --quiet is given, they report to `progress`, which must outlive them.
Resources resources_from(const Settings& settings, Progress& progress);

}  // namespace tgcscan
