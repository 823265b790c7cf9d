// A value in JSON that someone else may have written. Whatever is missing or of another type throws
// an InputError that names its place.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "config/option_table.hpp"

namespace tgcscan {

/// What a null can stand for.
inline constexpr double unbounded = std::numeric_limits<double>::infinity();
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

class JsonNode {
 public:
  explicit JsonNode(const std::string& text);

  /// Whether this is an object with that key, and its value is not null.
  bool has(const std::string& key) const;
  JsonNode operator[](const std::string& key) const;
  std::vector<std::string> keys() const;
  std::vector<JsonNode> items(std::optional<std::size_t> size = {}) const;

  double number(std::optional<double> if_null = {}) const;
  std::size_t count() const;
  bool flag() const;
  std::string text() const;
  OptionValue option() const;
  std::vector<double> numbers(std::size_t size, std::optional<double> if_null = {}) const;
  std::vector<std::string> texts() const;

  /// Throws unless the condition holds. `expected` follows "is not".
  void require(bool condition, const std::string& expected) const;

  /// With `label` as a key, if it is given.
  std::string written(const std::optional<std::string>& label) const;

 private:
  struct Value;
  JsonNode(std::shared_ptr<const Value> value, std::string path)
      : value_(std::move(value)), path_(std::move(path)) {}

  std::shared_ptr<const Value> value_;
  std::string path_;
};

}  // namespace tgcscan
