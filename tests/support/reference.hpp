// The tables in tests/data/reference.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace tgcscan::test {

struct Row {
  std::map<std::string, std::string> cells;

  const std::string& text(const std::string& column) const { return cells.at(column); }
  double operator[](const std::string& column) const { return std::stod(text(column)); }
};

std::vector<Row> reference_table(const std::string& file_name);

}  // namespace tgcscan::test
