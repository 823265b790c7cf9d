// Options for the output of several commands.
#pragma once

#include "cli/command.hpp"
#include "inference/batch.hpp"
#include "report/progress.hpp"
#include "report/table.hpp"
#include "tasks/options.hpp"

namespace tgcscan {

Option format_option(bool with_exports = false);
Option table_option();
Option overwrite_option();

/// Standard output, with --format and --table. The name must start with one of `tables`.
Output output_from(const Settings& settings, const Words& tables, bool with_exports = false);
/// Unless --quiet is given, they report to `progress`, which must outlive them.
Resources resources_from(const Settings& settings, Progress& progress);

}  // namespace tgcscan
