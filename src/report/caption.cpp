#include "report/caption.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "config/measurement_settings.hpp"
#include "config/text.hpp"
#include "report/latex.hpp"
#include "report/symbols.hpp"

namespace tgcscan {
namespace {

constexpr std::size_t most_listed = 6;

bool is_default(const Setting& setting) {
  return std::ranges::any_of(option_table(), [&](const MeasurementOption& option) {
    return option.key() == setting.key && setting.values == std::vector{option.neutral()};
  });
}

enum class Shown { plain, per_cent, inverse };

/// The @ is the value.
struct Wording {
  std::string topic;
  std::string text;
  std::string latex{};  ///< if it is not the text
  Shown shown = Shown::plain;
};

Wording wording_of(const std::string& key) {
  using enum Shown;
  static const std::map<std::string, Wording> wordings{
      {"channel", {"channels", "channel @", "@ channel"}},
      {"efficiency", {"efficiency", "efficiency @", "", per_cent}},
      {"cos_theta_max", {"cuts", "|cos Theta| < @", R"($|\cos\Theta|<{}$@)"}},
      {"lepton_cos_max", {"cuts", "lepton |cos theta| < @", R"($|\cos\theta_\ell|<{}$@)"}},
      {"jet_cos_max", {"cuts", "jet |cos theta| < @", R"($|\cos\theta_j|<{}$@)"}},
      {"lepton_energy_min", {"cuts", "lepton energy > @ GeV", R"($E_\ell>{}$@~GeV)"}},
      {"lepton_pt_min", {"cuts", "lepton pT > @ GeV", R"($p_T^\ell>{}$@~GeV)"}},
      {"jet_pt_min", {"cuts", "jet pT > @ GeV", R"($p_T^j>{}$@~GeV)"}},
      {"delta_r_min", {"cuts", "Delta R > @", R"($\Delta R>{}$@)"}},
      {"m_w", {"inputs", "W mass @ GeV", "$m_W={}$@~GeV"}},
      {"m_z", {"inputs", "Z mass @ GeV", "$m_Z={}$@~GeV"}},
      {"alpha", {"inputs", "alpha = @", R"($\alpha={}$@)", inverse}},
      {"isr", {"radiation", "ISR @"}},
      {"isr_alpha", {"radiation", "ISR's alpha = @", R"($\alpha_\mathrm{ISR}={}$@)", inverse}},
      {"w_width", {"W width", "W width @ GeV", R"($\Gamma_W={}$@~GeV)"}},
      {"w_mass_window", {"mass window", "|m - mW| < @ GeV", "$|m-m_W|<{}$@~GeV"}},
      {"jet_tag_fraction", {"tagging", "jets tagged in @ of events", "", per_cent}},
      {"jet_tag_purity", {"tagging", "@ of tags right", "", per_cent}},
      {"jet_energy_resolution", {"detector", "jet energy resolution @", "", per_cent}},
      {"jet_angle_resolution", {"detector", "jet angle resolution @ rad"}},
      {"lepton_energy_resolution", {"detector", "lepton energy resolution @", "", per_cent}}};
  const std::string words = replaced(key, "_", " ");
  return wordings.contains(key) ? wordings.at(key) : Wording{words, words + " @"};
}

Cell value_cell(const OptionValue& value, Shown shown) {
  const double* number = std::get_if<double>(&value);
  if (number == nullptr) return text_of(value);
  if (shown == Shown::per_cent) return percentage(*number);
  if (shown == Shown::plain || *number == 0) {
    return {text_of(value), latex_of(Cell::setting(*number))};
  }
  const std::string fraction = fmt::format("1/{:.6g}", 1 / *number);
  return {fraction, "$" + latex_number(fraction) + "$"};
}

Cell describe_setting(const Setting& setting) {
  const Wording wording = wording_of(setting.key);
  Cells values;
  for (const OptionValue& value : setting.values)
    values.push_back(value_cell(value, wording.shown));
  const bool is_channel = setting.key == "channel";
  const Cell all = values.size() > most_listed ? Cell(counted(values.size(), "value"))
                                               : joined(values, is_channel ? " + " : " or ");
  const std::string latex = wording.latex.empty() ? escaped_for_latex(wording.text) : wording.latex;
  Cell whole(replaced(wording.text, "@", all.text),
             replaced(replaced(latex, "@", latex_of(all)), "{}$$", ""));
  if (values.size() == 1) return whole;
  return whole + (is_channel ? Cell("", "s") : Cell(" by run"));
}

Cell beams_heading() { return {"beams ", "$P^-/P^+=$~"}; }

/// Of the runs at one energy, with each one's share of their luminosity.
Cell describe_shares(const std::vector<Run>& runs, double total) {
  if (runs.size() == 1) return describe_beams(runs[0].beams);
  if (runs.size() > most_listed) return counted(runs.size(), "beam setting");
  Cells parts;
  for (const Run& run : runs) {
    const double rounded = std::round(1e3 * run.luminosity / total) / 1e3;
    parts.push_back(beams_cell(run.beams) + Cell(" (", "~(") + percentage(rounded) + ")");
  }
  return beams_heading() + joined(parts, ", ");
}

Cell luminosity_at(const Cell& luminosity, const Cell& energy) {
  return luminosity + Cell("/fb at ", "~fb$^{-1}$ at ") + energy + Cell(" GeV", "~GeV");
}

}  // namespace

Stated worth_stating(Stated all) {
  const bool has_width = std::ranges::any_of(
      all, [](const Setting& setting) { return setting.key == "w_width" && !is_default(setting); });
  std::erase_if(all, [&](const Setting& setting) {
    return setting.key != "channel" && !(setting.key == "w_mass_window" && has_width) &&
           is_default(setting);
  });
  return all;
}

Stated stated(const ValidMeasurement& measurement) {
  Stated all;
  for (const auto& [key, value] : listing(measurement)) {
    if (key != "tolerance" && key != "method") all.push_back({key, {value}});
  }
  return worth_stating(std::move(all));
}

Cell describe(const Stated& settings) {
  Cells parts(settings.size());
  std::ranges::transform(settings, parts.begin(), describe_setting);
  return joined(parts, ", ");
}

std::string describe(const ValidMeasurement& measurement, const OptionTable& table) {
  Cells parts;
  for (const MeasurementOption& option : table) {
    if (option.name != "channel" && option.is_neutral(measurement)) continue;
    parts.emplace_back(option.name + (option.name == "channel" ? " " : " = ") +
                       text_of(option.conversion.print(measurement)));
  }
  return joined(parts, ", ").text;
}

std::string topic_of(const Setting& setting) { return wording_of(setting.key).topic; }

Cell percentage(double fraction) { return Cell::setting(100 * fraction) + "%"; }

std::string shortened(const std::string& label) {
  std::size_t end = 80;
  if (label.size() <= end) return label;
  while (end > 0 && (static_cast<unsigned char>(label[end]) & 0xC0U) == 0x80U) --end;
  return label.substr(0, end) + "...";
}

Cell measurement_sentence(const Stated& settings) {
  return "Measurement: " +
         joined({describe(settings), "all else as in the ideal one of hep-ph/0209229."}, "; ");
}

CsvSettings csv_settings(const Stated& settings) {
  CsvSettings columns;
  for (const Setting& setting : settings) {
    if (is_default(setting)) continue;
    for (const OptionValue& value : setting.values) {
      if (setting.values.size() > 1 || std::holds_alternative<std::string>(value)) {
        columns.emplace_back(setting.key + "_" + text_of(value), 1);
      } else if (const bool* flag = std::get_if<bool>(&value)) {
        columns.emplace_back(setting.key, *flag ? 1 : 0);
      } else {
        columns.emplace_back(setting.key, std::get<double>(value));
      }
    }
  }
  return columns;
}

Cell describe_luminosities(const std::vector<Run>& energies) {
  if (energies.size() > most_listed) {
    const auto range = [&](double Run::*member) {
      const auto [low, high] = std::ranges::minmax(energies, {}, member);
      const Cell first = Cell::setting(low.*member);
      return low.*member == high.*member ? first : first + " to " + Cell::setting(high.*member);
    };
    return luminosity_at(
        range(&Run::luminosity),
        fmt::format("each of {} energies from ", energies.size()) + range(&Run::sqrt_s));
  }
  Cells parts;
  for (const Run& run : energies) {
    parts.push_back(luminosity_at(Cell::setting(run.luminosity), Cell::setting(run.sqrt_s)));
  }
  return joined(parts, ", ");
}

Cell describe_beams(const Beams& beams) {
  return beams == Beams{} ? "unpolarised beams" : beams_heading() + beams_cell(beams);
}

Cell describe_runs(const std::vector<Run>& runs) {
  std::map<double, std::vector<Run>> by_energy;
  for (const Run& run : runs) by_energy[run.sqrt_s].push_back(run);
  std::vector<Run> totals;
  std::vector<std::pair<Cell, std::vector<Run>>> groups;  // of energies with like beams
  for (const auto& [sqrt_s, own] : by_energy) {
    Run& total = totals.emplace_back(Run{sqrt_s, {}, 0});
    for (const Run& run : own) total.luminosity += run.luminosity;
    const Cell shares = describe_shares(own, total.luminosity);
    auto group = std::ranges::find_if(
        groups, [&](const auto& one) { return one.first.text == shares.text; });
    if (group == groups.end()) group = groups.insert(group, {shares, {}});
    group->second.push_back(total);
  }
  if (groups.size() > most_listed) {
    return describe_luminosities(totals) + ", with beams that vary with the energy";
  }
  Cells parts;
  for (const auto& [shares, energies] : groups) {
    parts.push_back(describe_luminosities(energies) +
                    (energies.size() > 1 ? ", each with " : " with ") + shares);
  }
  return joined(parts, "; ");
}

Cell describe_labels(const std::vector<std::string>& labels) {
  std::vector<std::string> distinct;
  for (const std::string& label : labels) {
    if (!contains(distinct, label)) distinct.push_back(label);
  }
  if (distinct.size() < 2) return {};
  if (distinct.size() > most_listed)
    return counted(distinct.size(), "named run") + " added together";
  Cells names;
  for (const std::string& label : distinct) {
    names.emplace_back(label.empty() ? "unnamed runs" : shortened(label));
  }
  return joined(names, " + ") + " added together";
}

Cell caption_of(const Run& run, const ValidMeasurement& measurement, bool converged) {
  return joined(
      {converged ? Cell() : stressed(missed_tolerance_flaw), "For " + describe_runs({run}) + ".",
       measurement_sentence(stated(measurement)), one_sigma_sentence},
      " ");
}

Cell stressed(const std::string& words) {
  return {words, "\\textbf{" + escaped_for_latex(words) + "}"};
}

}  // namespace tgcscan
