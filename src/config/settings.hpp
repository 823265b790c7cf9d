// Options by name, from the command line or from `name = value` lines.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "config/text.hpp"

namespace tgcscan {

struct Option {
  std::string name;
  std::string value;  ///< its name in the help; empty for a flag; ends in "..." if it takes several
  std::string help;
};

using Options = std::vector<Option>;

std::vector<std::string> names_of(const Options& options);
/// A line for each.
std::string help_for(const Options& options);

class Settings {
 public:
  struct Entry {
    std::string text;
    std::string origin;  ///< "--sqrt-s", or "scan.conf, line 3: sqrt-s"
  };

  /// Throws InputError if the name is set already.
  void add(const std::string& name, Entry entry);
  /// Takes over the entries of `other` that are not set here.
  void add_defaults(const Settings& other);
  void erase(const std::string& name) { entries_.erase(name); }

  bool has(const std::string& name) const { return entries_.contains(name); }
  /// Throws InputError if the option is missing.
  const Entry& at(const std::string& name) const;
  bool flag(const std::string& name) const;
  const std::map<std::string, Entry>& entries() const { return entries_; }

  /// Applies `parse` to the text of a required option. Errors name where the text came from.
  template <class Parse>
  auto get(const std::string& name, Parse&& parse) const {
    const Entry& entry = at(name);
    return with_context(entry.origin, [&] { return parse(entry.text); });
  }

  template <class T, class Parse>
  T get_or(const std::string& name, T fallback, Parse&& parse) const {
    return has(name) ? get(name, parse) : fallback;
  }

 private:
  std::map<std::string, Entry> entries_;
};

/// The name under which an option is kept: "Polarization" gives "polarisation", "sqrt(s)" "sqrt-s".
std::string option_name(std::string_view typed);

/// On or off, in any usual spelling. No text at all means on. Throws InputError.
bool parse_flag(std::string_view text);

/// A line from which parse_settings() gives back this text. Throws InputError if there is none.
std::string setting_line(const std::string& name, const std::string& text);

/// Reads `name = value` lines, which may have a title above them and # comments. `advice` ends the
/// message about an unknown name.
Settings parse_settings(std::string_view text, const std::string& source,
                        const std::vector<std::string>& known,
                        std::string_view advice = "A comment starts with #");

/// The first option on which two such texts differ, as "tolerance is 0.001 in A but 1e-06 in B".
/// Empty if there is none.
std::string first_difference(const Settings& a, std::string_view name_a, const Settings& b,
                             std::string_view name_b);

}  // namespace tgcscan
