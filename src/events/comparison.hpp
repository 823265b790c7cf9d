// Sums over measured events and the model's, from which the check tells whether they differ:
// docs/likelihood.md, "The model check".
#pragma once

#include <span>
#include <vector>

#include "events/features.hpp"

namespace tgcscan {

/// Bins and scales, from a few thousand events of both kinds.
struct Scales {
  static constexpr std::size_t max_edges = 16;

  /// The bins are to serve a sample of so many `events`.
  Scales(std::span<const Features> pilot, double events);

  Index bin_of(std::size_t variable, double value) const;

  /// In rising order, and filled up with infinities.
  std::array<std::array<float, max_edges>, n_variables> edges{};
  std::array<Index, n_variables> bins{};
  Vector inverse_variances{};  ///< of the observables; 0 for a constant one
};

/// Of the fitted observables, and then of some other features.
struct Excess {
  explicit Excess(Index size);

  VectorXd measured;  ///< their sum over the measured events, less the model's
  VectorXd standard;  ///< what that would be for events of the Standard Model
  MatrixXd covariance;
};

/// The events that are lowest in some density.
class Rarest {
 public:
  static constexpr std::size_t kept = 128;

  void add(double density, bool measured);
  void add(const Rarest& other);
  /// In rising order, each with whether it was measured.
  const std::vector<std::pair<double, bool>>& events() const { return events_; }

 private:
  std::vector<std::pair<double, bool>> events_;
};

class Comparison {
 public:
  static constexpr std::size_t max_counterparts = 23;

  /// Keeps a reference to the scales.
  Comparison(const Scales& scales, Index parameters);

  /// A measured event, and then its counterparts in the model.
  void add(std::span<const Features> set);
  void add(const Comparison& other);

  const Scales& scales() const { return scales_; }
  Index parameters() const { return fitted_; }
  Excess histogram(std::size_t variable) const;
  /// All 28.
  Excess observables() const;
  /// Up to three of the fitted observables within that part.
  Excess part(std::size_t index) const;
  const std::array<Rarest, n_densities>& rarest() const { return rarest_; }

 private:
  using Bins = std::array<Index, n_variables>;

  void fill_smooth(const Features& features, double* values) const;
  void add_to_covariance(Index a, Index b, double factor);
  Excess with_fitted(const Excess& sums, Index first, Index count) const;

  const Scales& scales_;
  Index fitted_;
  Index per_part_;
  // Only the lower triangles are filled, and only `smooth_` has the fitted observables' own sums.
  Excess smooth_;  // the 28 observables, and then those of each part
  std::vector<Excess> histograms_;
  std::array<Rarest, n_densities> rarest_;
  double ratios_ = 0;  // Σ w S₀/S
  double weights_ = 0;
  // Those of the members of the present set.
  MatrixXd values_;
  std::array<Bins, max_counterparts + 1> bins_{};
};

}  // namespace tgcscan
