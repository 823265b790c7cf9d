// The sampler with radiation, beamstrahlung and a width, against MadGraph, a separate
// implementation and LEP's measurements.
#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <sstream>

#include "inference/histogram.hpp"
#include "inference/sensitivity.hpp"
#include "integrate/sampling/sampling.hpp"
#include "support/accuracy.hpp"
#include "support/plain_events.hpp"
#include "support/reference.hpp"

namespace tgcscan {
namespace {

using test::reference_table;
using test::Row;

constexpr double no_window = std::numeric_limits<double>::infinity();

const Basis& basis_named(const std::string& name) {
  return *std::find_if(bases().begin(), bases().end(),
                       [&](const Basis& b) { return b.name == name; });
}

/// From 2^(13 + rounds) points. A tolerance would also wait for directions that are not compared.
Sensitivity sampled(const Experiment& experiment, std::size_t rounds) {
  const auto limited = sampler_with_limit(rounds);
  Integration integration({experiment, 1e-9}, *limited);
  integration.complete();
  return analyse(integration);
}

/// Which does not depend on the basis, so a small one serves.
double cross_section(double sqrt_s, const Measurement& measurement, std::size_t rounds) {
  return sampled({{sqrt_s}, measurement, &basis_named("lep")}, rounds).moments.cross_section;
}

TEST(Realistic, CrossSectionsAreThoseOfMadGraph) {
  // MadGraph's beamstrahlung is not normalised.
  const std::map<std::string, std::pair<std::string, double>> spectra{
      {"none", {"none", 1}},
      {"isronlyll", {"none", 1}},
      {"ilc500ll", {"mg-ilc500", 0.99841}},
      {"clic3000ll", {"mg-clic3000", 0.99897}}};
  const std::vector<Row> rows = reference_table("madgraph_radiation.csv");
  ASSERT_EQ(rows.size(), 18U);
  for (const Row& row : rows) {
    const auto& [beamstrahlung, norm] = spectra.at(row.text("spectrum"));
    const Measurement measurement{.isr = row.text("spectrum") != "none",
                                  .isr_alpha = 0.007562397,
                                  .beamstrahlung = beamstrahlung,
                                  .w_width = row["w_width"],
                                  .w_mass_window = no_window};
    EXPECT_NEAR(norm * cross_section(row["sqrt_s"], measurement, 7) / row["quadrature_fb"], 1, 5e-4)
        << row["sqrt_s"] << " GeV, " << row.text("spectrum") << ", width " << row["w_width"];
  }
}

TEST(Realistic, BeamstrahlungIsNormalisedAtTheEndsOfItsRange) {
  // Each of these loses 0.1% of the energy at most, and σ grows more slowly than 1/s′.
  const double sharp = sensitivity({500}).moments.cross_section;
  for (const char* spectrum : {"0/10000/10", "0.5/10000/10", "0/5/-0.999", "0.999999/3/-0.5"}) {
    EXPECT_NEAR(cross_section(500, {.beamstrahlung = spectrum}, 5) / sharp, 1, 4e-3) << spectrum;
  }
}

Measurement at_lep() {
  Inputs inputs{.m_w = 80.35, .m_z = 91.1875};
  inputs.alpha = alpha_from_fermi_constant(inputs);
  return {.inputs = inputs, .isr = true, .w_width = 2.09, .w_mass_window = no_window};
}

TEST(Realistic, TotalsAreThoseThatLepMeasured) {
  const Measurement measurement = at_lep();
  const std::vector<Row> rows = reference_table("lep2_total.csv");
  Eigen::Matrix<double, 8, 1> pulls;
  Eigen::Matrix<double, 8, 8> correlation;
  for (int i = 0; i < 8; ++i) {
    const Row& row = rows.at(i);
    pulls(i) =
        (cross_section(row["sqrt_s"], measurement, 6) / 1000 - row["sigma_pb"]) / row["error_pb"];
    for (int j = 0; j < 8; ++j) correlation(i, j) = row["correlation_" + std::to_string(j + 1)];
  }
  // The separate implementation has 7.4. An error of 5e-4 in all predictions would be seen.
  EXPECT_NEAR(pulls.dot(correlation.llt().solve(pulls)), 7.4, 0.15);
}

TEST(Realistic, AnglesAreThoseThatLepMeasured) {
  Measurement measurement = at_lep();
  measurement.cuts.lepton_cos_max = std::cos(std::numbers::pi / 9);
  measurement.tolerance = 2e-3;
  constexpr double branching_fraction = 4 * 0.1083 * 0.675;
  const std::vector<Row> rows = reference_table("lep2_angular.csv");
  ASSERT_EQ(rows.size(), 40U);
  Eigen::Matrix<double, 40, 1> pulls;
  Eigen::Matrix<double, 40, 3> slopes;
  Histogram histogram;
  for (int i = 0; i < 40; ++i) {
    const Row& row = rows[i];
    if (i % 10 == 0) {
      histogram = compute_histogram(
          {{{row["sqrt_s"]}, measurement}, basis_named("lep"), Variable::cos_w, 10});
    }
    ASSERT_NEAR(histogram.edges[i % 10], row["cos_from"], 1e-12);
    const Bin& bin = histogram.bins[i % 10];
    const double predicted =
        branching_fraction * bin.cross_section / 1000 / (row["cos_to"] - row["cos_from"]);
    pulls(i) = (row["dsigma_dcos_pb"] - predicted) / row["error_pb"];
    for (int p = 0; p < 3; ++p) slopes(i, p) = predicted * bin.rate_slopes[p] / row["error_pb"];
  }
  // The separate implementation's χ², and its fits of one parameter at a time. The accuracy of its
  // bins is not known. 1% in the normalisation moves χ² by 3, and an estimate by half its error.
  EXPECT_NEAR(pulls.squaredNorm(), 46, 3.5);
  constexpr std::array estimates{-0.029, -0.039, -0.027}, errors{0.023, 0.062, 0.024};
  // From a third, independent calculation in numpy, with Weyl spinors, its own ISR and both lepton
  // charges. The separate implementation differs from it by about 1% in the most forward bin.
  EXPECT_NEAR(pulls.squaredNorm(), 48.6, 0.5);
  constexpr std::array independent{-0.036, -0.043, -0.034};
  for (int p = 0; p < 3; ++p) {
    const double estimate = slopes.col(p).dot(pulls) / slopes.col(p).squaredNorm();
    EXPECT_NEAR(estimate, estimates[p], 0.4 * errors[p]);
    EXPECT_NEAR(estimate, independent[p], 0.002);
    EXPECT_NEAR(1 / slopes.col(p).norm(), errors[p], 1e-3);
  }
}

/// The columns of one case, by the names of the quantities.
using Results = std::map<std::string, std::vector<double>>;

Results results_for(const Row& row, bool with_detector = true) {
  std::map<std::string, std::string> options{
      {"--beamstrahlung", "none"},     {"--w-width", "0"},        {"--w-mass-window", "30"},
      {"--lepton-cos-max", "1"},       {"--jet-cos-max", "1"},    {"--lepton-energy-min", "0"},
      {"--jet-tag-fraction", "0"},     {"--jet-tag-purity", "1"}, {"--jet-energy-resolution", "0"},
      {"--jet-angle-resolution", "0"}, {"--basis", ""},           {"--isr", ""}};
  std::istringstream words(row.text("options"));
  for (std::string name; words >> name;) {
    if (name == "--isr") {
      options.at(name) = "on";
    } else {
      words >> options.at(name);
    }
  }
  const auto number = [&](const char* name) { return std::stod(options.at(name)); };
  const Detector detector{number("--jet-energy-resolution"), number("--jet-angle-resolution")};
  const Measurement measurement{
      .cuts = {1, number("--lepton-cos-max"), number("--jet-cos-max"),
               number("--lepton-energy-min")},
      .isr = options.at("--isr") == "on",
      .beamstrahlung = options.at("--beamstrahlung"),
      .w_width = number("--w-width"),
      .w_mass_window = number("--w-mass-window"),
      .jet_tagging = {number("--jet-tag-fraction"), number("--jet-tag-purity")},
      .detector = with_detector ? detector : Detector{}};
  const Basis& basis = basis_named(options.at("--basis"));
  const tgcscan::Run run{row["sqrt_s"], {row["p_minus"], row["p_plus"]}};
  const Experiment experiment(run, measurement, &basis);
  // At threshold much of the information is in the far tails, which a window would remove.
  const std::size_t rounds = detector != Detector{} ? 7
                             : run.sqrt_s > 170
                                 ? 9
                                 : (measurement.w_mass_window == no_window ? 12 : 10);
  const RunYield yield{{run, measurement}, sampled(experiment, rounds), experiment.effects(basis)};
  const Constraints constraints =
      distribution_constraints(yield.point, yield.effects, yield.point.events);
  return {{"cross_section", {yield.point.moments.cross_section}},
          {"errors", constraints.errors},
          {"errors_alone", constraints.errors_alone},
          {"rate_slopes", yield.rate_slopes()}};
}

TEST(Realistic, ErrorsAreThoseOfASeparateImplementation) {
  std::map<std::string, Results> cases;
  for (const Row& row : reference_table("realistic.csv")) {
    if (row.text("case").starts_with("detector")) continue;
    auto& results = cases[row.text("case")];
    if (results.empty()) results = results_for(row);
    EXPECT_NEAR(results.at(row.text("quantity")).at(std::stoul(row.text("index"))), row["value"],
                1e-3 * std::abs(row["value"]) + 4 * row["standard_error"])
        << row.text("case") << ", " << row.text("quantity") << ' ' << row.text("index");
  }
  EXPECT_EQ(cases.size(), 10U);
}

TEST(Realistic, ADetectorLiesBetweenTheIdealAndASimpleReconstruction) {
  std::map<std::string, std::array<Results, 2>> cases;
  for (const Row& row : reference_table("realistic.csv")) {
    if (!row.text("case").starts_with("detector")) continue;
    auto& [attained, ideal] = cases[row.text("case")];
    if (attained.empty()) attained = results_for(row), ideal = results_for(row, false);
    const std::string& quantity = row.text("quantity");
    const std::size_t index = std::stoul(row.text("index"));
    const double found = attained.at(quantity).at(index), least = ideal.at(quantity).at(index);
    SCOPED_TRACE(row.text("case") + ", " + quantity + ' ' + row.text("index"));
    if (quantity.starts_with("errors")) {
      EXPECT_LT(found, row["value"]);
      EXPECT_GT(found, least);
      EXPECT_LT(found, 1.5 * least);
    } else {
      EXPECT_NEAR(found, row["value"], 1e-3 * std::abs(row["value"]) + 4 * row["standard_error"]);
    }
  }
  EXPECT_EQ(cases.size(), 3U);
}

TEST(Realistic, AFineDetectorGivesTheIdealResult) {
  for (const Measurement& ideal :
       {Measurement{.cuts = {0.9}}, Measurement{.w_width = 2, .jet_tagging = {0.5, 0.8}}}) {
    for (const Beams& beams : {Beams{1, -1}, Beams{0.3, 0, 0.8, 0.6}}) {
      Measurement fine = ideal;
      fine.detector = {1e-6, 1e-7, 1e-6};
      const Sensitivity expected = sampled({{400, beams}, ideal}, 4);
      EXPECT_LT(test::true_error(sampled({{400, beams}, fine}, 4), expected), 2e-2)
          << to_text(beams) << ", width " << ideal.w_width;
    }
  }
}

TEST(Realistic, TaggingRunsFromTheFoldedToTheTaggedChannel) {
  const tgcscan::Run run{350, {-0.5, 0}};
  const Sensitivity folded = sensitivity(run);
  const Sensitivity tagged = sampled({run, Measurement{.channel = "semileptonic-tagged"}}, 5);
  EXPECT_EQ(sensitivity(run, {.jet_tagging = {0.7, 0.5}}).errors, folded.errors);
  EXPECT_LT(test::true_error(sampled({run, Measurement{.jet_tagging = {1, 1}}}, 5), tagged), 1e-9);
  const Matrix partly = sampled({run, Measurement{.jet_tagging = {0.3, 1}}}, 5).moments.information;
  for (std::size_t i = 0; i < n_couplings; ++i) {
    const double expected =
        0.3 * tagged.moments.information[i][i] + 0.7 * folded.moments.information[i][i];
    EXPECT_NEAR(partly[i][i] / expected, 1, 1e-2) << i;
  }
}

TEST(Realistic, AVanishingWidthAndVanishingRadiationGiveTheIdealResult) {
  for (const Measurement& ideal :
       {Measurement{}, Measurement{.channel = "hadronic", .cuts = {.jet_cos_max = 0.9}}}) {
    const tgcscan::Run run{300, {0.9, -0.9}};
    const Sensitivity expected = sensitivity(run, ideal);
    for (const bool isr : {false, true}) {
      Measurement nearly = ideal;
      nearly.tolerance = 1e-2;
      nearly.w_width = 1e-6;
      nearly.isr = isr;
      nearly.isr_alpha = 1e-9;
      const Sensitivity found = sensitivity(run, nearly);
      EXPECT_LT(test::true_error(found, expected), 1e-2) << ideal.channel << isr;
      EXPECT_NEAR(found.moments.cross_section / expected.moments.cross_section, 1, 1e-2);
    }
  }
}

/// Of the centred observables of random events, in each class.
std::array<Eigen::Index, n_classes> plain_ranks(const Experiment& experiment) {
  test::Random random(1);
  constexpr double turn = 2 * std::numbers::pi;
  Eigen::MatrixXd observables(40, n_couplings);
  for (Eigen::Index n = 0; n < observables.rows(); ++n) {
    const double kept = experiment.measurement.has_spectrum() ? random.uniform(0.8, 1) : 1;
    const double m_minus = random.uniform(60, 100), m_plus = random.uniform(60, 100);
    const WPair pair = w_pair(kept * experiment.run.sqrt_s, m_minus, m_plus, {});
    const Intensity s = test::summed_over_configurations(
        experiment, pair,
        {random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(0, turn),
         random.uniform(-1, 1), random.uniform(0, turn), random.uniform(0, turn)});
    observables.row(n) = Eigen::RowVectorXd::Map(s.gradient.data(), n_couplings) / s.value;
  }
  observables.rowwise() -= observables.colwise().mean().eval();
  std::array<Eigen::Index, n_classes> ranks{};
  for (std::size_t c = 0; c < n_classes; ++c) {
    Eigen::FullPivLU<Eigen::MatrixXd> lu(
        observables.middleCols(static_cast<Eigen::Index>(symmetry_classes[c].first),
                               static_cast<Eigen::Index>(symmetry_classes[c].size)));
    ranks[c] = lu.setThreshold(1e-9).rank();
  }
  return ranks;
}

TEST(Realistic, ZeroModesAreThoseOfThePlainObservables) {
  for (const Channel& channel : channels()) {
    for (const Beams& beams : {Beams{}, Beams{1, -1}, Beams{-1, 1}, Beams{0, 0, 0.8, 0.6}}) {
      for (const bool isr : {false, true}) {
        const Experiment experiment(
            {300, beams},
            Measurement{.channel = std::string(channel.name), .isr = isr, .w_width = 2});
        const Vector eigenvalues = sampled(experiment, 1).modes.eigenvalues;
        const auto ranks = plain_ranks(experiment);
        for (std::size_t c = 0; c < n_classes; ++c) {
          const auto* first = &eigenvalues[symmetry_classes[c].first];
          EXPECT_EQ(std::count_if(first, first + symmetry_classes[c].size,
                                  [](double e) { return e > 0; }),
                    ranks[c])
              << experiment.name() << ", radiation " << isr << ", class " << c;
        }
      }
    }
  }
}

}  // namespace
}  // namespace tgcscan
