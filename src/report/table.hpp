// What a command prints, as plain values, and its forms as aligned text, CSV or LaTeX.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

namespace tgcscan {

enum class Format { text, csv, json, latex, smefit, hepfit };

/// A number, or words.
struct Cell {
  Cell(std::string words = "") : text(std::move(words)) {}
  Cell(const char* words) : text(words) {}
  Cell(std::string words, std::string typeset)
      : text(std::move(words)), latex(std::move(typeset)) {}
  /// Four significant digits, and in LaTeX a power of ten in the heading. CSV has all digits.
  Cell(double value);

  static Cell fixed(double value, int decimals);
  /// A setting, such as an energy, with up to six digits.
  static Cell setting(double value);

  std::string text;
  std::optional<std::string> latex{};  ///< if absent, the text is escaped
  std::optional<double> number{};
  bool scales = false;
  /// Of a heading, as mathematics. Columns without one share the table's unit and power of ten.
  std::optional<std::string> unit{};
};

using Cells = std::vector<Cell>;

Cell operator+(const Cell& a, const Cell& b);
/// Empty parts are left out.
Cell joined(const Cells& parts, const std::string& separator);

struct Table {
  std::string name;  ///< for --table, where "errors" also chooses "errors-a"
  Cell title;
  Cells header;
  std::vector<Cells> rows{};
  std::string unit{};    ///< as mathematics
  std::size_t keys = 1;  ///< the leading columns, which each part of a wide table repeats
  Cells notes{};
  std::optional<Cell> caption{};  ///< in place of the document's
  bool on_request = false;
};

using CsvSettings = std::vector<std::pair<std::string, double>>;

struct Document {
  std::vector<std::string> alerts{};  ///< first, and typeset in LaTeX
  std::vector<std::string> notes{};   ///< comments in LaTeX
  Cell caption{};                     ///< the measurement, which LaTeX states with each table
  std::vector<Table> tables{};
  Table csv{};                 ///< all that CSV holds, unless a table is named
  CsvSettings csv_settings{};  ///< its last columns
};

struct Output {
  std::ostream& stream;
  Format format;
  std::string table{};  ///< if not empty, only this one
};

/// Throws InputError if the document lacks the table, but first prints all that it has.
void print(const Output& output, const Document& document);

/// For tables too long to hold.
class CsvWriter {
 public:
  CsvWriter(std::ostream& out, Cells header, const CsvSettings& settings);
  void row(const Cells& cells) const;

 private:
  std::ostream& out_;
  std::string ending_ = "\n";
};

/// With spaces for control characters.
std::string on_one_line(std::string text);

}  // namespace tgcscan
