#include "cli/options.hpp"

#include <fmt/format.h>

namespace tgcscan {

Option format_option(bool with_exports) {
  return {"format", "NAME",
          fmt::format("text, csv, json{} (text)",
                      with_exports ? ", latex, smefit or hepfit" : " or latex")};
}

Option overwrite_option() { return {"overwrite", "", "replace an output that exists"}; }

Format format_from(const Settings& settings, bool with_exports) {
  std::vector<std::string> names{"text", "csv", "json", "latex"};
  if (with_exports) names.insert(names.end(), {"smefit", "hepfit"});
  return settings.get_or("format", Format::text, [&](const std::string& text) {
    return static_cast<Format>(choose(text, names));
  });
}

Resources resources_from(const Settings& settings, Progress& progress) {
  Resources resources{.threads = threads_from(settings)};
  if (!settings.flag("quiet")) {
    resources.progress = [&progress](double done) { progress.update_fraction(done); };
  }
  return resources;
}

}  // namespace tgcscan
