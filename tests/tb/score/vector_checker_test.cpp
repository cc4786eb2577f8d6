#include "tb/score/vector_checker.h"

#include <gtest/gtest.h>

#include <cmath>

#include "models/fast/machine.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

/// One segment of random samples, which both checkers see.
struct Trial {
  Trial(Netlist design, Draw& draw) : netlist(std::move(design)), plan(netlist), samples(draw.samples(netlist.design)) {
    const auto residuals = [&](size_t count, const Format& format) {
      std::vector<double> values(count);
      if (draw.one_in(2)) return values;
      for (double& value : values) value = std::ldexp(draw.between(-499, 499) / 1000.0, -format.fraction);
      return values;
    };
    weights.format.format = netlist.design.weight;
    if (netlist.design.vertical) weights.rows = netlist.design.down().taps;
    weights.codes = draw.weights(netlist.design);
    weights.residuals = residuals(weights.codes.size(), netlist.design.weight);
    plan.shape(segment, 0, samples.size());
    segment.codes.assign(samples.begin(), samples.end());
    segment.residuals = residuals(samples.size(), netlist.design.input);
    if (segment.residuals.front() == 0) segment.residuals.clear();
  }

  /// Scores the outputs that the datapath gives with these weights.
  std::optional<tb::Score> score_in_vectors(const tb::Checker& checker, const Codes& datapath_weights) const {
    const fast::Program program = fast::compile(netlist, datapath_weights);
    fast::Machine machine(program);
    std::vector<fast::Codes> outputs;
    outputs.reserve(netlist.lanes());
    for (int lane = 0; lane < netlist.lanes(); ++lane) outputs.push_back(machine.output(lane));
    tb::VectorChecker vector_checker(checker, plan, program.block_tiles);
    ByStage<uint64_t> overflows;
    plan.for_each_block(segment, program.block_tiles, [&](const tb::Block& block) {
      plan.deal(segment, block, machine.phases());
      machine.run(block.shape, overflows);
      vector_checker.add(segment, block, machine.phases(), outputs);
    });
    return vector_checker.take_score();
  }

  Outputs outputs_with(const Codes& datapath_weights) const {
    return simulate_fast(netlist, datapath_weights, samples, {}, tb::SegmentPlan::kSamples).outputs;
  }

  Netlist netlist;
  tb::SegmentPlan plan;
  Codes samples;
  tb::Weights weights;
  tb::Segment segment;
};

void expect_close(long double found, long double expected) {
  EXPECT_LE(std::abs(found - expected), expected * 1e-9L);
}

TEST_P(EveryInstructionSet, TheVectorCheckerScoresAsThePlainOneDoes) {
  Draw draw(4);
  for (int scored = 0; scored < cases(150) && !HasFailure();) {
    const Trial trial(draw.any_lossy_netlist(8 * draw.between(2, 4)), draw);
    const tb::Checker checker(trial.netlist, trial.weights);
    if (!tb::VectorChecker::suits(checker) || trial.samples.size() > trial.plan.length()) continue;
    ++scored;
    SCOPED_TRACE(to_string(trial.netlist));
    const tb::Score expected = checker.score(trial.segment, trial.outputs_with(trial.weights.codes));
    const std::optional<tb::Score> score = trial.score_in_vectors(checker, trial.weights.codes);
    ASSERT_TRUE(score);
    const tb::Score found = score.value_or(tb::Score{});
    expect_close(found.signal_energy, expected.signal_energy);
    expect_close(found.error_energy, expected.error_energy);
    expect_close(found.max_abs, expected.max_abs);
  }
}

TEST_P(EveryInstructionSet, TheVectorCheckerTakesWideFormatsThatHoldNarrowValues) {
  Draw draw(6);
  for (const std::string format : {"int64", "Q64.2:sat_sym", "sc_fixed<100,110>:rnd_conv"}) {
    for (const Stage stage : {Stage::Product, Stage::Sum, Stage::Output}) {
      Design design;
      design.taps = 11;
      design.spec(stage) = parse_format(format);
      const Trial trial(build_netlist(design), draw);
      const tb::Checker checker(trial.netlist, trial.weights);
      ASSERT_TRUE(tb::VectorChecker::fits_doubles(checker)) << to_string(trial.netlist);
      const tb::Score expected = checker.score(trial.segment, trial.outputs_with(trial.weights.codes));
      const tb::Score found = trial.score_in_vectors(checker, trial.weights.codes).value_or(tb::Score{});
      expect_close(found.signal_energy, expected.signal_energy);
      expect_close(found.error_energy, expected.error_energy);
    }
  }
}

TEST_P(EveryInstructionSet, TheVectorCheckerSeesTheLastBitOfALongCorrelation) {
  Draw draw(7);
  Design design;
  design.taps = 15;
  design.input = design.weight = {32, 0, true};
  Trial trial(build_netlist(design), draw);
  trial.segment.codes.assign(trial.segment.codes.size(), INT32_MIN);
  trial.weights.codes.assign(design.taps, INT32_MAX);
  const tb::Checker checker(trial.netlist, trial.weights);
  ASSERT_FALSE(tb::VectorChecker::fits_doubles(checker));
  Codes others = trial.weights.codes;
  EXPECT_TRUE(trial.score_in_vectors(checker, others));
  // The two changes cancel, except where their samples differ by 1.
  trial.segment.codes.front() += 1;
  trial.weights.codes[1] -= 1;
  others.front() -= 1;
  EXPECT_FALSE(trial.score_in_vectors(checker, others));
}

TEST_P(EveryInstructionSet, TheVectorCheckerLetsNoWrongOutputPass) {
  Draw draw(5);
  for (int faults = 0; faults < cases(100) && !HasFailure();) {
    Design design = draw.any_design(draw.one_in(2) ? 16 : 32);
    if (draw.one_in(2)) design.output = parse_format("12:rnd:sat");
    const Trial trial(build_netlist(design), draw);
    const tb::Checker checker(trial.netlist, trial.weights);
    if (!tb::VectorChecker::suits(checker) || trial.samples.size() > trial.plan.length()) continue;
    const Codes others = draw.weights(design);
    const bool is_wrong = trial.outputs_with(others) != trial.outputs_with(trial.weights.codes);
    faults += is_wrong ? 1 : 0;
    EXPECT_EQ(trial.score_in_vectors(checker, others).has_value(), !is_wrong) << to_string(trial.netlist);
  }
}

}  // namespace
}  // namespace minfilt::test
