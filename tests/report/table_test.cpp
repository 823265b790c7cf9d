#include "report/table.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <sstream>

#include "report/symbols.hpp"

namespace tgcscan {
namespace {

std::string printed(Format format, const Table& table) {
  std::ostringstream out;
  print({out, format}, {.tables = {table}, .csv = table});
  return out.str();
}

TEST(Table, TextStaysTextInCsv) {
  EXPECT_EQ(
      printed(Format::csv, {"", "", {"a,b", "=1+1", "say \"x\""}, {{0.1, -2.0, std::nan("")}}}),
      "\"a,b\",'=1+1,\"say \"\"x\"\"\"\n0.1,-2,nan\n");
}

TEST(Table, TextStaysTextInLatex) {
  const std::string latex = printed(
      Format::latex,
      {"", "a_b 5% \\input{x}\n$", {parameter_cell("re_kappa_R"), "x"}, {{1.5e-7, HUGE_VAL}}});
  EXPECT_NE(latex.find(R"(a\_b 5\% \textbackslash{}input\{x\} \$)"), std::string::npos) << latex;
  EXPECT_NE(latex.find(R"($\Delta \kappa_R$)"), std::string::npos) << latex;
  EXPECT_NE(latex.find(R"($1.500$ & $\infty$)"), std::string::npos) << latex;
  EXPECT_NE(latex.find("$[10^{-7}]$"), std::string::npos) << latex;
}

}  // namespace
}  // namespace tgcscan
