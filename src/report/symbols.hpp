// The program's own names, with their symbols and units for LaTeX. A newline in one is a thin
// space, at which a heading breaks.
#pragma once

#include "report/table.hpp"
#include "tgcscan/setup.hpp"

namespace tgcscan {

Cell parameter_cell(const std::string& name);

/// What the short symbols of (g₁^R ∓ κ_R)/√2 mean, if the table has one. Only LaTeX needs it.
Cell combination_note(const Table& table);

/// Such as "error_alone" or "sqrt_s". Not for users' text.
Cell heading(const std::string& name);
Cells headings(const std::vector<std::string>& names);

Cell beams_cell(const Beams& beams);

/// "TeV^-2" as mathematics.
std::string unit_symbol(const std::string& unit);

/// Words that LaTeX leaves out, such as a unit that its headings have.
inline Cell text_only(const std::string& words) { return {words, ""}; }

}  // namespace tgcscan
