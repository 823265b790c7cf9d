// Lists of values and of beam settings, as people type them.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tgcscan/setup.hpp"

namespace tgcscan {

inline constexpr std::size_t max_grid_points = 10'000'000;

/// Values and ranges: "500,800", "-1:1:201", "200:3TeV:20:log".
class ValueList {
 public:
  /// `parse` reads and checks one value. Throws InputError.
  ValueList(std::string_view text, const std::function<double(std::string_view)>& parse);

  std::size_t size() const { return ranges_.back().end; }
  double operator[](std::size_t i) const;
  double smallest() const;
  double largest() const;
  /// The same for all spellings of the same items.
  std::string text() const;

 private:
  struct Range {
    double from;
    double to;
    std::size_t count;
    bool logarithmic;
    std::size_t end;  ///< the number of values up to and including this range
  };

  std::vector<Range> ranges_;
};

/// Items of the form that parse_any_beams() takes. Throws InputError.
std::vector<Beams> parse_beam_list(const std::string& text);

}  // namespace tgcscan
