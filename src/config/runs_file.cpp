#include "config/runs_file.hpp"

#include <algorithm>

#include "config/csv_table.hpp"
#include "config/text.hpp"

namespace tgcscan {
namespace {

bool names_events(const csv::Cells& cells) {
  return std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
    return cell.ends_with(".lhe") || cell.ends_with(".lhe.gz");
  });
}

RunsRow row_of(const csv::Values& values, const std::vector<DecimalMark>& marks,
               const std::filesystem::path& folder) {
  // A missing file is reported at once, and not after the others have been read.
  const auto located = [&](const std::string& column) {
    std::filesystem::path path = folder / values.at(column);
    std::error_code unreadable;
    if (!std::filesystem::exists(path, unreadable)) {
      throw InputError(column + ": there is no file " + path.string());
    }
    return path;
  };
  if (!values.contains("file")) throw InputError("file is empty");
  RunsRow row;
  if (values.contains("beams") || std::any_of(values.begin(), values.end(), [](const auto& value) {
        return value.first.starts_with('p');
      })) {
    row.beams = csv::beams_of(values, marks);
  }
  row.file = located("file");
  if (values.contains("reference")) row.reference = located("reference");
  return row;
}

}  // namespace

std::vector<RunsRow> read_runs_file(const std::filesystem::path& path) {
  const csv::Table table =
      csv::read_table(read_text_file(path), path.string(),
                      {{"file", "p_minus", "p_plus", "pt_minus", "pt_plus", "beams", "reference"},
                       {"file"},
                       names_events});
  if (table.rows.empty()) throw InputError(path.string() + ": the table names no event file");
  const std::vector<DecimalMark> marks = csv::possible_marks(table);
  std::vector<RunsRow> rows;
  for (const auto& row : table.rows) {
    const std::string origin = csv::where(path.string(), row.first);
    rows.push_back(with_context(origin, [&] {
      return row_of(csv::values_of(table.header, row.second), marks, path.parent_path());
    }));
    rows.back().origin = origin;
  }
  return rows;
}

}  // namespace tgcscan
