#include <gmock/gmock.h>

#include "models/fast/instruction_sets.h"
#include "models/fast/layer_machine.h"
#include "models/layer/figures.h"
#include "tb/drivers/kernel.h"
#include "tb/drivers/layer_engine.h"
#include "tests/support/draw.h"
#include "tests/support/errors.h"
#include "tests/support/oracle.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// Convolves by ONNX's definition, with no tiles, in the layer's output format.
Outputs convolve_plainly(const Layer& layer, const LayerWeights& weights, const Codes& image) {
  const LayerShape& shape = layer.shape;
  const Design& design = layer.slice.design;
  const int fraction = layer.slice.output_format.fraction;
  const auto aligned = [fraction](Int128 code, int from) { return code * (Int128{1} << (fraction - from)); };
  Outputs outputs;
  for (int64_t index = 0; index < shape.output_count(); ++index) {
    const int64_t output = index / shape.positions();
    Int128 sum = 0;
    for (int term = 0; term < shape.inputs_of_a_group() * shape.kernel_size(); ++term) {
      const int64_t channel =
          output / shape.outputs_of_a_group() * shape.inputs_of_a_group() + term / shape.kernel_size();
      const int64_t row = index % shape.positions() / shape.across.outputs() * shape.down.stride +
                          term % shape.kernel_size() / shape.across.taps * shape.down.dilation -
                          shape.down.padding_before;
      const int64_t column = index % shape.across.outputs() * shape.across.stride +
                             term % shape.across.taps * shape.across.dilation - shape.across.padding_before;
      if (row < 0 || row >= shape.down.size || column < 0 || column >= shape.across.size) continue;
      sum += Int128{image[(channel * shape.down.size + row) * shape.across.size + column]} *
             weights.kernels[output * shape.inputs_of_a_group() * shape.kernel_size() + term];
    }
    const std::optional<Format>& bias = layer.slice.channels.value().bias;
    outputs.push_back(aligned(sum, design.input.fraction + design.weight.fraction) +
                      (bias ? aligned(weights.bias[output], bias->fraction) : 0));
  }
  return outputs;
}

tb::LayerSimulation run_in_vectors(const Layer& layer, const LayerWeights& weights, const Codes& images) {
  const size_t count = images.size() / layer.shape.input_count();
  tb::LayerSimulation result{Outputs(count * layer.shape.output_count()), count_figures(layer).cycles, {}};
  fast::LayerMachine machine = fast::LayerMachine(layer, weights).clone();
  result.overflows.stages[Stage::Coeff] = machine.coefficient_overflows();
  for (size_t i = 0; i < count; ++i)
    machine.run(&images[i * layer.shape.input_count()], &result.outputs[i * layer.shape.output_count()],
                result.overflows);
  return result;
}

std::vector<uint64_t> counts_of(const LayerOverflows& overflows) {
  std::vector<uint64_t> counts{overflows.accumulator};
  for (const Stage stage : kStages) counts.push_back(overflows.stages[stage]);
  return counts;
}

LayerDesign second_layer_of_lenet() {
  LayerDesign design;
  design.shape = {6, 16, 1, 2, {14, 5}, {14, 5}};
  return design;
}

TEST(Layer, ExactLayersEqualPlainConvolution) {
  for (int seed = 0; seed < cases(300); ++seed) {
    Draw draw(seed);
    const Layer layer = draw.layer(seed % 3 == 0 ? 32 : 10, false);
    const LayerWeights weights = draw.weights(layer);
    const Codes image = draw.codes(layer.slice.design.input, layer.shape.input_count());
    ASSERT_EQ(run_in_vectors(layer, weights, image).outputs, convolve_plainly(layer, weights, image)) << seed;
  }
}

TEST(Layer, LossyLayersEqualScFixOnEveryInstructionSet) {
  for (int seed = 0; seed < cases(100); ++seed) {
    Draw draw(seed);
    const Layer layer = draw.layer(seed % 4 == 0 ? 32 : 12, true);
    const LayerWeights weights = draw.weights(layer);
    const Codes image = draw.codes(layer.slice.design.input, layer.shape.input_count());
    const Outputs expected = run_layer_with_sc_fix(layer, weights, image);
    for (auto set = fast::instruction_sets().rbegin(); set != fast::instruction_sets().rend(); ++set) {
      fast::use_instruction_set(*set);
      ASSERT_EQ(run_in_vectors(layer, weights, image).outputs, expected) << seed << " on " << *set;
    }
  }
}

TEST(Layer, BothEnginesGiveEqualBitsCyclesAndOverflows) {
  uint64_t accumulator_overflows = 0;
  for (int seed = 1000; seed < 1000 + cases(200); ++seed) {
    Draw draw(seed);
    const Layer layer = draw.layer(seed % 4 == 0 ? 32 : 12, seed % 5 != 0);
    const LayerWeights weights = draw.weights(layer);
    const Codes images = draw.codes(layer.slice.design.input, 2 * layer.shape.input_count());
    const bool is_disturbed = seed % 3 == 0;
    const tb::LayerSimulation quick = run_in_vectors(layer, weights, images);
    const tb::LayerSimulation clocked =
        tb::simulate_systemc(layer, weights, images, is_disturbed ? tb::Traffic{0.3, 0.4} : tb::Traffic{}, seed);
    ASSERT_EQ(clocked.outputs, quick.outputs) << seed;
    ASSERT_EQ(counts_of(clocked.overflows), counts_of(quick.overflows)) << seed;
    accumulator_overflows += quick.overflows.accumulator;
    if (is_disturbed) continue;
    ASSERT_EQ(clocked.cycles.total, quick.cycles.total) << seed;
    ASSERT_EQ(clocked.cycles.latency, quick.cycles.latency) << seed;
  }
  EXPECT_GT(accumulator_overflows, 0);
}

TEST(Layer, BankedLineBuffersServeEveryGeometryInTheCyclesOfTheSchedule) {
  for (int seed = 0; seed < cases(200); ++seed) {
    Draw draw(seed);
    const Layer layer = build_layer(draw.wide_layer());
    const LayerWeights weights = draw.weights(layer);
    const Codes image = draw.codes(layer.slice.design.input, layer.shape.input_count());
    const Outputs expected = convolve_plainly(layer, weights, image);
    const tb::Kernel kernel;
    const std::unique_ptr<tb::ClockedLayer> clocked = tb::ClockedLayer::create(layer, weights);
    // A slow sink lets the source fill the line buffers to the brim.
    ASSERT_EQ(clocked->run(image, {0, 0.7}, seed).outputs, expected) << seed;
    const tb::LayerSimulation smooth = clocked->run(image, {}, seed);
    ASSERT_EQ(smooth.outputs, expected) << seed;
    ASSERT_EQ(smooth.cycles.total, count_figures(layer).cycles.total) << seed;
  }
}

TEST(Layer, ManyTilesAndChannelsPassInSeveralBlocks) {
  Draw draw(1);
  LayerDesign design;
  design.shape = {66, 38, 2, 2, {23, 3, 1, 1, 1, 1}, {29, 3, 1, 2, 2, 0}};
  design.tile.input = design.tile.weight = {8, 0, true};
  design.bias = {20, 0, true};
  for (const char* product : {"exact", "int24"}) {
    design.tile.product = parse_format(product);
    design.tile.algorithm = design.tile.product.kind == FormatSpec::Kind::Exact ? "minimal" : "direct";
    const Layer layer = build_layer(design);
    const LayerWeights weights = draw.weights(layer);
    const Codes image = draw.codes(design.tile.input, layer.shape.input_count());
    EXPECT_EQ(run_in_vectors(layer, weights, image).outputs, convolve_plainly(layer, weights, image)) << product;
  }
}

/// The widths cross each border between the kinds of lanes: pairs with short and with long sums, 32 bits, and 64.
TEST_P(EveryInstructionSet, ALayersExtremeCodesFitEveryKindOfLane) {
  Draw draw(2);
  LayerDesign design;
  design.shape = {37, 7, 1, 2, {5, 3, 1, 1, 1, 1}, {9, 3, 1, 1, 1, 0}};
  for (const auto& [input, weight] :
       {std::pair{8, 8}, {11, 12}, {12, 12}, {14, 9}, {15, 5}, {16, 9}, {8, 16}, {16, 16}}) {
    design.tile.input = {input, 0, true};
    design.tile.weight = {weight, 0, true};
    for (const char* algorithm : {"direct", "minimal"}) {
      design.tile.algorithm = algorithm;
      const Layer layer = build_layer(design);
      const LayerWeights lowest{Codes(layer.shape.weight_count(), detail::lowest_code(design.tile.weight)), {}};
      const Codes darkest(layer.shape.input_count(), detail::lowest_code(design.tile.input));
      EXPECT_EQ(run_in_vectors(layer, lowest, darkest).outputs, convolve_plainly(layer, lowest, darkest)) << input;
      const LayerWeights weights = draw.weights(layer);
      const Codes image = draw.codes(design.tile.input, layer.shape.input_count());
      EXPECT_EQ(run_in_vectors(layer, weights, image).outputs, convolve_plainly(layer, weights, image)) << input;
    }
  }
}

TEST(Layer, ALargeImageAndAnyRangeOfItsTilesEqualPlainConvolution) {
  Draw draw(3);
  LayerDesign design;
  design.shape = {1, 1, 1, 2, {261, 3, 1, 2, 2, 1}, {259, 3, 1, 1, 1, 1}};
  const Layer layer = build_layer(design);
  const LayerWeights weights = draw.weights(layer);
  const Codes image = draw.codes(layer.slice.design.input, layer.shape.input_count());
  const Outputs expected = convolve_plainly(layer, weights, image);
  EXPECT_EQ(run_in_vectors(layer, weights, image).outputs, expected);
  const fast::LayerMachine machine(layer, weights);
  Outputs outputs(expected.size());
  LayerOverflows overflows;
  for (const fast::TileRange tiles : {fast::TileRange{777}, {0, 5}, {5, 777}})
    machine.run(tiles, image.data(), outputs.data(), overflows);
  EXPECT_EQ(outputs, expected);
}

TEST(Layer, CountsMoreOverflowsInOnePassThanALaneOf16BitsHolds) {
  LayerDesign design;
  design.shape = {3000, 1, 1, 1, {1, 1}, {34, 3}};
  design.tile.input = design.tile.weight = {8, 0, true};
  design.tile.algorithm = "direct";
  design.tile.outputs = 1;
  design.tile.preadd = parse_format("int4:sat");
  const Layer layer = build_layer(design);
  const LayerWeights weights{Codes(layer.shape.weight_count(), 1), {}};
  EXPECT_EQ(run_in_vectors(layer, weights, Codes(layer.shape.input_count(), 100)).overflows.total(), 3000 * 32 * 3);
}

TEST(Layer, FullScaleDataFillsTheExactOutputFormatOfEveryAlgorithm) {
  LayerDesign design = second_layer_of_lenet();
  design.tile.input = design.tile.weight = {8, 0, true};
  for (const char* algorithm : {"direct", "minimal", "toom-cook", "ffa"}) {
    design.tile.algorithm = algorithm;
    const Layer layer = build_layer(design);
    EXPECT_EQ(layer.slice.output_format, (Format{23, 0, true})) << algorithm;
    const LayerWeights weights{Codes(layer.shape.weight_count(), -128), {}};
    EXPECT_EQ(run_in_vectors(layer, weights, Codes(layer.shape.input_count(), -128)).outputs,
              Outputs(layer.shape.output_count(), 150 * 128 * 128));
  }
}

TEST(Layer, TheAccumulatorConvertsOnceForEachPass) {
  LayerDesign design;
  design.shape = {3, 1, 1, 1, {}, {1, 1}};
  design.tile.algorithm = "direct";
  design.accumulator = parse_format("int4:sat");
  const auto run = [&design](int parallel) {
    design.parallel_inputs = parallel;
    return tb::simulate_systemc(build_layer(design), {{1, 1, 1}, {}}, {6, 6, -6});
  };
  EXPECT_EQ(run(3).outputs, Outputs{6});
  EXPECT_EQ(run(1).outputs, Outputs{1});
  EXPECT_EQ(run(1).overflows.accumulator, 1);
}

TEST(Layer, LenetsSecondConvolutionTakesThePublishedMultipliers) {
  const auto for_a_position = [](const char* algorithm, Nesting nesting) {
    LayerDesign design = second_layer_of_lenet();
    design.tile.algorithm = algorithm;
    design.tile.nesting = nesting;
    const LayerFigures figures = count_figures(build_layer(design));
    EXPECT_EQ(figures.direct_multipliers, 2400 * figures.tile_outputs);
    return figures.resources.multipliers / static_cast<double>(figures.tile_outputs);
  };
  EXPECT_EQ(for_a_position("direct", Nesting::Full), 2400);
  EXPECT_EQ(for_a_position("minimal", Nesting::Rows), 1680);
  EXPECT_EQ(for_a_position("minimal", Nesting::Full), 1176);
}

TEST(Layer, PreAddersAreSharedByOutputsAndPostAddersByInputs) {
  LayerDesign design;
  design.shape = {8, 8, 1, 1, {}, {64, 3}};
  design.parallel_inputs = 4;
  design.parallel_outputs = 2;
  const LayerFigures figures = count_figures(build_layer(design));
  EXPECT_EQ(figures.resources.multipliers, 4 * 2 * 4);
  // An input has four pre-adders. An output has two post-adders, and four accumulators of five inputs.
  EXPECT_EQ(figures.resources.adders, (std::map<int, int>{{2, 4 * 4}, {3, 2 * 2}, {5, 2 * 4}}));
  // Two blocks of two beats fill the first window; then 31 tiles take 8 steps each, behind the memories' register, a
  // window and four stages.
  EXPECT_EQ(figures.cycles.total, 2 * 2 + 31 * 8 + 6);
  EXPECT_DOUBLE_EQ(figures.utilization, 248.0 / 258);
  // Three blocks are buffered, so each of the two banks holds two.
  EXPECT_EQ(figures.resources.line_buffer_bits, 2 * 2 * 2 * 8 * 16);
  EXPECT_EQ(figures.coefficient_memory_bits, 64 * (16 + 18 + 18 + 16));
  EXPECT_EQ(figures.input_bits, 8 * 64 * 16);
  EXPECT_EQ(figures.output_bits, 8 * 62 * 36);
}

TEST(Layer, TheDirectFormHasOneAccumulatorForAnOutput) {
  LayerDesign design = second_layer_of_lenet();
  design.tile.algorithm = "direct";
  design.parallel_inputs = design.parallel_outputs = 1;
  design.accumulator = parse_format("int40");
  EXPECT_EQ(count_figures(build_layer(design)).accumulator_bits, 4 * 40);
}

TEST(Layer, RefusesWhatContradictsItself) {
  LayerDesign design = second_layer_of_lenet();
  EXPECT_THAT(error_from([&] { fast::LayerMachine(build_layer(design), {{1, 2}, {}}); }), HasSubstr("2400 weights"));
  design.shape.groups = 4;
  EXPECT_THAT(error_from([&] { build_layer(design); }), HasSubstr("4 groups cannot share 6 input"));
  design.shape = {1, 1, 1, 2, {4, 3, 1, 2}, {4, 3}};
  EXPECT_THAT(error_from([&] { build_layer(design); }), HasSubstr("the kernel covers 5 samples"));
  design.shape = {1 << 20, 1, 1, 2, {1 << 20, 3}, {1 << 20, 3}};
  EXPECT_THAT(error_from([&] { build_layer(design); }), HasSubstr("the limit is 268435456"));
}

}  // namespace
}  // namespace minfilt::test
