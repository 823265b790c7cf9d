// The 28 real anomalous couplings h of hep-ph/0209229 in the LR basis.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace tgcscan {

inline constexpr std::size_t n_couplings = 28;

/// One value for each coupling, or for each eigenmode.
using Vector = std::array<double, n_couplings>;
/// Indexed as `matrix[row][column]`.
using Matrix = std::array<Vector, n_couplings>;

/// In the paper's order: the symmetry classes (a) to (d), and in each L before R.
inline constexpr std::array<std::string_view, n_couplings> coupling_names{
    "re_g1_L", "re_kappa_L",       "re_lambda_L",     "re_g5_L",  //
    "re_g1_R", "re_kappa_R",       "re_lambda_R",     "re_g5_R",  //
    "im_g1_L", "im_kappa_L",       "im_lambda_L",     "im_g5_L",  //
    "im_g1_R", "im_kappa_R",       "im_lambda_R",     "im_g5_R",  //
    "re_g4_L", "re_lambdatilde_L", "re_kappatilde_L",             //
    "re_g4_R", "re_lambdatilde_R", "re_kappatilde_R",             //
    "im_g4_L", "im_lambdatilde_L", "im_kappatilde_L",             //
    "im_g4_R", "im_lambdatilde_R", "im_kappatilde_R"};

/// The position of a name in `coupling_names`. Throws InputError for any other name.
std::size_t coupling_index(std::string_view name);

}  // namespace tgcscan
