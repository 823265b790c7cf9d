#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "events/events.hpp"

struct gzFile_s;

namespace tgcscan {

struct LheHeader {
  double sqrt_s;
  Beams beams;
  Inputs inputs;
  double cross_section;  ///< of the sample, in fb
  double cross_section_error = 0;
  bool anomalous = false;
  bool off_shell = false;
  std::vector<std::string> comments{};  ///< lines of any text
};

/// Writes the events of EventGenerator, or what a detector sees of them. Failures throw
/// std::runtime_error.
class LheWriter {
 public:
  LheWriter(std::filesystem::path path, bool compressed, const LheHeader& header);

  void write(const EventRecord& event);
  void close();

 private:
  void put(std::string_view text);

  std::filesystem::path path_;
  LheHeader header_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
};

}  // namespace tgcscan
