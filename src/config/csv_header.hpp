// What the columns of a table of runs are, and in which units.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tgcscan::csv {

using Cells = std::vector<std::string>;

/// Any table may have these besides its own columns, under several names and more than once.
inline constexpr std::string_view label = "label", remark = "comment", index = "index";

struct Header {
  std::size_t line = 0;
  char separator = ',';
  Cells typed{};
  Cells names{};  ///< in their standard spelling; empty for a column without a name
  Cells units{};  ///< as typed; empty for a column without one

  /// Whether the column holds the user's own words.
  bool is_text(std::size_t column) const;
};

/// From cells such as "sqrt(s) [GeV]". A name that is none of `columns` is kept for check().
Header header_of(std::size_t line, char separator, Cells typed, const Cells& columns);

/// How many of its names are known, or nearly so.
std::size_t recognised(const Header& header, const Cells& columns);

/// Throws InputError for a column that is unknown, repeated or missing, and for an unknown unit.
void check(const Header& header, const Cells& columns, const Cells& required);

/// Whether the row has units and no numbers. Above the header, any other word makes it a title.
bool is_row_of_units(const Header& header, const Cells& cells, std::size_t line);

/// Throws InputError for an unknown unit, and for one that contradicts the header.
void add_units(Header& header, const Cells& cells);

}  // namespace tgcscan::csv
