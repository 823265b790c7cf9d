// What is collided and what is measured. Energies and masses are in GeV.
// Later releases may add members at the end of a struct, with defaults that keep its meaning.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace tgcscan {

/// Thrown for input that is out of range. The message names the cause and what is allowed.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Electroweak inputs, with sin²θ_W = 1 − m_W²/m_Z². The defaults are the paper's.
struct Inputs {
  double m_w = 80.42;
  double m_z = 91.19;
  double alpha = 1.0 / 128;

  bool operator==(const Inputs&) const = default;
};

/// Degrees of longitudinal and transverse polarisation of the electrons (minus) and positrons
/// (plus). The electrons move along +z, and both transverse spins point along +x.
struct Beams {
  double p_minus = 0;
  double p_plus = 0;
  double pt_minus = 0;
  double pt_plus = 0;

  bool operator==(const Beams&) const = default;
};

/// Data taken at one energy with one beam setting.
struct Run {
  double sqrt_s = 0;
  Beams beams{};
  double luminosity = 1000;  ///< fb⁻¹
};

/// Cuts in the laboratory. An angular cut limits |cos| of the angle to the beam.
struct Cuts {
  double cos_theta_max = 1;  ///< on the W production angle Θ
  double lepton_cos_max = 1;
  double jet_cos_max = 1;
  double lepton_energy_min = 0;
  double lepton_pt_min = 0;
  double jet_pt_min = 0;
  double delta_r_min = 0;  ///< in η and φ, between any two jets or charged leptons

  bool operator==(const Cuts&) const = default;
};

/// Telling the quark jet from the antiquark jet, in the channel semileptonic.
struct JetTagging {
  double fraction = 0;  ///< of the events that are tagged
  double purity = 1;    ///< how often a tag is right

  bool operator==(const JetTagging&) const = default;
};

/// Gaussian resolutions, for the semileptonic channels. If any is above 0, the neutrino and the
/// radiation go unseen, and errors are those that a reconstruction attains.
struct Detector {
  double jet_energy_resolution = 0;  ///< of ln E
  double jet_angle_resolution = 0;   ///< rad, along each of two axes
  double lepton_energy_resolution = 0;

  bool operator==(const Detector&) const = default;
};

/// `automatic` takes cubature wherever it applies: the channels semileptonic and hadronic.
enum class Method { automatic, cubature, sampling };

struct Measurement {
  /// "semileptonic", "semileptonic-tagged", "hadronic" or "leptonic"
  std::string channel = "semileptonic";
  double efficiency = 1;  ///< the fraction of events kept after the cuts
  Cuts cuts{};
  Inputs inputs{};
  /// Relative accuracy of every non-zero eigenvalue and every finite error.
  /// If empty, 1e-4 for the cubature of the channel semileptonic with no cut but on Θ, and else
  /// 1e-3.
  std::optional<double> tolerance{};
  Method method = Method::automatic;

  bool isr = false;  ///< initial-state radiation
  double isr_alpha = 1 / 137.035999;
  /// "none", a preset such as "ilc250", CIRCE1's "A0/A2/A3", or a CIRCE2 or Guinea-Pig file.
  std::string beamstrahlung = "none";
  double w_width = 0;         ///< 0 keeps the Ws on shell
  double w_mass_window = 30;  ///< with a width, both masses lie this close to m_W; may be infinite
  JetTagging jet_tagging{};
  Detector detector{};
};

}  // namespace tgcscan
