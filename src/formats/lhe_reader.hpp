// Les Houches event files, versions 1 to 3. They are read by lines and not as XML, which many
// headers are not. Any fault gives an InputError with the file, the line and the cause.
#pragma once

#include <optional>
#include <string>

#include "events/events.hpp"
#include "formats/lhe_weights.hpp"
#include "formats/madgraph_cards.hpp"
#include "spectra/line_reader.hpp"

namespace tgcscan {

inline constexpr int max_particles = 1000;

struct LheEvent {
  EventRecord record;  ///< with the weight that was asked for
  double main_weight = 1;
  int electron_helicity = 0;  ///< ±1 if the spin column tells
};

class LheReader {
 public:
  /// Reads up to the end of the beam information. `weight` is the ID of one besides the main one.
  explicit LheReader(const std::filesystem::path& path,
                     const std::optional<std::string>& weight = {}, bool second_thread = false);

  const Collider& collider() const { return collider_; }
  const HeaderNotes& notes() const { return notes_; }

  /// False after the last event.
  bool next(LheEvent& event);

  InputError error(std::string_view cause) const { return lines_.error(cause); }

 private:
  std::string_view next_line(const char* missing);
  std::string_view next_data_line(const char* missing);
  void skip_past(std::string_view end, std::string_view line, const char* missing);
  bool enter(std::string_view tag, std::string_view line);
  void read_header();
  void read_header_line(std::string_view line);
  void read_own_tag(std::string_view line);
  bool read_beam_line(std::string_view line);
  void read_processes(std::string_view line, double count);
  void read_event(LheEvent& event);
  void read_particles(std::size_t count, LheEvent& event);
  void read_event_end(LheEvent& event);
  void refuse_a_second_file(std::string_view line) const;
  void read_trailer();

  LineReader lines_;
  std::string_view rest_;  // of a line that began with a tag
  Collider collider_{};
  MadGraphCards cards_;
  std::optional<NamedWeight> weight_;
  std::string event_end_;  // the text behind the particles, if a weight is to be found in it
  HeaderNotes notes_;
  bool in_own_element_ = false;
  bool ended_ = false;
};

}  // namespace tgcscan
