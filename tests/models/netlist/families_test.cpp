#include <gmock/gmock.h>

#include "models/algorithm/signed_digits.h"
#include "models/netlist/evaluate.h"
#include "models/netlist/resources.h"
#include "models/netlist/worst_case.h"
#include "tests/support/draw.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

Design filter(const std::string& algorithm, int taps, int outputs = 2) {
  Design design;
  design.algorithm = algorithm;
  design.taps = taps;
  design.outputs = outputs;
  return design;
}

Design square(Design design, Nesting nesting = Nesting::Full) {
  design.vertical = design.across();
  design.nesting = nesting;
  design.image = {32, 100};
  return design;
}

Design shared(Design design) {
  design.share_adders = true;
  return design;
}

Resources cost(const Design& design) {
  return count_resources(build_netlist(design));
}

int additions(const Design& design, Stage stage) {
  int count = 0;
  for (const Node& node : build_netlist(design).nodes) {
    if (node.kind == NodeKind::Adder && node.stage == stage) count += static_cast<int>(node.operands.size()) - 1;
  }
  return count;
}

TEST(SignedDigits, AddUpAndNeverStandSideBySide) {
  for (int eighths = -600; eighths <= 600; ++eighths) {
    const detail::Rational constant = detail::Rational(eighths) / 8;
    detail::Rational sum = 0;
    int previous = 100;
    for (const detail::SignedDigit& digit : detail::signed_digits(constant)) {
      sum += detail::scaled(digit.negative ? -1 : 1, digit.exponent);
      ASSERT_LT(digit.exponent + 1, std::exchange(previous, digit.exponent));
    }
    ASSERT_EQ(sum, constant);
  }
}

TEST(Counts, MinimalTakesOneMultiplierMoreThanTapsForEachBlock) {
  for (int taps = 1; taps <= 40; ++taps) EXPECT_EQ(cost(filter("minimal", taps)).multipliers, taps + (taps + 2) / 3);
}

TEST(Counts, FoldingTakesOneMultiplierForEachPair) {
  EXPECT_EQ(cost(filter("symmetric", 11)).multipliers, 12);
  EXPECT_EQ(cost(filter("symmetric", 10, 1)).multipliers, 5);
  EXPECT_EQ(cost(square(filter("symmetric", 5))).multipliers, 4 * 9);
}

TEST(Counts, ToomCookTakesTheFewestMultipliersThatAnyAlgorithmCan) {
  for (int outputs = 1; outputs <= 8; ++outputs) {
    for (int taps = 1; taps <= 13 - outputs; ++taps) {
      EXPECT_EQ(cost(filter("toom-cook", taps, outputs)).multipliers, outputs + taps - 1) << outputs << ", " << taps;
    }
  }
}

TEST(Counts, ToomCookPaysForItsConstantsAndItsThirds) {
  Design design = filter("toom-cook", 3, 4);
  EXPECT_EQ(additions(design, Stage::Preadd), 18);  // There are six rows of four digits, as 5 is 4 + 1.
  EXPECT_EQ(cost(design).dividers, 4);
  EXPECT_THAT(to_string(build_netlist(design)), HasSubstr("c1: Q15.3 = (-w0 - w1 - w2) / 8\n"));
  design.coeff = parse_format("Q16.8");
  EXPECT_EQ(cost(design).dividers, 0);
  EXPECT_THAT(to_string(build_netlist(design)), HasSubstr("c1: Q16.8 = (-w0 - w1 - w2) / 6 "));
}

// The adders are those of Parhi's "VLSI Digital Signal Processing Systems", chapter 9.
TEST(Counts, FastFirStructuresHaveThePublishedOperators) {
  struct Published {
    int taps, outputs, multipliers, adders_around;
  };
  for (const Published& row :
       {Published{12, 2, 18, 4}, {12, 3, 24, 10}, {12, 4, 27, 20}, {12, 6, 36, 42}, {16, 8, 54, 76}}) {
    const Resources found = cost(filter("ffa", row.taps, row.outputs));
    const int subfilters = row.multipliers / (row.taps / row.outputs);
    EXPECT_EQ(found.multipliers, row.multipliers);
    EXPECT_EQ(found.two_input_adders, row.adders_around + row.multipliers - subfilters) << row.outputs;
    EXPECT_GT(found.delay_bits, 0);
  }
}

TEST(Counts, AStrideComputesNoDiscardedOutput) {
  for (const auto& [algorithm, multipliers] :
       std::map<std::string, int>{{"direct", 14}, {"symmetric", 8}, {"minimal", 10}, {"toom-cook", 9}, {"ffa", 11}}) {
    Design design = filter(algorithm, 7);
    design.stride = 2;  // The phases have 4 and 3 taps.
    EXPECT_EQ(cost(design).multipliers, multipliers) << algorithm;
  }
}

TEST(Counts, NestingSquaresTheMultipliers) {
  const std::map<int, int> published{{3, 16}, {5, 49}, {7, 100}, {9, 144}, {11, 225}};
  for (const auto& [taps, multipliers] : published)
    EXPECT_EQ(cost(square(filter("minimal", taps))).multipliers, multipliers);
  EXPECT_EQ(cost(square(filter("toom-cook", 3, 4))).multipliers, 36);
  EXPECT_EQ(cost(square(filter("minimal", 5), Nesting::Rows)).multipliers, 2 * 5 * 7);
  EXPECT_EQ(additions(square(filter("minimal", 3)), Stage::Preadd), 32);
  EXPECT_EQ(additions(square(filter("minimal", 3)), Stage::Sum), 24);
  EXPECT_EQ(cost(square(filter("minimal", 3))).line_buffer_bits, 4 * 100 * 16);
}

TEST(Counts, SharingTradesAddersForDelays) {
  const Resources nine = cost(shared(filter("minimal", 9)));
  EXPECT_EQ(nine.multipliers, 12);
  EXPECT_EQ(nine.two_input_adders, 18);
  EXPECT_EQ(nine.delay_bits, 4 * 3 * 17);  // The first block's operands are the last one's, three beats later.
  EXPECT_EQ(cost(shared(filter("minimal", 300))).two_input_adders, 6 + 400);
  EXPECT_EQ(additions(shared(square(filter("minimal", 3))), Stage::Preadd), 24);
  EXPECT_EQ(additions(shared(filter("toom-cook", 3, 4)), Stage::Sum), 10);  // Lavin and Gray count the same.
}

TEST(Families, RefuseWhatTheyCannotDo) {
  const auto refusal = [](Design design, void (*change)(Design&)) {
    change(design);
    return error_from([&] { build_netlist(design); });
  };
  const Design toom = filter("toom-cook", 3);
  EXPECT_THAT(refusal(toom,
                      [](Design& d) {
                        d.points = {{0}, {1, 2}, {2, 4}};
                      }),
              HasSubstr("the point 2/4 is repeated"));
  EXPECT_THAT(refusal(toom, [](Design& d) { d.points = {{0}, {1}}; }), HasSubstr("needs 3 finite points"));
  EXPECT_THAT(refusal(toom, [](Design& d) { d.taps = 100; }), HasSubstr("split the filter"));
  EXPECT_THAT(refusal({}, [](Design& d) { d.points = {{0}}; }), HasSubstr("belong to the toom-cook"));
  EXPECT_THAT(refusal(filter("ffa", 3), [](Design& d) { d.outputs = 5; }), HasSubstr("2, 3, 4, 6"));
  EXPECT_THAT(refusal(filter("ffa", 3), [](Design& d) { d.split = {3}; }), HasSubstr("has no blocks"));
  EXPECT_THAT(refusal(square({}), [](Design& d) { d.image.rows = 2; }), HasSubstr("smaller than the kernel"));
  EXPECT_THAT(error_from([] {
                detail::compute_coefficients(build_netlist(filter("symmetric", 3)), {1, 2, 3});
              }),
              HasSubstr("folded for symmetric weights"));
}

TEST(Families, ThoseThatGiveAnyNumberOfOutputsAreNamedAsRemedies) {
  for (const int outputs : {1, 5}) {
    for (const char* remedy : {"direct", "toom-cook", "symmetric"}) {
      EXPECT_EQ(build_netlist(filter(remedy, 3, outputs)).lanes(), outputs);
      for (const char* family : {"minimal", "ffa"})
        EXPECT_THAT(error_from([&] { build_netlist(filter(family, 3, outputs)); }), HasSubstr(remedy));
    }
  }
}

TEST(WorstCase, EveryWidthHolds) {
  Draw draw(27);
  for (int i = 0; i < cases(150); ++i) {
    const Netlist netlist = i % 2 == 0 ? draw.any_lossy_netlist(10) : build_netlist(draw.any_design(10));
    for (const detail::DrivenWire& wire : detail::find_worst_case(netlist, draw.weights(netlist.design)).wires) {
      ASSERT_TRUE(wire.held) << netlist.nodes[wire.node].name << " in\n" << to_string(netlist);
    }
  }
}

TEST(WorstCase, EveryExactWidthIsNeeded) {
  Design strided = filter("minimal", 11);
  strided.stride = 2;
  for (Design design : {filter("minimal", 11), shared(filter("minimal", 9)), strided, filter("symmetric", 8),
                        filter("toom-cook", 7), shared(filter("toom-cook", 3, 6)), filter("ffa", 12, 6),
                        square(filter("minimal", 5)), square(filter("toom-cook", 3, 4))}) {
    for (const Pipeline pipeline : {Pipeline::Stage, Pipeline::Full}) {
      design.pipeline = pipeline;
      const Netlist netlist = build_netlist(design);
      for (const detail::DrivenWire& wire : detail::find_worst_case(netlist, Codes(design.weight_count())).wires) {
        const Node& node = netlist.nodes[wire.node];
        ASSERT_EQ(wire.bits_with_any_weights, node.format.width)
            << node.name << " of " << design.algorithm << design.taps;
      }
    }
  }
}

}  // namespace
}  // namespace minfilt::test
