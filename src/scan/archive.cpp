#include "scan/archive.hpp"

#include <fmt/core.h>

#include "scan/signals.hpp"

namespace tgcscan {
namespace {

std::string difference_from(const std::string& stored_config, const std::filesystem::path& source,
                            const Scan& scan) {
  return first_difference(stored_settings(stored_config, source), source.string(),
                          stored_settings(scan.to_config(), "this run"), "this run");
}

/// A kill just after the output was put in place leaves the checkpoint behind.
void remove_spent_checkpoint(const Scan& scan, const std::filesystem::path& output) {
  try {
    const PendingFile lock(output);
    Checkpoint checkpoint(output, scan, 0);
    if (checkpoint.stored_config() == scan.to_config()) checkpoint.remove();
  } catch (const std::exception&) {
    return;  // another run owns it, or the folder is read-only
  }
}

const std::filesystem::path& free_output(const OutputOptions& options) {
  refuse_to_replace(options.path, options.overwrite);
  return options.path;
}

}  // namespace

std::optional<std::size_t> finished_output(const Scan& scan, const OutputOptions& options) {
  std::error_code ignored;
  if (!options.resume || !std::filesystem::is_regular_file(options.path, ignored)) return {};
  // A run that is replacing the output has left its checkpoint.
  const bool replacing = std::filesystem::exists(Checkpoint::path_for(options.path));
  if (options.overwrite && replacing) return {};
  try {
    const ResultReader reader(options.path);
    const std::string difference = difference_from(reader.config(), options.path, scan);
    if (!difference.empty()) throw InputError("cannot resume: " + difference);
    std::size_t missed = 0;
    const Share share = scan.share();
    for (std::size_t n = 0; const auto block = share.block(n); ++n) {
      reader.read(block->first, block->count, Store::summary, [&](std::size_t, auto record) {
        missed += status_of(record) == Status::converged ? 0 : 1;
      });
    }
    if (replacing) remove_spent_checkpoint(scan, options.path);
    return missed;
  } catch (const InputError& error) {
    if (options.overwrite) return {};
    throw InputError(fmt::format("{}; {}", error.what(),
                                 replacing
                                     ? "to go on replacing it, give both --resume and --overwrite"
                                     : "choose another output, or add --overwrite"));
  }
}

Archive::Archive(const Scan& scan, const OutputOptions& options, const Warn& warn)
    : overwrite_(options.overwrite),
      entry_words_(EntryFormat(scan).words()),
      pending_(free_output(options)),
      // While this run waited for the lock, another may have finished.
      checkpoint_(free_output(options), scan, options.checkpoint_seconds),
      present_(scan.grid.size()) {
  if (!pending_.locked()) {
    warn("this file system has no locks; do not start a second run with the same output");
  }
  const bool resuming = options.resume && checkpoint_.holds_work();
  if (checkpoint_.holds_work() && !options.resume && !options.overwrite) {
    throw InputError(fmt::format(
        "{} holds an unfinished run; add --resume to go on with it, or --overwrite to discard it",
        checkpoint_.path().string()));
  }
  if (const auto& stored = checkpoint_.stored_config(); resuming && stored) {
    const std::string difference = difference_from(*stored, checkpoint_.path(), scan);
    if (!difference.empty()) {
      throw InputError(
          fmt::format("cannot resume: {}; use the same settings, or another output", difference));
    }
  }

  writer_.emplace(pending_.file().path(), scan.layout());
  if (!resuming) {
    checkpoint_.start_afresh();
    return;
  }
  const std::uint64_t damaged = checkpoint_.recover([&](std::span<const double> entry) {
    if (stop_requested()) throw Interrupted();
    enter(entry);
  });
  if (damaged > 0) {
    warn(fmt::format("{} has {} damaged or unfinished bytes; its {} sound points are used",
                     checkpoint_.path().string(), damaged, size_));
  }
}

void Archive::enter(std::span<const double> entry) {
  const std::size_t point = EntryFormat::point(entry);
  if (point >= present_.size() || present_[point]) return;
  writer_->add(point, EntryFormat::record(entry));
  present_[point] = true;
  ++size_;
  missed_ += status_of(EntryFormat::record(entry)) == Status::converged ? 0 : 1;
}

void Archive::add(std::span<const double> entries) {
  checkpoint_.append(entries);
  for (std::size_t i = 0; i < entries.size(); i += entry_words_) {
    enter(entries.subspan(i, entry_words_));
  }
  // The disk takes the result file while the scan runs, which leaves little to wait for at the end.
  constexpr std::size_t write_back_words = 1U << 19U;
  unsynced_words_ += entries.size();
  if (unsynced_words_ >= write_back_words &&
      (!writing_back_.valid() ||
       writing_back_.wait_for(std::chrono::seconds(0)) == std::future_status::ready)) {
    unsynced_words_ = 0;
    writing_back_ = std::async(std::launch::async, [this] { pending_.file().start_sync(); });
  }
}

void Archive::finish() {
  writer_->close();
  pending_.commit(overwrite_);
  checkpoint_.remove();
}

}  // namespace tgcscan
