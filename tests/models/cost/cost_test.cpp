#include "models/cost/cost.h"

#include <gmock/gmock.h>

#include <cmath>

#include "models/circuit/layer.h"
#include "models/cost/cliff.h"
#include "models/cost/memories.h"
#include "models/layer/figures.h"
#include "models/netlist/resources.h"
#include "tests/support/draw.h"
#include "workbench/options/device_file.h"

namespace minfilt::test {
namespace {

Design design_of(const std::string& algorithm, int taps, const std::string& input, const std::string& weight) {
  Design design;
  design.algorithm = algorithm;
  design.taps = taps;
  design.input = parse_format(input).format;
  design.weight = parse_format(weight).format;
  return design;
}

cost::Cost cost_on(const std::string& device, Design design, const Codes& baked_weights = {}) {
  if (!baked_weights.empty()) design.baked_weights = std::make_shared<const Codes>(baked_weights);
  return cost::estimate(build_netlist(design), *workbench::built_in_device(device));
}

int64_t blocks_for_six(const std::string& device, const std::string& input, const std::string& weight) {
  return cost_on(device, design_of("direct", 3, input, weight)).usage.dsp;
}

cost::Cost cost_of_layer(const std::string& device, const LayerDesign& design) {
  return cost::estimate(circuit::build_circuit(build_layer(design)), *workbench::built_in_device(device));
}

TEST(Cost, ALayerOfOneChannelHasAFiltersArithmetic) {
  const Design filter = design_of("minimal", 11, "int12", "int10");
  const cost::Cost layer = cost_of_layer("asic", {{1, 1, 1, 1, {}, {100, 11}}, filter, 0, 0, {}, {}});
  for (const cost::Part part : {cost::Part::MultiplierBit, cost::Part::AdderBit, cost::Part::CompressorBit})
    EXPECT_EQ(layer.parts[part], cost_on("asic", filter).parts[part]);
}

TEST(Cost, ALayersMultipliersGrowWithItsParallelChannelsAndItsMemoriesDoNot) {
  LayerDesign design{{8, 8, 1, 2, {32, 3}, {32, 3}}, design_of("minimal", 3, "int12", "int10"), 2, 2, {}, {}};
  const cost::Cost small = cost_of_layer("asic", design);
  EXPECT_EQ(cost_of_layer("xc7", design).usage.dsp, 2 * 2 * 16);
  design.parallel_outputs = 4;
  const cost::Cost large = cost_of_layer("asic", design);
  EXPECT_EQ(large.parts[cost::Part::MultiplierBit], 2 * small.parts[cost::Part::MultiplierBit]);
  EXPECT_LT(large.parts[cost::Part::AdderBit], 2 * small.parts[cost::Part::AdderBit]);
  EXPECT_EQ(large.memory_bits, small.memory_bits);
}

TEST(Cost, ALayersMemoriesAreThoseOfItsFigures) {
  for (int seed = 0; seed < cases(100); ++seed) {
    const Layer layer = Draw(seed).layer(12, true);
    const circuit::Circuit built = circuit::build_circuit(layer);
    const auto is_a_live_buffer = [&built](const circuit::Signal& signal) {
      return signal.op == circuit::Op::Memory && signal.is_live && !built.memory_of(signal).has_contents;
    };
    // A window that only ever sees padding needs no line buffers.
    const bool reads_pixels = std::any_of(built.signals.begin(), built.signals.end(), is_a_live_buffer);
    EXPECT_EQ(cost::estimate(built, *workbench::built_in_device("xc7")).memory_bits,
              reads_pixels ? count_figures(layer).buffer_bits() : count_figures(layer).coefficient_memory_bits)
        << seed;
  }
}

// These counts are Yosys's, for memories with one port to write and one to read.
TEST(Cost, BlockRamsHaveFixedShapes) {
  const auto blocks = [](int words, int bits, const char* device = "xc7") {
    return cost::map_memory({words}, bits, *workbench::built_in_device(device)).blocks;
  };
  EXPECT_EQ(blocks(64, 36), 0);
  EXPECT_EQ(blocks(128, 36), 1);
  EXPECT_EQ(blocks(512, 37), 2);
  EXPECT_EQ(blocks(1280, 12), 2);
  EXPECT_EQ(blocks(16384, 1), 1);
  EXPECT_EQ(blocks(1280, 12, "ecp5"), 2);
}

TEST(Cost, AFactorOneBitTooWideTakesMoreBlocks) {
  EXPECT_EQ(blocks_for_six("xc7", "int25", "int18"), 6);
  EXPECT_EQ(blocks_for_six("xc7", "int18", "int25"), 6);
  EXPECT_EQ(blocks_for_six("xc7", "int26", "int18"), 12);
  EXPECT_EQ(blocks_for_six("xc7", "int25", "int19"), 12);
  EXPECT_EQ(blocks_for_six("xc7", "uint25", "uint17"), 12);
  EXPECT_EQ(blocks_for_six("xcup", "int27", "int18"), 6);
  EXPECT_EQ(blocks_for_six("versal", "int27", "int24"), 6);
  EXPECT_EQ(blocks_for_six("versal", "int27", "int25"), 12);
  EXPECT_EQ(blocks_for_six("ecp5", "uint18", "uint18"), 6);
  EXPECT_EQ(blocks_for_six("ecp5", "int20", "int20"), 24);
  EXPECT_EQ(blocks_for_six("ice40", "int16", "int18"), 12);
  EXPECT_EQ(blocks_for_six("asic", "int16", "int16"), 0);
}

TEST(Cost, SmallMultipliersShareACycloneBlock) {
  EXPECT_EQ(blocks_for_six("cyclone5", "int9", "int9"), 2);
  EXPECT_EQ(blocks_for_six("cyclone5", "int18", "int19"), 3);
  EXPECT_EQ(blocks_for_six("cyclone5", "int19", "int19"), 6);
}

TEST(Cost, OneBitOverAnEcp5BlockGoesIntoLogic) {
  const cost::Cost fits = cost_on("ecp5", design_of("direct", 3, "int18", "int18"));
  const cost::Cost over = cost_on("ecp5", design_of("direct", 3, "int19", "int18"));
  EXPECT_EQ(over.usage.dsp, fits.usage.dsp);
  EXPECT_GT(over.usage.logic, fits.usage.logic + 6 * 18);
}

TEST(Cost, MinimalThreeLosesItsLeadAt18Bits) {
  for (const char* device : {"xc7", "ecp5"}) {
    for (int bits = 8; bits <= 18; ++bits) {
      const std::string format = "int" + std::to_string(bits);
      EXPECT_EQ(cost_on(device, design_of("minimal", 3, format, format)).usage.dsp, bits < 18 ? 4 : 6)
          << device << bits;
    }
  }
}

TEST(Cost, ABlockAbsorbsItsPreAdderAndRegisters) {
  Design design = design_of("minimal", 3, "int16", "int16");
  const cost::Cost absorbed = cost_on("xcup", design);
  const cost::Cost plain = cost_on("ecp5", design);
  EXPECT_EQ(absorbed.absorbed_adders, 4);
  // The terms are the four operands, coefficients and products.
  EXPECT_EQ(absorbed.absorbed_register_bits, 4 * 17 + (16 + 18 + 18 + 16) + (32 + 34 + 34 + 32));
  EXPECT_EQ(plain.absorbed_adders + plain.absorbed_register_bits, 0);
  EXPECT_EQ(plain.usage.register_bits, absorbed.usage.register_bits + absorbed.absorbed_register_bits);
  EXPECT_EQ(cost_on("xc7", design).absorbed_adders, 0) << "Yosys only adds in a block, and ahead of the wider factor";

  design.preadd = parse_format("int16:sat");
  EXPECT_EQ(cost_on("xcup", design).absorbed_adders, 0) << "a block's pre-adder cannot saturate";
  EXPECT_EQ(cost_on("ice40", design_of("minimal", 3, "int8", "int8")).absorbed_adders, 0);
}

TEST(Cost, BakedZerosAndPowersOfTwoNeedNoMultiplier) {
  const Design design = design_of("direct", 4, "int12", "int12");
  EXPECT_EQ(cost_on("xc7", design, {0, 64, -1, 77}).usage.dsp, 2);
  EXPECT_LT(cost_on("asic", design, {5, 64, -9, 77}).usage.area, cost_on("asic", design).usage.area / 2);
}

TEST(Cost, EnergyFollowsThePublishedFigureOfAMultiplier) {
  Design design = design_of("direct", 1, "int32", "int32");
  design.pipeline = Pipeline::None;
  EXPECT_NEAR(cost_on("asic", design).energy_per_output, 3.1 + 32 * 0.009, 0.15);
}

TEST(Cost, RegistersShortenTheLongestStage) {
  Design design = design_of("minimal", 11, "int12", "int12");
  const cost::Cost staged = cost_on("asic", design);
  EXPECT_EQ(staged.deepest_wire.front(), 'p');
  design.pipeline = Pipeline::None;
  EXPECT_GT(cost_on("asic", design).logic_depth, staged.logic_depth);
  EXPECT_EQ(cost_on("asic", design).deepest_wire.front(), 'y');
  design.pipeline = Pipeline::Full;
  EXPECT_EQ(cost_on("xc7", design).logic_depth, 1);
}

TEST(Cost, AnyDesignHasSaneFiguresAndTrueAdviceOnEveryDevice) {
  int remedies = 0;
  for (int seed = 0; seed < 42; ++seed) {
    Draw draw(seed);
    const Netlist netlist = seed % 2 == 0 ? draw.any_lossy_netlist(24) : build_netlist(draw.exact_design(28));
    const Resources resources = count_resources(netlist);
    for (const workbench::BuiltInDevice& each : workbench::built_in_devices()) {
      SCOPED_TRACE(std::string(each.name) + ", seed " + std::to_string(seed));
      const cost::Device& device = *workbench::built_in_device(each.name);
      const cost::Cost cost = cost::estimate(netlist, device);
      EXPECT_GT(cost.usage.area, cost.usage.logic);
      EXPECT_GE(cost.memory_bits, resources.line_buffer_bits);
      EXPECT_TRUE(std::isfinite(cost.energy_per_output) && cost.energy_per_output > 0);
      EXPECT_THAT(cost.parts.values, testing::Each(testing::Ge(0)));
      const std::optional<cost::Cliff> cliff = cost::find_cliff(netlist, device, draw.weights(netlist.design));
      if (!cliff || !cliff->by_rounding) continue;
      Design advised = netlist.design;
      for (const auto& [stage, format] : cliff->by_rounding->changes)
        advised.spec(stage) =
            parse_format(advised.scaling.by_multiplier ? std::to_string(format.width) : to_string(format));
      EXPECT_EQ(cost::estimate(build_netlist(advised), device).usage.dsp, cliff->by_rounding->usage.dsp);
      EXPECT_LT(std::pair(cliff->by_rounding->usage.dsp, cliff->by_rounding->usage.logic),
                std::pair(cost.usage.dsp, cost.usage.logic));
      ++remedies;
    }
  }
  EXPECT_GT(remedies, 20);
}

// A Cyclone V block holds three products of 9 x 9 bits, or two of 18 x 18. Three fit in one, and four take two anyway.
TEST(Cliffs, APartOfABlockIsNoSaving) {
  const cost::Device& device = *workbench::built_in_device("cyclone5");
  EXPECT_FALSE(cost::find_cliff(build_netlist(design_of("minimal", 3, "int8", "int8")), device, {1, 2, 3}));
  const std::optional<cost::Cliff> cliff =
      cost::find_cliff(build_netlist(design_of("minimal", 2, "int9", "int9")), device, {1, 2});
  ASSERT_TRUE(cliff && cliff->by_rounding && cliff->by_narrowing);
  EXPECT_EQ(cliff->by_rounding->usage.dsp, 1);
  EXPECT_EQ(cliff->by_narrowing->usage.dsp, 1);
}

}  // namespace
}  // namespace minfilt::test
