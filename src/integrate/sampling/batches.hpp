// What passes between the stages of the sampler: points of the unit cube, and weighted events.
#pragma once

#include <array>
#include <cstddef>

namespace tgcscan {

inline constexpr std::size_t batch_size = 128;

/// One number for each point of a batch.
struct alignas(64) Column : std::array<double, batch_size> {};

/// The coordinates of the unit cube, by what each stands for. The W⁺ decays at a distance and a
/// bearing from a centre. Of eight orders of the angles, this one suited the lattice best.
enum Coordinate : std::size_t {
  plus_distance,
  plus_bearing,
  minus_phi,
  w_theta,
  minus_theta,
  w_phi,
  minus_radiation,
  plus_radiation,
  minus_mass,
  plus_mass,
  minus_beamstrahlung,
  plus_beamstrahlung,
  first_noise
};
inline constexpr std::size_t n_angles = 6;
inline constexpr std::size_t n_undetected = first_noise;
inline constexpr std::size_t n_noises = 8;
inline constexpr std::size_t cube_dimension = first_noise + n_noises;
using PointBatch = std::array<Column, cube_dimension>;

/// The cosine and the sine of an angle.
struct AngleColumns {
  Column cosine;
  Column sine;
};

/// (ϑ, φ) of a fermion in the rest frame of its W.
struct DirectionColumns {
  AngleColumns theta;
  AngleColumns phi;
};

inline constexpr std::size_t max_centres = 3;

/// Each point gives one event for each centre. They differ only in the decay of the W⁺.
struct EventBatch {
  std::size_t centres;
  Column sin2_half;      ///< sin²(Θ/2)
  AngleColumns azimuth;  ///< Φ
  DirectionColumns minus;
  std::array<DirectionColumns, max_centres> plus;
  /// In fb. Over the cube, the mean of Σ weight × S₀ is σ₀. Only angles Θ that
  /// the cuts rule out are missing.
  std::array<Column, max_centres> weight;

  // Only with a spectrum or a width.
  Column sqrt_s;
  Column m_minus;
  Column m_plus;
  Column doppler;  ///< √(x₋/x₊), e to the rapidity of the pair in the laboratory
  /// Whether each event also stands for its CP image, which has the opposite boost.
  bool includes_images = true;

  /// Only with a detector: Gaussians in the order of Noise, and one to spare.
  std::array<Column, n_noises> noise;
};

}  // namespace tgcscan
