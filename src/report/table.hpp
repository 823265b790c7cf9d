// Tables as aligned text, CSV or LaTeX.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace tgcscan {

enum class Format { text, csv, json, latex, smefit, hepfit };

struct Cell {
  Cell(std::string words = "", std::string typeset = "")
      : text(std::move(words)), latex(std::move(typeset)) {}
  Cell(const char* words) : text(words) {}
  /// Four significant digits. CSV has them all.
  Cell(double value);

  static Cell fixed(double value, int decimals);
  /// A setting, such as an energy, with up to six digits.
  static Cell setting(double value);

  std::string text;
  std::string latex;  ///< if empty, the text is escaped
  std::optional<double> number;
};

using Cells = std::vector<Cell>;

struct Table {
  std::string title;
  Cells header;
  std::vector<Cells> rows{};
};

/// Writes in one format. In CSV, which holds a single table, titles and notes are left out.
class Printer {
 public:
  Printer(std::ostream& out, Format format) : out_(out), format_(format) {}

  Format format() const { return format_; }
  void note(const std::string& text) const;
  /// A note that must not be missed: in LaTeX it is typeset, and not a comment.
  void alert(const std::string& text) const;
  void table(const Table& table) const;
  /// For CSV tables too long to hold.
  void csv_row(const Cells& row) const;

 private:
  void aligned(const Table& table) const;
  void tabular(const Table& table) const;

  std::ostream& out_;
  Format format_;
};

/// A parameter's name, with its symbol for LaTeX.
Cell parameter_cell(const std::string& name);

}  // namespace tgcscan
