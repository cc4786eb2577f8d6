#include <gmock/gmock.h>

#include <cmath>

#include "models/algorithm/families.h"
#include "models/algorithm/noise.h"
#include "models/netlist/family.h"
#include "models/netlist/netlist.h"
#include "tests/support/draw.h"
#include "tests/support/oracle.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

Design square(const char* algorithm, int taps, int outputs, Nesting nesting = Nesting::Full) {
  Design design;
  design.algorithm = algorithm;
  design.taps = taps;
  design.outputs = outputs;
  design.vertical = Direction{taps, outputs};
  design.nesting = nesting;
  design.image = {taps + outputs + 2, taps + outputs + 1};
  return design;
}

detail::Algorithm algorithm_of(const Design& design) {
  return detail::make_algorithm(detail::completed(design));
}

double decibels(double ratio) {
  return 10 * std::log10(ratio);
}

TEST(Sfc, HasThePublishedProductsAndNoise) {
  struct Row {
    int taps, outputs, nested, joint;
    double noise;
  };
  for (const Row& row : {Row{3, 4, 49, 46, 4.4},
                         {3, 6, 100, 88, 3.2},
                         {3, 7, 144, 132, 4.1},
                         {5, 4, 100, 88, 2.9},
                         {5, 6, 196, 184, 4.2},
                         {7, 4, 196, 184, 4.3}}) {
    const detail::Algorithm nested = algorithm_of(square("sfc", row.taps, row.outputs));
    EXPECT_EQ(nested.multipliers(), row.nested);
    EXPECT_NEAR(decibels(detail::noise_gain(nested.matrices()).own_points), row.noise, 0.1);
    EXPECT_EQ(algorithm_of(square("sfc", row.taps, row.outputs, Nesting::Joint)).multipliers(), row.joint);
  }
}

TEST(Sfc, EveryBlockIsProvenAndOnlyAddsAndSubtracts) {
  for (int outputs = 1; outputs <= detail::kMostSfcOutputs; ++outputs) {
    for (int taps = 1; taps <= detail::kLongestSfcBlock; ++taps) {
      const detail::Algorithm block = detail::sfc_algorithm({taps}, outputs, 1);
      EXPECT_LE(block.multipliers(), taps * outputs);
      EXPECT_LE(detail::sfc_algorithm(detail::sfc_split(taps, outputs), outputs, 1).multipliers(), block.multipliers());
      for (const detail::Matrix* matrix : {&block.pre_adders(), &block.post_adders().front()}) {
        for (const detail::Row& row : matrix->rows) {
          for (const detail::Entry& entry : row) ASSERT_EQ(abs(entry.value), 1) << taps << " taps, " << outputs;
        }
      }
    }
  }
}

TEST(Sfc, TheJointFormEqualsCorrelationWithBlocksAndStrides) {
  Draw draw(1);
  Design strided = square("sfc", 6, 4, Nesting::Joint);
  strided.stride = 2;
  strided.vertical = Direction{5, 5, 1, {2, 3}};
  for (Design design : {square("sfc", 3, 6, Nesting::Joint), square("sfc", 3, 4, Nesting::Joint), strided}) {
    design.input = design.weight = {8, 0, true};
    design.share_adders = design.outputs == 4;
    const Codes weights = draw.weights(design);
    const Codes samples = draw.samples(design);
    EXPECT_EQ(simulate(build_netlist(design), weights, samples).outputs, correlate(design, samples, weights));
  }
}

TEST(NoiseGain, IsThatOfTheLiteratureAndTheSearchLowersIt) {
  const auto noise_of = [](const Design& design) { return detail::noise_gain(algorithm_of(design).matrices()); };
  EXPECT_DOUBLE_EQ(noise_of(square("direct", 3, 2)).own_points, 1);
  EXPECT_NEAR(decibels(noise_of(square("minimal", 3, 2)).own_points), 4.4, 0.05);
  EXPECT_NEAR(decibels(noise_of(square("minimal", 3, 2)).shared_point), 5.3, 0.05);
  Design design = square("toom-cook", 3, 4);
  EXPECT_NEAR(decibels(noise_of(design).own_points), 20.6, 0.05);
  EXPECT_NEAR(decibels(noise_of(design).shared_point), 41.8, 0.05);
  design.searches_points = true;
  EXPECT_LE(decibels(noise_of(design).own_points), 16.8);
}

TEST(Scaling, GivesEachMultiplierTheFinestPointThatCannotOverflow) {
  Design design;
  design.algorithm = "toom-cook";
  design.outputs = 4;
  design.coeff = design.preadd = parse_format("8");
  design.scaling.by_multiplier = true;
  std::vector<int> fractions;
  for (const Node& node : build_netlist(design).nodes) {
    EXPECT_FALSE(node.may_overflow) << node.name;
    if (node.kind == NodeKind::Coefficient) fractions.push_back(node.format.fraction);
  }
  // G's rows reach 1/4, 1/2, 1/2, 7/24, 7/24 and 1 of a 16-bit weight. A row of negative entries reaches past the top.
  EXPECT_THAT(fractions, testing::ElementsAre(-6, -8, -7, -7, -7, -8));
}

}  // namespace
}  // namespace minfilt::test
