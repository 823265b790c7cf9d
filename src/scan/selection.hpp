// The points of a result file that the options sqrt-s, and polarisation or beams, pick out.
#pragma once

#include "scan/scan.hpp"

namespace tgcscan {

class Selection {
 public:
  /// Throws InputError, with the nearest value in the file, if nothing matches.
  Selection(const ResultReader& reader, const Settings& settings);

  std::size_t size() const { return chosen_energies_.size() * chosen_beams_.size(); }
  double lowest_energy() const;
  /// Visits those that were computed, in the file's order.
  void read(Contents contents,
            const std::function<void(const Run&, const PointResult&)>& visit) const;

 private:
  void keep_degree(const Settings& settings, const std::string& name, double Beams::*degree);

  const ResultReader& reader_;
  std::vector<Run> energies_;
  std::vector<Beams> beams_;
  std::vector<std::size_t> chosen_energies_;
  std::vector<std::size_t> chosen_beams_;
};

}  // namespace tgcscan
