#include "models/network/dataflow.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <set>

#include "tb/drivers/layer_engine.h"
#include "tb/drivers/tlm_engine.h"
#include "tests/support/draw_network.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

Codes draw_images(Draw& draw, const Network& network, int count) {
  return draw.codes(network.input().format, network.input().shape.count() * count);
}

std::string units_of(const Dataflow& dataflow) {
  std::string text;
  for (size_t id = 0; id < dataflow.units.size(); ++id) {
    const Unit& unit = dataflow.units[id];
    text += dataflow.name_of(id) + " of " + dataflow.operation_of(unit).name + ": " + std::to_string(unit.beats) +
            " x " + std::to_string(unit.lanes) + " in " + std::to_string(unit.interval) +
            (unit.kind == Unit::Kind::Buffer ? ", pages " + std::to_string(unit.ring.pages) : "") + "\n";
  }
  return text;
}

TEST(Dataflow, BothEnginesGiveEqualBitsCyclesAndOverflows) {
  int lively = 0;
  for (int seed = 0; seed < cases(150); ++seed) {
    Draw draw(seed);
    const Dataflow dataflow = plan_dataflow(draw_network(draw));
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + units_of(dataflow));
    const Codes images = draw_images(draw, dataflow.network, 3);
    uint64_t overflows = 0;
    const Outputs expected = outputs_of_the_fast_engine(dataflow.network, images, &overflows);
    tb::LayerSimulation simulation;
    ASSERT_NO_THROW(simulation = tb::simulate_systemc(dataflow, images));
    ASSERT_TRUE(simulation.outputs == expected);
    ASSERT_EQ(simulation.image_ends, image_ends(dataflow, 3));
    EXPECT_LE(simulation.overflows.total(), overflows);  // A stride can leave a layer at work behind the last output.
    EXPECT_EQ(simulation.overflows.total() > 0, overflows > 0);
    lively += std::set(expected.begin(), expected.end()).size() > 4 ? 1 : 0;
  }
  EXPECT_GT(lively, cases(150) * 2 / 3);
}

TEST(Dataflow, NoGapsAndNoStallsDeadlockEvenTheLeastBuffers) {
  for (int seed = 1000; seed < 1000 + cases(80); ++seed) {
    Draw draw(seed);
    Dataflow dataflow = plan_dataflow(draw_network(draw));
    for (Unit& unit : dataflow.units) unit.ring.pages = seed % 2 == 0 ? 1 : unit.ring.pages;
    detail::prevent_deadlock(dataflow);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + units_of(dataflow));
    const Codes images = draw_images(draw, dataflow.network, 3);
    const tb::Traffic traffic{0.3 * draw.between(0, 3), 0.3 * draw.between(0, 3)};
    ASSERT_TRUE(tb::simulate_systemc(dataflow, images, traffic, seed).outputs ==
                outputs_of_the_fast_engine(dataflow.network, images));
  }
}

TEST(Dataflow, ThePredictedIntervalHoldsForEverAndTheAdaptersKeepUp) {
  constexpr int kManyImages = 60;
  int slow = 0;
  for (int seed = 2000; seed < 2000 + cases(300); ++seed) {
    Draw draw(seed);
    const Dataflow dataflow = plan_dataflow(draw_network(draw));
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + units_of(dataflow));
    const std::vector<int64_t> ends = image_ends(dataflow, kManyImages);
    const double interval = static_cast<double>(ends.back() - ends[kManyImages / 2 - 1]) * 2 / kManyImages;
    EXPECT_NEAR(static_cast<double>(count_cycles(dataflow).interval), interval, std::max(0.02 * interval, 1.0));
    const auto planned = static_cast<double>(dataflow.planned.interval);
    EXPECT_LT(interval, 1.15 * planned + 2);
    slow += interval > 1.02 * planned + 2 ? 1 : 0;
  }
  EXPECT_LE(slow, cases(300) / 20);
}

TEST(Dataflow, EveryLevelOfTheAcceleratorGivesTheSameBitsAndCycles) {
  for (int seed = 3000; seed < 3000 + cases(20); ++seed) {
    Draw draw(seed);
    const Dataflow dataflow = plan_dataflow(draw_network(draw));
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + units_of(dataflow));
    const int count = draw.between(1, 4);
    const Codes images = draw_images(draw, dataflow.network, count);
    const Outputs expected = outputs_of_the_fast_engine(dataflow.network, images);
    for (const tb::TlmLevel level : {tb::TlmLevel::Loose, tb::TlmLevel::Approximate, tb::TlmLevel::Pins}) {
      tb::PlatformOptions options{level, {}, {}};
      const tb::TlmLayerResult ideal = tb::simulate_tlm(dataflow, images, options);
      ASSERT_TRUE(ideal.outputs == expected);
      EXPECT_EQ(ideal.platform.cycles, image_ends(dataflow, count).back() + 2);
      const int width = dataflow.network.output().format.width;
      EXPECT_EQ(ideal.platform.bytes_written, expected.size() * (width <= 8    ? 1
                                                                 : width <= 16 ? 2
                                                                 : width <= 32 ? 4
                                                                               : 8));
      options.memory = {8, 7};
      options.dma.buffer_samples = draw.between(1, 600);
      ASSERT_TRUE(tb::simulate_tlm(dataflow, images, options).outputs == expected);
    }
  }
}

TEST(Dataflow, AMeanIsExactForAPowerOfTwoAndElseWithinAnEighthOfAStep) {
  for (const int count : {2, 3, 7, 16, 49, 1000}) {
    Draw draw(count);
    Operation mean{Operation::Kind::Pool, "mean", {0}, {1, 200, 1}};
    mean.window = {PoolWindow::Kind::Mean, false, {count, count}};
    const Network network =
        build_network({{Operation::Kind::Input, "x", {}, {1, 200, count}}, mean}, {}, {10, 0, true});
    Codes image = draw_images(draw, network, 1);
    std::fill_n(image.begin(), count, -512);
    const Outputs means = outputs_of_the_fast_engine(network, image);
    for (size_t row = 0; row < means.size(); ++row) {
      const double sum = std::accumulate(&image[row * count], &image[row * count] + count, 0.0);
      EXPECT_NEAR(std::ldexp(static_cast<double>(means[row]), -network.output().format.fraction), sum / count,
                  (count & (count - 1)) == 0 ? 0 : 0.125);
    }
    EXPECT_TRUE(tb::simulate_systemc(plan_dataflow(network), image).outputs == means);
  }
}

TEST(Dataflow, RefusesWhatDoesNotFitTogether) {
  using Kind = Operation::Kind;
  const Operation input{Kind::Input, "x", {}, {2, 3, 3}};
  const auto refusal = [&input](std::vector<Operation> others) {
    others.insert(others.begin(), input);
    return error_from([&others] { build_network(others, {}, {8, 0, true}); });
  };
  EXPECT_THAT(refusal({{Kind::Reshape, "r", {0}, {5, 2, 2}}}), testing::StartsWith("'r': its shape does not fit"));
  EXPECT_THAT(refusal({{Kind::Add, "a", {0, 1}, input.shape}}), testing::HasSubstr("an operand's number"));
  EXPECT_THAT(refusal({{Kind::Clip, "c", {0}, input.shape}, {Kind::Clip, "d", {0}, input.shape}}),
              testing::StartsWith("'c': the output does not depend on it"));
}

}  // namespace
}  // namespace minfilt::test
