// LaTeX that needs no package, and fits the text of the class article on A4.
#pragma once

#include <string>
#include <vector>

#include "report/table.hpp"

namespace tgcscan {

/// Prints as the text itself. A letter that LaTeX lacks becomes its code, as [U+4E2D].
std::string escaped_for_latex(const std::string& text);

std::string latex_of(const Cell& cell);

/// "1.5e-07" as mathematics.
std::string latex_number(const std::string& digits);

/// A little more than the width in Computer Modern, in em.
double latex_width(std::string_view latex);

/// Broken at each newline, and where it can be to stay within `width`.
std::vector<std::string> latex_lines(std::string_view latex, double width);

/// A paragraph in bold.
std::string latex_alert(const std::string& text);

/// In as many parts as the page needs. A table that is `alone` and fits a page is a float.
std::string latex_table(const Table& table, const Cell& caption, bool alone);

}  // namespace tgcscan
