// The errors that a reconstruction attains, from pairs of true and reconstructed Standard Model
// events. With the observables O of the true, unfolded event and O′ of what is seen, an analysis of
// the mean of O′ has the information Dᵀ V⁻¹ D per event, where D = cov(O′, O) and V = cov(O′, O′).
#pragma once

#include "events/fit.hpp"
#include "events/momenta.hpp"

namespace tgcscan {

struct ResponseRequest {
  double sqrt_s;
  Beams beams;
  /// The mass window applies to the true events, and the cuts to what is seen. With a detector,
  /// O′ comes from the lepton and the jets alone, for this spectrum and width.
  ValidMeasurement measurement;
  Basis basis;
  double events;  ///< that all true events stand for, with those that are lost
};

/// Of one way to see the events.
struct Attained {
  Constraints constraints;
  /// Of each error, from the size of the sample. NaN where the error is infinite.
  std::vector<double> uncertainties{};
  double efficiency = 0;        ///< the share of the weight that is kept
  double effective_events = 0;  ///< of those in the sample that are kept
  /// Of the variance of any combination of the O′, the most that the ten farthest events carry.
  double outlier_share = 0;
};

struct Response {
  Attained reconstructed;
  Attained ideal;  ///< with the true momenta in place of the reconstructed ones, and none lost
  Spread spread;   ///< of the true events
  std::size_t pairs = 0;
  std::size_t not_selected = 0;
  RejectionCounts rejected{};  ///< of the selected pairs
  ModelCheck check{};          ///< whether the true events are the Standard Model's
  std::vector<std::string> doubts{};
};

/// The two have the same size, and the weights are those of the true events. The result does not
/// depend on the threads. Throws InputError if they are not such pairs, or too few.
Response response_of(const Momenta& truth, Momenta reconstructed, const ResponseRequest& request,
                     std::size_t threads = 1);

}  // namespace tgcscan
