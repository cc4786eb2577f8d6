#include "models/netlist/netlist.h"

#include <gmock/gmock.h>

#include "models/netlist/resources.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

Design design_of(const std::string& algorithm, int taps, Pipeline pipeline = Pipeline::Stage) {
  Design design;
  design.algorithm = algorithm;
  design.taps = taps;
  design.pipeline = pipeline;
  return design;
}

struct Published {
  int taps;
  int multipliers;
  std::map<int, int> adders;
  int two_input_adders;
};

TEST(Netlist, HasThePublishedResources) {
  const std::vector<Published> table{{3, 4, {{2, 4}, {3, 2}}, 8},
                                     {5, 7, {{2, 6}, {5, 2}}, 14},
                                     {7, 10, {{2, 8}, {3, 6}}, 20},
                                     {9, 12, {{2, 12}, {3, 8}}, 28},
                                     {11, 15, {{2, 16}, {3, 6}, {4, 2}}, 34}};
  for (const Published& row : table) {
    SCOPED_TRACE(row.taps);
    const Resources minimal = count_resources(build_netlist(design_of("minimal", row.taps)));
    EXPECT_EQ(minimal.multipliers, row.multipliers);
    EXPECT_EQ(minimal.adders, row.adders);
    EXPECT_EQ(minimal.two_input_adders, row.two_input_adders);

    const Resources trees = count_resources(build_netlist(design_of("minimal", row.taps, Pipeline::Full)));
    EXPECT_EQ(trees.adders, (std::map<int, int>{{2, row.two_input_adders}}));

    const Resources direct = count_resources(build_netlist(design_of("direct", row.taps)));
    EXPECT_EQ(direct.multipliers, 2 * row.taps);
    EXPECT_EQ(direct.adders, (std::map<int, int>{{row.taps, 2}}));
  }
}

TEST(Netlist, CountsTheRegistersThatEachPipelinePlaces) {
  constexpr int kOperands = 4 * 17;
  constexpr int kProducts = 32 + 34 + 34 + 32;
  constexpr int kOutputs = 2 * 33;
  const Resources none = count_resources(build_netlist(design_of("minimal", 3, Pipeline::None)));
  EXPECT_EQ(none.window_bits, 4 * 16);
  EXPECT_EQ(none.coefficient_bits, 16 + 18 + 18 + 16);
  EXPECT_EQ(none.pipeline_bits, 0);

  Design staged = design_of("minimal", 3);
  EXPECT_EQ(count_resources(build_netlist(staged)).pipeline_bits, kOperands + kProducts + kOutputs);
  staged.multiplier_latency = 3;
  EXPECT_EQ(count_resources(build_netlist(staged)).pipeline_bits, kOperands + 3 * kProducts + kOutputs);
}

TEST(Netlist, IsAsDeepAsItsStages) {
  EXPECT_EQ(build_netlist(design_of("minimal", 11, Pipeline::None)).depth, 0);
  EXPECT_EQ(build_netlist(design_of("minimal", 5)).depth, 3);
  EXPECT_EQ(build_netlist(design_of("minimal", 11)).depth, 4);
  EXPECT_EQ(build_netlist(design_of("minimal", 11, Pipeline::Full)).depth, 1 + 1 + 2 + 2);
  EXPECT_EQ(build_netlist(design_of("direct", 11)).depth, 2);
  EXPECT_EQ(build_netlist(design_of("direct", 11, Pipeline::Full)).depth, 1 + 4);
}

TEST(Netlist, DumpsItsNodes) {
  const std::string text = to_string(build_netlist(design_of("minimal", 3, Pipeline::None)));
  EXPECT_THAT(text, HasSubstr("d0: int17 = x0 - x2\n"));
  EXPECT_THAT(text, HasSubstr("c2: Q17.1 = (w0 - w1 + w2) / 2\n"));
  EXPECT_THAT(text, HasSubstr("y1: int33 = p1 - p2 - p3\n"));
}

TEST(Netlist, VerifierNoticesAMissingRegister) {
  Netlist netlist = build_netlist(design_of("minimal", 3));
  NodeId& output = netlist.outputs.front();
  output = netlist.nodes[output].operands.front().node;
  EXPECT_THROW(detail::verify(netlist), std::logic_error);
}

TEST(Netlist, RefusesDesignsThatContradictThemselves) {
  const auto refusal = [](void (*change)(Design&)) {
    Design design;
    change(design);
    return error_from([&] { build_netlist(design); });
  };
  EXPECT_THAT(refusal([](Design& d) { d.algorithm = "minmal"; }), HasSubstr("did you mean 'minimal'"));
  EXPECT_THAT(refusal([](Design& d) { d.taps = 0; }), HasSubstr("1 to 8192"));
  EXPECT_THAT(refusal([](Design& d) { d.outputs = 3; }), HasSubstr("2 outputs a cycle"));
  EXPECT_THAT(refusal([](Design& d) { d.split = {3, 1}; }), HasSubstr("covers 4 taps"));
  EXPECT_THAT(refusal([](Design& d) { d.split = {4, -1}; }), HasSubstr("1, 2 or 3 taps"));
  EXPECT_THAT(refusal([](Design& d) { d.input.width = 33; }), HasSubstr("1 to 32 bits"));
  EXPECT_THAT(refusal([](Design& d) { d.multiplier_latency = -1; }), HasSubstr("0 to 16"));
}

}  // namespace
}  // namespace minfilt::test
