#include "config/measurement_settings.hpp"
#include "report/json_parts.hpp"
#include "report/json_report.hpp"

namespace tgcscan {
namespace {

const char* beams_source(BeamsOrigin origin) {
  if (origin == BeamsOrigin::assumed) return "assumed";
  return origin == BeamsOrigin::option ? "option" : "header";
}

/// Without a detector, the events give their own energies and masses, so no spectrum and no width
/// is used.
Json measurement_of(const EventRun& run) {
  Json json = json_of(run.measurement);
  if (run.measurement.has_detector()) return json;
  for (const char* key : {"isr", "isr_alpha", "beamstrahlung", "w_width"}) json[key] = nullptr;
  if (!run.spread.off_shell) json["w_mass_window"] = nullptr;
  return json;
}

Json generator_cuts_of(const EventRun& run) {
  Json json = Json::object();
  const ValidMeasurement cuts = Measurement{.cuts = run.generator_cuts};
  for (const MeasurementOption& option : option_table()) {
    if (option.is_neutral(cuts)) continue;
    json[option.key()] = std::get<double>(option.conversion.print(cuts));
  }
  return json;
}

/// The keys that a run and the whole fit both have. Counts and lists add up.
Json totals_of(std::span<const EventRun> runs) {
  std::size_t events = 0, reference_events = 0;
  std::vector<std::string> files;
  RejectionCounts rejected;
  for (const EventRun& run : runs) {
    events += run.data.events.size();
    reference_events += run.reference.events.size();
    files.insert(files.end(), run.data.files.begin(), run.data.files.end());
    rejected += run.data.rejected;
  }
  Json json{{"events", events}, {"reference_events", reference_events}, {"files", files}};
  for (std::size_t i = 0; i < rejection_names.size(); ++i) {
    json["rejected"][std::string(rejection_names[i])] = rejected.counts[i];
  }
  return json;
}

/// The others of those keys.
Json settings_of(const EventRun& run) {
  constexpr std::array origins{"assumed", "option", "header", "process_line", "spin_column"};
  Json json = json_of(run.sqrt_s, run.beams.beams);
  json.update({{"beams_source", beams_source(run.beams.origin)},
               {"beams_origin", origins[static_cast<std::size_t>(run.beams.origin)]},
               {"radiates", run.spread.radiates},
               {"off_shell", run.spread.off_shell},
               {"weighted_by_cross_section", run.data.weighted_by_cross_section}});
  json["generator_cuts"] = generator_cuts_of(run);
  json["measurement"] = measurement_of(run);
  return json;
}

/// What differs becomes null.
void keep_common(Json& common, const Json& other) {
  for (const auto& item : common.items()) {
    if (item.key() == "measurement") {
      keep_common(item.value(), other[item.key()]);
    } else if (item.value() != other[item.key()]) {
      item.value() = nullptr;
    }
  }
}

void add_runs(Json& json, std::span<const EventRun> runs) {
  Json common = settings_of(runs[0]), entries = Json::array();
  for (const EventRun& run : runs) {
    Json entry = settings_of(run);
    keep_common(common, entry);
    entry.update(totals_of({&run, 1}));
    entry["reference"] = run.reference.files.empty() ? Json() : Json(run.reference.files[0]);
    entries.push_back(std::move(entry));
  }
  json.update(totals_of(runs));
  json.update(common);
  json["runs"] = std::move(entries);
}

void add_likelihood(Json& json, const Basis& basis, const Fit& fit) {
  const std::size_t count = basis.parameters.size();
  std::vector<Profile> profiles = fit.profiles;
  profiles.resize(count);
  for (std::size_t level = 0; level < level_names.size(); ++level) {
    for (const Profile& profile : profiles) {
      Json pieces = Json::array();
      for (const auto [lower, upper] : profile.intervals[level]) {
        pieces.push_back(Json::array({lower, upper}));
      }
      json["intervals"][level_names[level]].push_back(std::move(pieces));
    }
  }
  for (const Profile& profile : profiles) {
    json["profiles"].push_back({{"values", profile.values}, {"deviances", profile.deviances}});
  }
  json["surfaces"] = Json::array();
  for (const Surface& surface : fit.surfaces) {
    const auto [x, y] = surface.parameters;
    json["surfaces"].push_back(
        {{"parameters", Json::array({basis.parameters[x].name, basis.parameters[y].name})},
         {"origin", surface.origin},
         {"steps", surface.steps},
         {"deviances", surface.deviances}});
  }
}

}  // namespace

void print_json(std::ostream& out, const FitReport& report) {
  const Fit& fit = report.fit;
  Json json;
  json["model_check"] = {{"passed", fit.check.passed},
                         {"p_value", fit.check.p_value},
                         {"deviations", fit.check.deviations},
                         {"cautions", fit.doubts}};
  json.update(json_of(report.basis, fit.constraints));
  json.update({{"estimate", fit.estimate},
               {"iterated", fit.iteration == Iteration::converged},
               {"linear_estimate", fit.linear_estimate},
               {"linear_errors", fit.linear_errors},
               {"chi2", fit.chi2},
               {"degrees_of_freedom", fit.constraints.rank()},
               {"p_value", fit.p_value},
               {"effective_events", fit.effective_events},
               {"negative_lepton_share", fit.negative_share},
               {"channel", report.runs[0].measurement->channel},
               {"weight", report.weight ? Json(*report.weight) : Json()}});
  json["other_maximum"] = nullptr;
  if (const auto& other = fit.other_maximum) {
    json["other_maximum"] = {{"estimate", other->estimate},
                             {"log_likelihood_gain", other->log_likelihood_gain}};
  }
  json["assumptions"] = assumptions(report);
  add_runs(json, report.runs);
  add_likelihood(json, report.basis, fit);
  write(out, json);
}

}  // namespace tgcscan
