#include "support/detector_surveys.hpp"

namespace tgcscan::test {

Measurement detector_measurement() {
  Measurement measurement = realistic_measurement();
  measurement.detector = {.jet_energy_resolution = 0.04, .jet_angle_resolution = 0.01};
  return measurement;
}

std::vector<Study> detector_studies() {
  const Measurement seen = detector_measurement();
  return {
      {"250 GeV", {250, {0.8, -0.3}}, {0, 0, 0}, seen},
      {"500 GeV, with couplings", {500, {0.8, -0.3}}, {0.01, -0.01, 0.02}, seen},
      {"3 TeV", {3000, {0.8, 0}}, {0, 0, 0}, seen},
      {"3 TeV, left-handed", {3000, {-0.8, 0}}, {0, 0, 0}, seen},
      {"3 TeV, left-handed, with huge couplings", {3000, {-0.8, 0}}, {0.003, -0.005, 0.003}, seen},
      {"500 GeV, left-handed, with a huge coupling", {500, {-0.8, 0.3}}, {0, 0.2, 0}, seen}};
}

std::vector<Misstatement> misstatements() {
  using M = Measurement;
  return {
      {"jet energies to 3.6%", [](Beams&, M& m) { m.detector.jet_energy_resolution = 0.036; }},
      {"jet angles to 20 mrad", [](Beams&, M& m) { m.detector.jet_angle_resolution = 0.02; }},
      {"lepton energies to 3%", [](Beams&, M& m) { m.detector.lepton_energy_resolution = 0.03; }},
      {"no ISR", [](Beams&, M& m) { m.isr = false; }},
      {"no beamstrahlung", [](Beams&, M& m) { m.beamstrahlung = "none"; }},
      {"no width", [](Beams&, M& m) { m.w_width = 0; }},
      {"a mass window of 10 GeV", [](Beams&, M& m) { m.w_mass_window = 10; }},
      {"m_W = 80 GeV", [](Beams&, M& m) { m.inputs.m_w = 80; }},
      {"no cut on the lepton", [](Beams&, M& m) { m.cuts.lepton_cos_max = 1; }},
      {"unpolarised beams", [](Beams& beams, M&) { beams = {}; }}};
}

Fit misstated_fit(const Samples& source, std::span<const MeasuredEvent> events,
                  const Misstatement& misstatement) {
  FitInput input = source.input_for(events);
  Measurement measurement = *input.measurement;
  misstatement.apply(input.beams, measurement);
  input.measurement = measurement;
  return fit_events(input, source.basis());
}

}  // namespace tgcscan::test
