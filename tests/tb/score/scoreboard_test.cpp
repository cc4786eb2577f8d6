#include "tb/score/scoreboard.h"

#include <gtest/gtest.h>

#include <cmath>

namespace minfilt::test {
namespace {

/// Checks `outputs` for the worked example, whose right ones are 19 and 0.
tb::Accuracy accuracy_of(const Design& design, const std::vector<Int128>& outputs, double first_samples_residual = 0) {
  const Netlist netlist = build_netlist(design);
  tb::Weights weights;
  weights.codes = {3, 1, 1};
  weights.residuals = {0, 0, 0};
  tb::Scoreboard scoreboard(netlist, weights);
  scoreboard.add_samples({{5, -3}, {first_samples_residual, 0}});
  scoreboard.add_samples({{7, 2}, {0, 0}});
  scoreboard.check(outputs);
  return scoreboard.finish();
}

TEST(Scoreboard, PassesTheRightOutputsWithNoError) {
  const tb::Accuracy accuracy = accuracy_of({}, {19, 0});
  EXPECT_TRUE(accuracy.bits_checked);
  EXPECT_EQ(accuracy.mismatches, 0U);
  EXPECT_EQ(accuracy.max_abs, 0);
  EXPECT_FALSE(accuracy.sqnr_db);
}

TEST(Scoreboard, FailsAnExactDesignOnOneWrongMissingOrExtraOutput) {
  EXPECT_EQ(accuracy_of({}, {19, 1}).first_mismatch, "output 1 is 1, and the exact correlation is 0");
  EXPECT_EQ(accuracy_of({}, {19}).first_mismatch, "output 1 never came");
  EXPECT_EQ(accuracy_of({}, {19, 0, 0}).first_mismatch, "output 2 is one more than the samples give");
}

TEST(Scoreboard, FailsAnOutputThatIsWrongInAnyOneBit) {
  for (int bit = 0; bit < 127; ++bit) EXPECT_EQ(accuracy_of({}, {19, Int128{1} << bit}).mismatches, 1U) << bit;
}

TEST(Scoreboard, StillChecksBitsBehindAnOutputFormat) {
  Design design;
  design.output = parse_format("int4:sat");
  EXPECT_EQ(accuracy_of(design, {7, 0}).mismatches, 0U);
  EXPECT_EQ(accuracy_of(design, {3, 0}).mismatches, 1U);
}

TEST(Scoreboard, MeasuresALossyDesign) {
  Design design;
  design.coeff = parse_format("int4");
  const tb::Accuracy accuracy = accuracy_of(design, {12, 3});
  EXPECT_FALSE(accuracy.bits_checked);
  EXPECT_EQ(accuracy.mismatches, 0U);
  EXPECT_EQ(accuracy.max_abs, 7);
  EXPECT_NEAR(accuracy.sqnr_db.value_or(0), 10 * std::log10(19.0 * 19 / (7 * 7 + 3 * 3)), 1e-12);
}

TEST(Scoreboard, ComparesWithTheValuesAsRead) {
  const tb::Accuracy accuracy = accuracy_of({}, {19, 0}, 0.25);
  EXPECT_EQ(accuracy.mismatches, 0U);
  EXPECT_EQ(accuracy.max_abs, 0.75);
  EXPECT_NEAR(accuracy.sqnr_db.value_or(0), 20 * std::log10(19.75 / 0.75), 1e-12);
}

}  // namespace
}  // namespace minfilt::test
