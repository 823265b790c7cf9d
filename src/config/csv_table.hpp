// Tables of runs: CSV files as people and spreadsheets save them.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "config/csv_header.hpp"
#include "config/numbers.hpp"

namespace tgcscan::csv {

inline constexpr std::size_t max_rows = 1000;

/// By their line, from 0.
using Rows = std::map<std::size_t, Cells>;
/// The cells of a row that are not empty, by their column, and each with its column's unit. All
/// that names the row is joined under `label`, and remarks are left out.
using Values = std::map<std::string, std::string>;

struct Layout {
  Cells columns;
  Cells required;
  bool (*is_run)(const Cells& cells);  ///< tells a row above the header from a title
};

struct Table {
  Header header;
  Rows rows;
};

/// Throws InputError with the source, the line and the cause.
Table read_table(std::string_view text, const std::string& source, const Layout& layout);

/// "plan.csv, line 3"
std::string where(const std::string& source, std::size_t line);

/// The marks under which each number must make sense. Without evidence, a file that is not
/// separated by commas may have either, so that "1.000" is as ambiguous as "1,000".
std::vector<DecimalMark> possible_marks(const Table& table);

/// Throws InputError if the cells do not match the header.
Values values_of(const Header& header, const Cells& cells);

/// From beams, or from p_minus, p_plus, pt_minus and pt_plus, which are 0 if absent. Errors name
/// the column.
Beams beams_of(const Values& values, const std::vector<DecimalMark>& marks);

}  // namespace tgcscan::csv
