#include "scan/checkpoint.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>

namespace tgcscan {
namespace {

constexpr std::string_view marker = "tgcpoint";
constexpr std::size_t first_line_size = 39;

std::uint32_t crc(std::uint32_t start, const void* data, std::size_t size) {
  return crc32_z(start, static_cast<const Bytef*>(data), size);
}

std::string header_for(const std::string& config) {
  return fmt::format("tgcscan checkpoint 1 {:08x} {:08x}\n{}", config.size(),
                     crc(0, config.data(), config.size()), config);
}

std::optional<std::string> read_config(const File& file) {
  std::string header(first_line_size, '\0');
  file.read(0, header.data(), header.size());
  std::uint32_t length = 0;
  std::from_chars(&header[21], &header[29], length, 16);
  if (length > std::min<std::uint64_t>(file.size(), 4 * max_text_bytes)) return std::nullopt;
  std::string config(length, '\0');
  file.read(first_line_size, config.data(), length);
  if (header + config != header_for(config)) return std::nullopt;
  return config;
}

std::string_view bytes_of(std::span<const double> entry) {
  return {reinterpret_cast<const char*>(entry.data()), entry.size_bytes()};
}

/// The second word of an entry.
struct Label {
  std::uint32_t point;
  std::uint32_t checksum;
};

Label label_of(std::span<const double> entry) {
  Label label{};
  std::memcpy(&label, &entry[1], sizeof label);
  return label;
}

}  // namespace

EntryFormat::EntryFormat(const Scan& scan) : store_(scan.store), words_(2 + record_size(store_)) {
  const std::string config = scan.to_config();
  fingerprint_ = crc(0, config.data(), config.size());
}

std::uint32_t EntryFormat::checksum(std::uint32_t point, std::span<const double> entry) const {
  return crc(crc(fingerprint_, &point, sizeof point), record(entry).data(),
             record(entry).size_bytes());
}

void EntryFormat::write(std::size_t point, const Sensitivity& result,
                        std::span<double> entry) const {
  to_record(result, store_, entry.subspan(2));
  const auto number = static_cast<std::uint32_t>(point);
  const Label label{number, checksum(number, entry)};
  std::memcpy(entry.data(), marker.data(), marker.size());
  std::memcpy(&entry[1], &label, sizeof label);
}

bool EntryFormat::is_sound(std::span<const double> entry) const {
  const Label label = label_of(entry);
  return bytes_of(entry).starts_with(marker) && label.checksum == checksum(label.point, entry);
}

std::size_t EntryFormat::point(std::span<const double> entry) { return label_of(entry).point; }

std::filesystem::path Checkpoint::path_for(const std::filesystem::path& output) {
  return output.string() + ".checkpoint";
}

Checkpoint::Checkpoint(const std::filesystem::path& output, const Scan& scan, double sync_seconds)
    : file_(path_for(output)),
      format_(scan),
      header_(header_for(scan.to_config())),
      stored_config_(read_config(file_)),
      sync_interval_(sync_seconds) {}

bool Checkpoint::holds_work() const {
  return file_.size() > (stored_config_ ? first_line_size + stored_config_->size() : 0);
}

std::uint64_t Checkpoint::recover(const std::function<void(std::span<const double>)>& visit) {
  const std::uint64_t size = file_.size();
  std::vector<double> entry(format_.words());
  const std::size_t entry_bytes = entry.size() * sizeof(double);
  std::uint64_t sound_bytes = stored_config_ ? header_.size() : 0;
  std::size_t unsound_entries = 0;
  end_ = header_.size();
  for (std::uint64_t offset = sound_bytes;
       file_.read(offset, entry.data(), entry_bytes) == entry_bytes;) {
    if (format_.is_sound(entry)) {
      visit(entry);
      sound_bytes += entry_bytes;
      offset += entry_bytes;
      end_ = std::max(end_, offset);
    } else {
      unsound_entries += bytes_of(entry).starts_with(marker) ? 1 : 0;
      offset += std::min(bytes_of(entry).find(marker, 1), entry_bytes - marker.size());
    }
  }
  if (!stored_config_ && sound_bytes == 0 && unsound_entries > 1) {
    throw InputError(
        path().string() +
        " has a damaged header, and its points belong to other settings; use those, or remove it");
  }
  if (!stored_config_) file_.write(0, header_.data(), header_.size());
  file_.truncate(end_);
  return size - sound_bytes;
}

void Checkpoint::start_afresh() {
  file_.truncate(0);
  file_.write(0, header_.data(), header_.size());
  end_ = header_.size();
  stored_config_ = header_.substr(first_line_size);
}

void Checkpoint::append(std::span<const double> entries) {
  file_.write(end_, entries.data(), entries.size_bytes());
  end_ += entries.size_bytes();

  const auto now = std::chrono::steady_clock::now();
  if (now - last_sync_ < sync_interval_) return;
  if (syncing_.valid()) {
    if (syncing_.wait_for(std::chrono::seconds(0)) != std::future_status::ready) return;
    syncing_.get();
  }
  last_sync_ = now;
  syncing_ = std::async(std::launch::async, [this] { file_.sync(); });
}

void Checkpoint::sync() {
  if (syncing_.valid()) syncing_.get();
  file_.sync();
}

void Checkpoint::remove() { std::filesystem::remove(file_.path()); }

}  // namespace tgcscan
