#include "io/event_sample.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/lhe_reader.hpp"
#include "io/numbers.hpp"
#include "physics/beams.hpp"
#include "physics/validation.hpp"

namespace tgcscan {
namespace {

void adopt_beams(const LheReader& reader, const Inputs& inputs, EventSample& sample) {
  const double sqrt_s = reader.collider().sqrt_s();
  try {
    validate_energy(sqrt_s, inputs);
  } catch (const InputError& fault) {
    throw reader.error(fault.what());
  }
  if (sample.sqrt_s != 0 && !same_energy(sqrt_s, sample.sqrt_s)) {
    throw reader.error(fmt::format(
        "the energy is {} GeV, but {} GeV in the files before; fit each energy by itself", sqrt_s,
        sample.sqrt_s));
  }
  if (reader.beams() && sample.header_beams && !same_beams(*reader.beams(), *sample.header_beams)) {
    throw reader.error(
        fmt::format("the beams are {}, but {} in the files before; fit each polarisation by itself",
                    to_text(*reader.beams()), to_text(*sample.header_beams)));
  }
  if (sample.sqrt_s == 0) sample.sqrt_s = sqrt_s;
  if (!sample.header_beams) sample.header_beams = reader.beams();
}

}  // namespace

bool same_energy(double a, double b) { return std::abs(a - b) <= 1e-6 * a; }

bool same_beams(const Beams& a, const Beams& b) { return distance(a, b) < 1e-6; }

std::string EventSample::rejections() const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < rejected.size(); ++i) {
    if (rejected[i] > 0) parts.push_back(fmt::format("{} {}", rejected[i], rejection_names[i]));
  }
  return parts.empty() ? "none" : fmt::format("{}", fmt::join(parts, ", "));
}

double EventSample::energy_fraction() const {
  double sum = 0;
  for (const MeasuredEvent& event : events) sum += static_cast<double>(event.energy_fraction);
  return sum / static_cast<double>(events.size());
}

EventSample read_sample(std::span<const std::filesystem::path> files,
                        const Measurement& measurement) {
  EventSample sample;
  std::vector<double> mean_weights;
  for (const std::filesystem::path& file : files) {
    LheReader reader(file);
    adopt_beams(reader, measurement.inputs, sample);
    const std::size_t before = sample.events.size();
    double weights = 0;
    for (EventRecord record; reader.next(record);) {
      const auto outcome = measure(record, reader.collider(), measurement.cuts);
      if (const auto* event = std::get_if<MeasuredEvent>(&outcome)) {
        sample.events.push_back(*event);
        weights += std::abs(event->weight);
      } else {
        ++sample.rejected[static_cast<std::size_t>(std::get<Rejection>(outcome))];
      }
    }
    if (weights > 0)
      mean_weights.push_back(weights / static_cast<double>(sample.events.size() - before));
    if (&file == &files.back() && sample.events.empty()) {
      const bool undecayed = sample.rejected[static_cast<std::size_t>(Rejection::undecayed)] > 0;
      throw reader.error(fmt::format(
          "no usable event (left out: {}); {}", sample.rejections(),
          undecayed
              ? "the Ws are undecayed, so let the generator decay them with spin correlations"
              : "a fit needs an electron or muon, its neutrino and two quarks inside the cuts"));
    }
  }
  if (!mean_weights.empty()) {
    const auto [least, most] = std::minmax_element(mean_weights.begin(), mean_weights.end());
    sample.weight_ratio = *most / *least;
  }
  return sample;
}

}  // namespace tgcscan
