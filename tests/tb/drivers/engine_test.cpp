#include "tb/drivers/engine.h"

#include <gtest/gtest.h>

#include "tests/support/draw.h"
#include "tests/support/oracle.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

testing::AssertionResult equals_sc_fix(const Design& design, Draw& draw) {
  const Netlist netlist = build_netlist(design);
  const Codes weights = draw.codes(design.weight, design.taps);
  // There is at least one whole tile, so that the formulas use every coefficient.
  const Codes samples = draw.codes(design.input, design.taps + design.outputs + draw.between(0, 20));
  const Simulated found =
      EveryEngine::simulate(netlist, weights, samples, draw.one_in(2) ? tb::Traffic{0.3, 0.4} : tb::Traffic{});
  const Expected expected = run_with_sc_fix(netlist.design, netlist.output_format, weights, samples);
  if (found.outputs != expected.outputs) return testing::AssertionFailure() << "outputs of\n" << to_string(netlist);
  for (const Stage stage : kStages) {
    if (found.overflows[stage] == expected.overflows[stage]) continue;
    return testing::AssertionFailure() << found.overflows[stage] << " " << to_string(stage) << " overflows, not "
                                       << expected.overflows[stage] << ", in\n"
                                       << to_string(netlist);
  }
  return testing::AssertionSuccess();
}

TEST_P(EveryEngine, GivesTheWorkedExample) {
  Design design;
  EXPECT_EQ(simulate(build_netlist(design), {3, 1, 1}, {5, -3, 7, 2}).outputs, (std::vector<Int128>{19, 0}));
  design.coeff = parse_format("int4");
  EXPECT_EQ(simulate(build_netlist(design), {3, 1, 1}, {5, -3, 7, 2}).outputs, (std::vector<Int128>{12, 3}));
}

TEST_P(EveryEngine, ExactDesignsEqualCorrelationAtAnyLength) {
  Draw draw(7);
  for (int i = 0; i < cases(500); ++i) {
    const Design design = draw.exact_design(kMaxSampleBits);
    const Netlist netlist = build_netlist(design);
    const Codes weights = draw.codes(design.weight, design.taps);
    const Codes samples = draw.codes(design.input, design.taps + i % 12);
    ASSERT_TRUE(netlist.lossless);
    ASSERT_EQ(netlist.output_format.fraction, design.input.fraction + design.weight.fraction);
    ASSERT_EQ(simulate(netlist, weights, samples).outputs, correlate(samples, weights)) << to_string(netlist);
  }
}

TEST_P(EveryEngine, LossyDesignsEqualScFixInBitsAndOverflows) {
  Draw draw(8);
  for (int i = 0; i < cases(1500); ++i)
    ASSERT_TRUE(equals_sc_fix(draw.lossy_design(i % 2 == 0 ? 6 : kMaxSampleBits), draw));
}

TEST_P(EveryEngine, WiresOfUpTo128BitsEqualScFix) {
  Draw draw(9);
  for (int i = 0; i < cases(200); ++i) {
    Design design = draw.exact_design(kMaxSampleBits);
    design.modes = draw.modes(false);
    const auto wide = [&](int least_bits, int most_bits, int fraction) {
      const int width = draw.one_in(2) ? most_bits : draw.between(least_bits, most_bits);
      return FormatSpec{FormatSpec::Kind::Fixed, {width, fraction + draw.between(20, width), !draw.one_in(3)}, {}, {}};
    };
    design.preadd = wide(60, 128, design.input.fraction);
    design.coeff = wide(60, 128, design.weight.fraction);
    // The sums inside a tree stay exact, and would pass the limit.
    if (design.pipeline == Pipeline::Full) design.pipeline = Pipeline::Stage;
    for (FormatSpec* spec : {&design.product, &design.sum, &design.output}) {
      *spec = wide(100, 128, design.input.fraction + design.weight.fraction);
    }
    ASSERT_TRUE(equals_sc_fix(design, draw));
  }
}

TEST_P(EveryEngine, FullScaleSamplesOfOppositeSignDoNotWrap) {
  const Codes samples{-32768, 32767, 32767, -32768, -32768, -32768, 32767, 32767};
  const Codes weights{-32768, 32767, -32768};
  EXPECT_EQ(simulate(build_netlist({}), weights, samples).outputs, correlate(samples, weights));
}

TEST_P(EveryEngine, TakesABeatACycleAndThenItsLatency) {
  Draw draw(10);
  for (int i = 0; i < cases(100); ++i) {
    const Design design = draw.exact_design(8);
    const Netlist netlist = build_netlist(design);
    const int length = netlist.window_length + draw.between(0, 30);
    const tb::Cycles cycles = simulate(netlist, Codes(design.taps), Codes(length)).cycles;
    const int tiles = (length - design.taps + design.outputs) / design.outputs;
    const int beats_before_the_first_tile = netlist.window_length / design.outputs - 1;
    ASSERT_EQ(cycles.latency, netlist.depth + 1U);
    ASSERT_EQ(cycles.total, beats_before_the_first_tile + tiles + cycles.latency);
    ASSERT_EQ(cycles.stalled + cycles.idle, 0U);
  }
}

TEST_P(EveryEngine, EachGapAndStallCostsOneCycleAndNoValue) {
  Draw draw(11);
  const Netlist netlist = build_netlist({});
  const Codes weights = draw.codes({}, 3);
  const Codes samples = draw.codes({}, 4001);
  const Simulated smooth = simulate(netlist, weights, samples);
  const Simulated gaps = simulate(netlist, weights, samples, {0.5, 0});
  const Simulated stalls = simulate(netlist, weights, samples, {0, 0.5});
  EXPECT_EQ(gaps.outputs, smooth.outputs);
  EXPECT_EQ(stalls.outputs, smooth.outputs);
  EXPECT_EQ(gaps.cycles.total, smooth.cycles.total + gaps.cycles.idle);
  EXPECT_EQ(stalls.cycles.total, smooth.cycles.total + stalls.cycles.stalled);
  EXPECT_NEAR(static_cast<double>(gaps.cycles.idle), 2000, 250);
  EXPECT_NEAR(static_cast<double>(stalls.cycles.stalled), 2000, 250);
}

}  // namespace
}  // namespace minfilt::test
