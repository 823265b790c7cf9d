// Events from the model that share the collision and the lepton charge of a measured one. They need
// no spectrum, and pass the same cuts.
#pragma once

#include <optional>

#include "events/event_model.hpp"
#include "events/production.hpp"

namespace tgcscan {

class Twins {
 public:
  /// Keeps references to the model and z. With `exchange_masses`, either W may get either
  /// mass, so that a difference between the leptonic and the hadronic W shows.
  Twins(const EventModel& model, const VectorXd& z, const MeasuredEvent& event,
        bool exchange_masses);

  /// Goes on to another event, which costs nothing in a sharp sample.
  void move_to(const MeasuredEvent& event);
  /// Those of z at the event's energy.
  const Vector& couplings() const { return couplings_; }

  /// Empty if next to nothing of this collision passes the cuts.
  std::optional<MeasuredEvent> draw(Uniform& uniform) const;

 private:
  static constexpr std::size_t max_cells = 33;

  const EventModel& model_;
  const VectorXd& z_;
  bool exchanges_;
  MeasuredEvent event_{};
  Vector couplings_{};
  std::vector<ProductionDensity> densities_;  // at the event's masses, and at the exchanged ones
  std::size_t cells_ = 0;
  // Steps that bound the density in x.
  std::array<double, max_cells + 1> edges_{};
  std::array<double, max_cells + 1> areas_{};  // cumulative
};

}  // namespace tgcscan
