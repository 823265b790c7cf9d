#include "io/settings.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tgcscan {
namespace {

/// A # starts a comment at the start of a line or after a space, unless it is inside quotes.
std::string_view without_comment(std::string_view line) {
  bool in_quotes = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') in_quotes = !in_quotes;
    if (!in_quotes && line[i] == '#' && (i == 0 || line[i - 1] == ' ' || line[i - 1] == '\t')) {
      return trimmed(line.substr(0, i));
    }
  }
  return line;
}

}  // namespace

void Settings::add(const std::string& name, Entry entry) {
  if (has(name)) throw InputError(entry.origin + " is given twice");
  entries_.emplace(name, std::move(entry));
}

void Settings::add_defaults(const Settings& other) {
  entries_.insert(other.entries_.begin(), other.entries_.end());
}

const Settings::Entry& Settings::at(const std::string& name) const {
  if (!has(name)) throw InputError("--" + name + " is required");
  return entries_.at(name);
}

bool Settings::flag(const std::string& name) const {
  return get_or(name, false, [](const std::string& text) {
    return text.empty() ||
           choose(text, {"true", "false", "yes", "no", "on", "off", "1", "0"}) % 2 == 0;
  });
}

std::string option_name(std::string_view typed) {
  std::string name = normalised_name(typed, '-');
  if (name.starts_with("--")) name.erase(0, 2);
  if (name == "polarization") return "polarisation";
  if (name == "optimize-sharing") return "optimise-sharing";
  return name;
}

Settings parse_settings(std::string_view text, const std::string& source,
                        const std::vector<std::string>& known) {
  const auto is_known = [&](const std::string& name) {
    return std::find(known.begin(), known.end(), name) != known.end();
  };
  Settings settings;
  std::size_t number = 0;
  for (const std::string_view whole_line : lines_of(text)) {
    ++number;
    const std::string_view line = without_comment(unquoted(whole_line));
    if (line.empty() || line.starts_with(';') || line.starts_with('[')) continue;

    // Spreadsheets and habit also give "name<tab>value", "name;value" and "name: value".
    std::size_t end = line.find('=');
    const bool assignment = end != std::string_view::npos;
    if (!assignment) end = std::min(line.find_first_of(" \t;,:"), line.size());
    const std::string name = option_name(line.substr(0, end));
    const std::string where = fmt::format("{}, line {}", source, number);
    if (!is_known(name)) {
      const Suggestion suggestion = nearest(name, known);
      const bool title = settings.entries().empty() && !assignment && !suggestion.close;
      if (title) continue;
      throw InputError(fmt::format("{}: the option {} is unknown; did you mean {}?", where,
                                   quote(trimmed(line.substr(0, end))), suggestion.name));
    }
    const std::string_view value = line.substr(std::min(end + 1, line.size()));
    settings.add(name, {std::string(unquoted(value)), fmt::format("{}: {}", where, name)});
  }
  return settings;
}

std::string first_difference(const Settings& a, std::string_view name_a, const Settings& b,
                             std::string_view name_b) {
  Settings both = a;
  both.add_defaults(b);
  for (const auto& item : both.entries()) {
    const std::string& name = item.first;
    if (a.has(name) && b.has(name) && a.at(name).text == b.at(name).text) continue;
    const auto shown = [&](const Settings& settings) {
      return settings.has(name) ? quote(settings.at(name).text) : "not set";
    };
    return fmt::format("{} is {} in {} but {} in {}", name, shown(a), name_a, shown(b), name_b);
  }
  return "";
}

}  // namespace tgcscan
