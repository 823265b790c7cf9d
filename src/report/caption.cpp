#include "report/caption.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "config/measurement_settings.hpp"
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

/// The @ is the value.
std::string latex_form(const std::string& key) {
  static const std::map<std::string, std::string> forms{
      {"channel", "@ channel"},
      {"cos_theta_max", R"($|\cos\Theta|<{}$@)"},
      {"lepton_cos_max", R"($|\cos\theta_\ell|<{}$@)"},
      {"jet_cos_max", R"($|\cos\theta_j|<{}$@)"},
      {"lepton_energy_min", R"($E_\ell>{}$@~GeV)"},
      {"lepton_pt_min", R"($p_T^\ell>{}$@~GeV)"},
      {"jet_pt_min", R"($p_T^j>{}$@~GeV)"},
      {"delta_r_min", R"($\Delta R>{}$@)"},
      {"m_w", "$m_W={}$@~GeV"},
      {"m_z", "$m_Z={}$@~GeV"},
      {"alpha", R"($\alpha={}$@)"},
      {"isr", "ISR @"},
      {"isr_alpha", R"($\alpha_\mathrm{ISR}={}$@)"},
      {"w_width", R"($\Gamma_W={}$@~GeV)"},
      {"w_mass_window", "$|m-m_W|<{}$@~GeV"},
      {"jet_angle_resolution", "jet angle resolution @~rad"}};
  return forms.contains(key) ? forms.at(key) : escaped_for_latex(replaced(key, "_", " ")) + " @";
}

Cell describe_setting(const Setting& setting) {
  Cells values;
  for (const OptionValue& value : setting.values) {
    const double* number = std::get_if<double>(&value);
    const std::string text = text_of(value);
    values.emplace_back(text, latex_of(number != nullptr ? Cell::setting(*number) : Cell(text)));
  }
  const bool is_channel = setting.key == "channel";
  const Cell all = values.size() > most_listed ? Cell(counted(values.size(), "value"))
                                               : joined(values, is_channel ? " + " : " or ");
  Cell whole(replaced(setting.key, "_", "-") + (is_channel ? " " : " = ") + all.text,
             replaced(replaced(latex_form(setting.key), "@", latex_of(all)), "{}$$", ""));
  if (values.size() == 1) return whole;
  return whole + (is_channel ? Cell("", "s") : Cell(" by run"));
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
  Stated settings;
  for (const MeasurementOption& option : table) {
    if (option.name != "channel" && option.is_neutral(measurement)) continue;
    settings.push_back({option.key(), {option.conversion.print(measurement)}});
  }
  return describe(settings).text;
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

Cell describe_beams(const std::vector<Beams>& beams) {
  std::vector<Beams> distinct;
  for (const Beams& one : beams) {
    if (std::ranges::count(distinct, one) == 0) distinct.push_back(one);
  }
  if (distinct == std::vector{Beams{}}) return "unpolarised beams";
  if (distinct.size() > most_listed) return counted(distinct.size(), "beam setting");
  Cells parts(distinct.size());
  std::ranges::transform(distinct, parts.begin(), beams_cell);
  return Cell("beams ", "$P^-/P^+=$~") + joined(parts, ", ");
}

Cell caption_of(const Run& run, const ValidMeasurement& measurement, bool converged) {
  return joined({converged ? Cell() : stressed(missed_tolerance_flaw),
                 "For " + describe_luminosities({run}) + "; " + describe_beams({run.beams}) + ".",
                 measurement_sentence(stated(measurement))},
                " ");
}

Cell stressed(const std::string& words) {
  return {words, "\\textbf{" + escaped_for_latex(words) + "}"};
}

}  // namespace tgcscan
