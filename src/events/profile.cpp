#include "events/profile.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <deque>
#include <limits>
#include <map>
#include <optional>

namespace tgcscan {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The roots of the deviances at the confidence levels, by Wilks's theorem.
constexpr std::array<double, 2> sigmas{1, 1.959963984540054};
/// A ridge is followed up to this deviance.
constexpr double farthest = 9;

double variance_of(const Hill& hill, const VectorXd& row) {
  return row.dot(hill.covariance() * row);
}

/// What turns a difference of ln L into a deviance.
double deviance_factor(const Hill& hill, const Axis& axis) {
  return 2 * variance_of(hill, axis.row) / (axis.error * axis.error);
}

/// Far from its summit a hill is rough, so it leaves the other summits to their own.
bool has_strayed(const Hill& hill, std::span<const Hill> hills, const VectorXd& z) {
  return std::any_of(hills.begin(), hills.end(), [&](const Hill& other) {
    return other.squared_distance(z) < std::min(hill.squared_distance(z) / 2, farthest);
  });
}

struct Knot {
  double value;
  double height;
  double slope;
  VectorXd z;
};

/// From the summit to one side, in steps of about half a standard deviation.
std::vector<Knot> descend(const Hill& hill, std::span<const Hill> hills, const VectorXd& row,
                          double side, double factor) {
  constexpr int max_evaluations = 60;
  constexpr double most_errors = 100;  // beyond either limit, an interval counts as open
  const MatrixXd held = row.transpose();
  Hill::Point here = hill.summit(held);
  const double top = here.height, sigma = std::sqrt(2 * variance_of(hill, row) / factor);
  const auto depth = [&](const Hill::Point& p) {
    return std::sqrt(std::max(factor * (top - p.height), 0.0));
  };
  std::vector<Knot> knots{{row.dot(here.z), top, 0, here.z}};
  double step = 0.5 * sigma;
  for (int spent = 0; spent < max_evaluations && depth(here) < std::sqrt(farthest);) {
    const double value = knots.back().value + side * step;
    Hill::Point next = hill.best_at(held, VectorXd::Constant(1, value), here);
    spent += next.evaluations;
    const double change = std::abs(depth(next) - depth(here));
    if (!std::isfinite(next.height) || (change > 1 && step > 0.01 * sigma)) {
      step /= 2;
      continue;
    }
    if (change < 0.4) step *= 1.4;
    here = std::move(next);
    knots.push_back({value, here.height, here.slopes[0], here.z});
    if (has_strayed(hill, hills, here.z) || std::abs(value - knots[0].value) > most_errors * sigma)
      break;
  }
  return knots;
}

/// The cubic through the neighbouring knots; −∞ outside them.
Knot between(const std::vector<Knot>& knots, double value) {
  if (value < knots.front().value || value > knots.back().value) return {value, -infinity, 0, {}};
  const auto b = std::partition_point(knots.begin() + 1, knots.end() - 1,
                                      [&](const Knot& knot) { return knot.value < value; });
  const Knot& a = *(b - 1);
  const double width = b->value - a.value, t = (value - a.value) / width,
               rise = b->height - a.height;
  const double bend = (1 - t) * (a.slope * width - rise) - t * (b->slope * width - rise);
  return {value, a.height + t * rise + t * (1 - t) * bend, rise / width, a.z + t * (b->z - a.z)};
}

std::vector<Interval> pieces_below(const Profile& curve, double level) {
  std::vector<Interval> pieces;
  if (std::sqrt(curve.deviances.front()) < level) pieces.push_back({-infinity, infinity});
  for (std::size_t i = 1; i < curve.values.size(); ++i) {
    const double a = std::sqrt(curve.deviances[i - 1]), b = std::sqrt(curve.deviances[i]);
    if ((a < level) == (b < level)) continue;
    const double crossing = std::lerp(curve.values[i - 1], curve.values[i], (level - a) / (b - a));
    if (b < level) {
      pieces.push_back({crossing, infinity});
    } else {
      pieces.back().upper = crossing;
    }
  }
  return pieces;
}

/// Wilks's theorem fails if a rival maximum can win by chance. Its lead in deviance is normal, with
/// the mean −m and the variance 4m, and it lies `offset` errors away. This returns the root of the
/// deviance below which the true value stays as often as it would below `sigma` without the rival.
double level_beside_rival(double sigma, double m, double offset) {
  constexpr int steps = 96;
  static const std::vector<double> normal = [] {
    std::vector<double> quantiles(steps);
    for (int n = 0; n < steps; ++n)
      quantiles[n] = std::sqrt(2) * boost::math::erf_inv((2.0 * n + 1) / steps - 1);
    return quantiles;
  }();
  std::vector<double> alone, together;
  for (const double pull : normal) {
    for (const double chance : normal) {
      const double lead = 2 * std::sqrt(m) * chance - m;
      alone.push_back(pull * pull);
      together.push_back(std::max(lead, 0.0) +
                         std::min(pull * pull, std::pow(offset + pull, 2) - lead));
    }
  }
  const auto rank = std::lround(std::erf(sigma / std::sqrt(2)) * steps * steps);
  for (std::vector<double>* deviances : {&alone, &together}) {
    std::nth_element(deviances->begin(), deviances->begin() + rank, deviances->end());
  }
  return sigma * std::sqrt(std::max(together[rank] / alone[rank], 1.0));
}

/// Beside the runner-up, if there is one.
double level_for(double sigma, std::span<const Hill> hills, const Axis& axis) {
  if (hills.size() == 1) return sigma;
  std::vector<const Hill*> ranked;
  for (const Hill& hill : hills) ranked.push_back(&hill);
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const Hill* a, const Hill* b) { return a->height() > b->height(); });
  const Hill &top = *ranked[0], &rival = *ranked[1];
  constexpr double apart = 4 * 4;  // closer summits are one broad hill
  if (std::min(top.squared_distance(rival.z()), rival.squared_distance(top.z())) < apart)
    return sigma;
  const double scale = deviance_factor(hills.front(), axis) / 2;
  return level_beside_rival(
      sigma, scale * top.separation(rival),
      axis.row.dot(top.z() - rival.z()) * std::sqrt(scale / variance_of(top, axis.row)));
}

/// A profile without its intervals, and the z of each of its points.
struct Curve : Profile {
  std::vector<VectorXd> points{};
};

Curve curve_of(std::span<const Hill> hills, const Axis& axis) {
  const double factor = deviance_factor(hills.front(), axis);
  std::vector<std::vector<Knot>> ridges;
  Curve profile;
  for (const Hill& hill : hills) {
    std::vector<Knot> knots = descend(hill, hills, axis.row, -1, factor);
    std::reverse(knots.begin(), knots.end());
    const std::vector<Knot> upwards = descend(hill, hills, axis.row, 1, factor);
    knots.insert(knots.end(), upwards.begin() + 1, upwards.end());
    if (knots.size() < 2) continue;
    for (std::size_t k = 1; k < knots.size(); ++k) {
      for (const double part : {0.0, 0.25, 0.5, 0.75}) {
        profile.values.push_back(std::lerp(knots[k - 1].value, knots[k].value, part));
      }
    }
    profile.values.push_back(knots.back().value);
    ridges.push_back(std::move(knots));
  }
  if (ridges.empty()) return profile;
  std::sort(profile.values.begin(), profile.values.end());

  double top = -infinity;
  for (const double value : profile.values) {
    Knot best{value, -infinity, 0, hills.front().z()};
    for (const auto& knots : ridges) {
      if (Knot knot = between(knots, value); knot.height > best.height) best = std::move(knot);
    }
    profile.deviances.push_back(best.height);
    profile.points.push_back(std::move(best.z));
    top = std::max(top, best.height);
  }
  for (double& entry : profile.deviances) entry = factor * (top - entry);
  return profile;
}

/// Neyman's construction, with the other parameters at their best values. The toys give the levels
/// near the ends of the curve's present intervals, and those are interpolated.
void calibrate(Curve& curve, const Axis& axis, const Toys& toys) {
  std::map<double, std::vector<double>> deviances;  // of the toys, by the parameter's value
  for (const std::vector<Interval>& pieces : curve.intervals) {
    for (const Interval& piece : pieces) {
      for (const double end : {piece.lower, piece.upper}) {
        const auto place = std::lower_bound(curve.values.begin(), curve.values.end() - 1, end);
        if (deviances.contains(*place)) continue;
        deviances[*place] = toys.deviances(curve.points[place - curve.values.begin()], axis.row);
      }
    }
  }
  for (std::size_t level = 0; level < sigmas.size() && !deviances.empty(); ++level) {
    const auto quantile = [&](const std::vector<double>& sorted) {
      return sorted[static_cast<std::size_t>(confidence_levels[level] *
                                             static_cast<double>(sorted.size()))];
    };
    Profile scaled = curve;
    for (std::size_t i = 0; i < curve.values.size(); ++i) {
      const double value =
          std::clamp(curve.values[i], deviances.begin()->first, deviances.rbegin()->first);
      const auto b = deviances.lower_bound(value), a = b->first == value ? b : std::prev(b);
      const double part = a == b ? 0 : (value - a->first) / (b->first - a->first);
      scaled.deviances[i] /= std::lerp(quantile(a->second), quantile(b->second), part);
    }
    curve.intervals[level] = pieces_below(scaled, 1);
  }
}

/// The range that a grid needs for this combination, or at most 30 errors on either side.
Interval range_of(std::span<const Hill> hills, const Axis& axis) {
  const std::vector<Interval> pieces = pieces_below(curve_of(hills, axis), 2.8);
  const double centre = axis.row.dot(hills.front().z());
  const auto finite = [&](double end) {
    return std::isfinite(end) ? end : centre + std::copysign(30 * axis.error, end);
  };
  return {finite(pieces.front().lower), finite(pieces.back().upper)};
}

/// Raises the heights of the nodes that can be reached from the summit without a deep descent.
void flood(const Hill& hill, std::span<const Hill> hills, const MatrixXd& held,
           const std::array<Interval, 2>& ranges, double drop, MatrixXd& heights) {
  const Index last = heights.rows() - 1;
  const auto value_of = [&](std::size_t axis, Index node) {
    return std::lerp(ranges[axis].lower, ranges[axis].upper,
                     static_cast<double>(node) / static_cast<double>(last));
  };
  const Hill::Point summit = hill.summit(held);
  const auto nearest = [&](Index axis) {
    const auto [lower, upper] = ranges[axis];
    const double part = (held.row(axis).dot(summit.z) - lower) / (upper - lower);
    return static_cast<Index>(std::lround(std::clamp(part, 0.0, 1.0) * static_cast<double>(last)));
  };

  struct Visit {
    Index i;
    Index j;
    Hill::Point from;
    int outside;  ///< the steps since the last node above the drop
  };
  std::deque<Visit> open{{nearest(0), nearest(1), summit, 0}};
  MatrixXd visited = MatrixXd::Zero(last + 1, last + 1);
  for (; !open.empty(); open.pop_front()) {
    const auto& [i, j, from, outside] = open.front();
    if (std::min(i, j) < 0 || std::max(i, j) > last || visited(i, j)++ > 0) continue;
    const Hill::Point point =
        hill.best_at(held, Eigen::Vector2d(value_of(0, i), value_of(1, j)), from);
    if (!std::isfinite(point.height) || has_strayed(hill, hills, point.z)) continue;
    heights(i, j) = std::max(heights(i, j), point.height);
    // A margin lets the contours be interpolated smoothly.
    const int steps = point.height > summit.height - drop ? 0 : outside + 1;
    if (steps > 2) continue;
    for (const Index side : {-1, 1}) {
      open.push_back({i + side, j, point, steps});
      open.push_back({i, j + side, point, steps});
    }
  }
}

}  // namespace

Profile profile_of(std::span<const Hill> hills, const Axis& axis, const Toys* toys) {
  Curve curve = curve_of(hills, axis);
  if (curve.values.empty()) return {};
  for (std::size_t level = 0; level < sigmas.size(); ++level) {
    curve.intervals[level] = pieces_below(curve, level_for(sigmas[level], hills, axis));
  }
  if (toys != nullptr && !is_parabola(curve, axis.row.dot(hills.front().z()), axis.error)) {
    calibrate(curve, axis, *toys);
  }
  return static_cast<const Profile&>(curve);
}

bool is_parabola(const Profile& profile, double estimate, double error) {
  const std::vector<Interval>& pieces = profile.intervals[1];
  const auto is_at = [&](double end, double sigma) {
    return std::abs((end - estimate) / error - sigma) < 0.06;
  };
  return pieces.size() == 1 && is_at(pieces[0].lower, -sigmas[1]) &&
         is_at(pieces[0].upper, sigmas[1]);
}

Surface surface_of(std::span<const Hill> hills, const std::array<Axis, 2>& axes) {
  // The second direction of the grid is what the first parameter does not explain of the second.
  const Hill& first = hills.front();
  const double factor =
      std::sqrt(deviance_factor(first, axes[0]) * deviance_factor(first, axes[1]));
  const double slope =
      axes[1].row.dot(first.covariance() * axes[0].row) / variance_of(first, axes[0].row);
  MatrixXd held(2, axes[0].row.size());
  held << axes[0].row.transpose(), (axes[1].row - slope * axes[0].row).transpose();
  std::array<Interval, 2> ranges{};
  for (Index a = 0; a < 2; ++a) {
    const VectorXd row = held.row(a);
    ranges[a] = range_of(hills, {row, std::sqrt(2 * variance_of(first, row) / factor)});
  }

  const Index nodes = hills.size() == 1 ? 17 : 25;
  MatrixXd heights = MatrixXd::Constant(nodes, nodes, -infinity);
  double top = -infinity;
  for (const Hill& hill : hills) {
    flood(hill, hills, held, ranges, 7 / factor, heights);
    top = std::max({top, hill.height(), heights.maxCoeff()});
  }
  const auto step = [&](std::size_t a) {
    return (ranges[a].upper - ranges[a].lower) / static_cast<double>(nodes - 1);
  };
  constexpr double unreached = 100;
  return {.parameters = {},
          .origin = {ranges[0].lower, ranges[1].lower + slope * ranges[0].lower},
          .steps = {{{step(0), slope * step(0)}, {0, step(1)}}},
          .deviances = rows_of((factor * (top - heights.array())).min(unreached).matrix())};
}

}  // namespace tgcscan
