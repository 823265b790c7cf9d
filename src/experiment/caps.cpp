#include "experiment/caps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tgcscan {
namespace {

using std::numbers::pi;

double arc_cosine(double x) { return std::acos(std::clamp(x, -1.0, 1.0)); }

/// Of a fermion from a W with the given velocity along z.
void add_caps_of(const Experiment& experiment, SeenAs kind, double velocity,
                 const ProductionAngle& angle, double turn, Caps& caps) {
  if (kind == SeenAs::neutrino) return;
  const Cuts& cuts = experiment.cuts();
  const double gamma = experiment.process.gamma;
  const double limit = kind == SeenAs::lepton ? cuts.lepton_cos_max : cuts.jet_cos_max;
  if (limit < 1) {
    for (const double beam : {1, -1}) {
      const double cosine = beam * angle.cosine();
      caps.push_back(
          {turn + std::atan2(-beam * angle.sine(), gamma * (cosine - limit * velocity)),
           std::atan2(std::sqrt((1 - limit) * (1 + limit)), gamma * (limit - velocity * cosine))});
    }
  }
  const double least =
      (1 - 4 * cuts.lepton_energy_min / experiment.run.sqrt_s) / std::abs(velocity);
  if (kind == SeenAs::lepton && least < 1) {
    caps.push_back({turn + (velocity > 0 ? pi : 0), arc_cosine(least)});
  }
}

/// A cap's centre m = (sin, 0, cos), and its radius α.
struct Circle {
  explicit Circle(const Cap& cap)
      : sin(std::sin(cap.centre)),
        cos(std::cos(cap.centre)),
        sin_radius(std::sin(cap.radius)),
        cos_radius(std::cos(cap.radius)) {}

  double sin, cos, sin_radius, cos_radius;
};

/// Where the free part of a rim ends, on the half y > 0.
struct ArcEnd {
  double cos_t;
  double turning = pi / 2;  ///< its share of the boundary's turn there
};

}  // namespace

Caps removed_caps(const Experiment& experiment, W w, const ProductionAngle& angle) {
  const auto& seen_as = experiment.channel().seen_as;
  const double velocity = w == W::minus ? experiment.process.beta : -experiment.process.beta;
  Caps caps;
  add_caps_of(experiment, seen_as[w == W::minus ? 0 : 3], velocity, angle, 0, caps);
  add_caps_of(experiment, seen_as[w == W::minus ? 1 : 2], velocity, angle, pi, caps);
  return caps;
}

bool caps_describe_cuts(const ValidMeasurement& measurement) {
  return measurement.is_sharp() && !measurement.has_detector() &&
         !measurement.cuts_pt_or_delta_r() &&
         (measurement.channel().tells_production_angle() || measurement->cuts.cos_theta_max == 1);
}

KeptMoments kept_moments(const Caps& caps) {
  if (caps.empty()) return {.fraction = 1, .xx = 1.0 / 3, .zz = 1.0 / 3};
  boost::container::static_vector<Circle, 4> circles;
  for (const Cap& cap : caps) circles.emplace_back(cap);
  KeptMoments sum;
  double half_area = 2 * pi;
  bool has_rim = false;
  for (const Circle& own : circles) {
    // The rim is n(t) = m cos α + (e cos t + ŷ sin t) sin α, with e = (cos, 0, −sin).
    const double s = own.sin_radius, c = own.cos_radius;
    ArcEnd first{1}, last{-1};
    for (const Circle& other : circles) {
      if (&other == &own) continue;
      const double along_m = other.sin * own.sin + other.cos * own.cos;
      const double along_e = other.sin * own.cos - other.cos * own.sin;
      const double cos_t = (other.cos_radius - c * along_m) / (s * along_e);
      ArcEnd& end = std::signbit(along_e) ? last : first;
      if (std::signbit(along_e) ? cos_t > end.cos_t : cos_t < end.cos_t) {
        end = {cos_t, arc_cosine((along_m - c * other.cos_radius) / (s * other.sin_radius)) / 2};
      }
    }
    if (!(first.cos_t > last.cos_t)) continue;

    has_rim = true;
    const double t1 = std::acos(first.cos_t), t2 = std::acos(last.cos_t);
    const double sin1 = std::sin(t1), sin2 = std::sin(t2);
    const double length = t2 - t1, linear = sin2 - sin1;  // ∫ dt of 1, cos t and cos² t
    const double square = (length + sin2 * last.cos_t - sin1 * first.cos_t) / 2;
    half_area += c * length - first.turning - last.turning;

    const double m = -s * s * length / (4 * pi), e = s * c * linear / (4 * pi);
    const double mm = -s * s * c * length / (6 * pi), ee = s * s * c * square / (6 * pi);
    const double me = s * (c * c - s * s) * linear / (12 * pi);
    sum.x += m * own.sin + e * own.cos;
    sum.z += m * own.cos - e * own.sin;
    sum.xx += mm * own.sin * own.sin + ee * own.cos * own.cos + 2 * me * own.sin * own.cos;
    sum.zz += mm * own.cos * own.cos + ee * own.sin * own.sin - 2 * me * own.sin * own.cos;
    sum.xz += (mm - ee) * own.sin * own.cos + me * (own.cos * own.cos - own.sin * own.sin);
  }
  if (!has_rim) return {};
  sum.fraction = half_area / (2 * pi);
  sum.xx += sum.fraction / 3;
  sum.zz += sum.fraction / 3;
  return sum;
}

}  // namespace tgcscan
