#include <gtest/gtest.h>

#include "models/netlist/resources.h"
#include "tests/support/oracle.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

tb::Traffic some_traffic(Draw& draw) {
  return draw.one_in(2) ? tb::Traffic{0.3, 0.4} : tb::Traffic{};
}

Design direct_twin(const Design& design) {
  Design twin = design;
  twin.algorithm = "direct";
  twin.matrices.reset();
  twin.split.clear();
  if (twin.vertical) twin.vertical->split.clear();
  return twin;
}

TEST_P(EveryEngine, ExactFamiliesGiveDirectsFormatAndBits) {
  Draw draw(20);
  for (int i = 0; i < cases(900); ++i) {
    const Design design = draw.any_design(i % 2 == 0 ? 5 : kMaxSampleBits);
    const Netlist netlist = build_netlist(design);
    const Codes weights = draw.weights(design);
    const Codes samples = draw.samples(design);
    ASSERT_TRUE(netlist.lossless);
    ASSERT_EQ(to_string(netlist.output_format), to_string(build_netlist(direct_twin(design)).output_format))
        << to_string(netlist);
    ASSERT_EQ(simulate(netlist, weights, samples, some_traffic(draw)).outputs, correlate(design, samples, weights))
        << to_string(netlist);
  }
}

TEST(Families, ABareOutputWidthGetsDirectsBinaryPoint) {
  Draw draw(21);
  for (int i = 0; i < cases(300); ++i) {
    Design design = draw.any_design(8);
    design.output = parse_format("6:rnd");
    ASSERT_EQ(to_string(build_netlist(design).output_format),
              to_string(build_netlist(direct_twin(design)).output_format))
        << i;
  }
}

TEST_P(EveryEngine, LossyFamiliesEqualScFixInBitsAndOverflows) {
  Draw draw(22);
  for (int i = 0; i < cases(900); ++i) {
    const Netlist netlist = draw.any_lossy_netlist(i % 2 == 0 ? 5 : 12);
    const Design& design = netlist.design;
    const Codes weights = draw.weights(design);
    const Codes samples = draw.samples(design);
    const Simulated found = simulate(netlist, weights, samples, some_traffic(draw));
    const Expected expected = run_matrices_with_sc_fix(netlist, weights, samples);
    ASSERT_EQ(found.outputs, expected.outputs) << i << '\n' << to_string(netlist);
    for (const Stage stage : kStages) {
      ASSERT_EQ(found.overflows[stage], expected.overflows[stage]) << i << ' ' << to_string(stage) << '\n'
                                                                   << to_string(netlist);
    }
  }
}

TEST(Families, SharingKeepsTheMultipliersAndAddsNoAdder) {
  Draw draw(23);
  for (int i = 0; i < cases(500); ++i) {
    Design design = draw.any_design(8);
    design.share_adders = false;
    const Resources plain = count_resources(build_netlist(design));
    design.share_adders = true;
    const Netlist netlist = build_netlist(design);
    ASSERT_EQ(count_resources(netlist).multipliers, plain.multipliers);
    ASSERT_LE(count_resources(netlist).two_input_adders, plain.two_input_adders) << to_string(netlist);
  }
}

TEST(Families, ThePipelineChangesNoCountOfOperators) {
  Draw draw(24);
  for (int i = 0; i < cases(200); ++i) {
    Design design = draw.any_design(8);
    design.pipeline = Pipeline::None;
    const Resources none = count_resources(build_netlist(design));
    design.pipeline = Pipeline::Full;
    const Resources full = count_resources(build_netlist(design));
    ASSERT_EQ(full.two_input_adders, none.two_input_adders);
    ASSERT_EQ(full.multiplier_bits, none.multiplier_bits);
  }
}

// The line buffers have as few rows as they can, so this shows that they still keep the multipliers busy.
TEST_P(EveryEngine, AnImageTakesACycleATileOnceItsFirstRowsAreIn) {
  for (const auto& [outputs, stride] : std::vector<std::pair<int, int>>{{1, 1}, {2, 1}, {3, 1}, {4, 1}, {2, 2}}) {
    Design design;
    design.algorithm = "direct";
    design.outputs = outputs;
    design.stride = stride;
    design.vertical = design.across();
    design.image = {144, 288};
    const int step = outputs * stride;
    const int first_rows = design.vertical->span() * 288 / (step * step);
    const tb::Cycles cycles = simulate(build_netlist(design), Codes(9), Codes(144 * 288)).cycles;
    // Each row of tiles also refills the window.
    EXPECT_LE(cycles.total, first_rows + 144 / step * (288 / step + 2) + 10)
        << outputs << " outputs, stride " << stride;
  }
}

}  // namespace
}  // namespace minfilt::test
