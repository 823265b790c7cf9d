#include "support/reference.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace tgcscan::test {
namespace {

std::vector<std::string> cells_of(std::string line) {
  std::erase(line, '\r');
  std::istringstream stream(line + ',');
  std::vector<std::string> cells;
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

}  // namespace

std::vector<Row> reference_table(const std::string& file_name) {
  std::ifstream file(TGCSCAN_TEST_DATA "/reference/" + file_name);
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("cannot read " + file_name);
  const std::vector<std::string> header = cells_of(line);
  std::vector<Row> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> cells = cells_of(line);
    Row& row = rows.emplace_back();
    for (std::size_t i = 0; i < header.size(); ++i) row.cells[header[i]] = cells.at(i);
  }
  return rows;
}

}  // namespace tgcscan::test
