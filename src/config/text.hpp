// Text as people type and save it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tgcscan/setup.hpp"

namespace tgcscan {

/// The size limit of plans and configuration files.
inline constexpr std::size_t max_text_bytes = 16U << 20U;

/// Stands for text in an encoding that cannot be told.
inline constexpr std::string_view unreadable_text = "\uFFFD";

/// The file in UTF-8. It may be saved in UTF-8, UTF-16 or Windows-1252. Throws InputError.
std::string read_text_file(const std::filesystem::path& path);

/// Splits at LF, CRLF or CR.
std::vector<std::string_view> lines_of(std::string_view text);

std::vector<std::string_view> split(std::string_view text, char separator);

bool contains(const std::vector<std::string>& words, std::string_view word);

/// Without spaces, tabs, and non-breaking or zero-width spaces at either end.
std::string_view trimmed(std::string_view text);

/// Trimmed, and without a pair of straight or typographic quotes around it.
std::string_view unquoted(std::string_view text);

std::string lower_case(std::string_view text);

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// With "-" for the typographic minus and for dashes.
std::string with_plain_minus(std::string_view text);

/// In lower case, with `separator` for each space, hyphen or underscore: "Sqrt s" gives "sqrt-s".
std::string normalised_name(std::string_view text, char separator);

/// The user's text for a message: in quotes, shortened, and with control characters replaced.
std::string quote(std::string_view text);

/// "1 point", "2 points"
std::string counted(std::size_t count, std::string_view noun);

/// The name of which the word could be a slip of the finger or the beginning, if there is one.
std::optional<std::string> near_miss(std::string_view word, const std::vector<std::string>& known);

/// Ends a sentence on an unknown word: with "; did you mean NAME?" for a near miss, else with ".".
std::string guess_at(std::string_view word, const std::vector<std::string>& known,
                     std::string_view prefix = "");

/// The position of a word among the choices, in any letter case. Throws InputError.
std::size_t choose(std::string_view word, const std::vector<std::string>& choices);

/// Calls `action`, and puts `where` in front of any InputError.
template <class Action>
auto with_context(const std::string& where, Action&& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError(where + ": " + error.what());
  }
}

}  // namespace tgcscan
