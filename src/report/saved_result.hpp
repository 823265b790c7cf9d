// A forecast or a fit, as its JSON has it. Their tables are always made from this, so that a saved
// result prints just as a new one does. All throw InputError for JSON that is not such a result.
#pragma once

#include "inference/constraints.hpp"
#include "report/caption.hpp"
#include "report/json_node.hpp"

namespace tgcscan {

struct SavedResult {
  explicit SavedResult(JsonNode node);

  bool is_fit() const { return json.has("estimate"); }
  /// Release 1.0 did not write its cuts and inputs.
  bool knows_measurement() const { return json.has("measurement"); }
  /// One number for each parameter.
  std::vector<double> column(const std::string& key, double if_null) const;
  std::vector<JsonNode> runs() const;

  JsonNode json;
  Basis basis;
  Constraints constraints;
  Stated settings;
  std::optional<std::string> label;
};

/// The one result in this JSON, or those of its list `forecasts`.
std::vector<SavedResult> results_in(const std::string& text);
/// The reverse.
std::string json_text(const std::vector<SavedResult>& results);

Beams beams_in(const JsonNode& run);

/// What a table's reader must know of a result.
struct Summary {
  std::vector<std::string> alerts;
  Cell flaw;       ///< the gravest of them in a few words, or nothing
  Cell data;       ///< the energies, the beams, and the luminosities or events
  Cell treatment;  ///< rates and nuisance parameters, or the kind of fit
};

Summary forecast_summary(const SavedResult& forecast);
Summary fit_summary(const SavedResult& fit);
Cell caption_of(const SavedResult& result, const Summary& summary);

Document forecast_document(const SavedResult& forecast);
Document fit_document(const SavedResult& fit);

inline Summary summary_of(const SavedResult& result) {
  return result.is_fit() ? fit_summary(result) : forecast_summary(result);
}
inline Document document_of(const SavedResult& result) {
  return result.is_fit() ? fit_document(result) : forecast_document(result);
}

}  // namespace tgcscan
