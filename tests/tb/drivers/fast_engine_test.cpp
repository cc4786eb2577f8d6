#include <gtest/gtest.h>

#include <tuple>

#include "models/fast/views.h"
#include "tb/stimulus/noise_kernel.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

auto figures_of(const Simulated& run) {
  std::vector<uint64_t> overflows;
  overflows.reserve(kStages.size());
  for (const Stage stage : kStages) overflows.push_back(run.overflows[stage]);
  return std::tuple(run.cycles.total, run.cycles.latency, run.cycles.stalled, run.cycles.idle, overflows);
}

tb::Traffic any_traffic(Draw& draw) {
  const auto chance = [&] { return draw.one_in(2) ? 0 : draw.between(1, 8) / 10.0; };
  return {chance(), chance()};
}

void expect_equal_engines(const Netlist& netlist, const Codes& samples, Draw& draw) {
  const Codes weights = draw.weights(netlist.design);
  const tb::Traffic traffic = any_traffic(draw);
  const Simulated expected = simulate(netlist, weights, samples, traffic);
  const size_t segment = size_t{1} << draw.between(0, 14);
  const Simulated found = simulate_fast(netlist, weights, samples, traffic, segment, draw.between(1, 2));
  ASSERT_EQ(found.outputs, expected.outputs) << to_string(netlist);
  ASSERT_EQ(figures_of(found), figures_of(expected)) << to_string(netlist);
}

/// Each instruction set draws other cases, so that together they cover more.
Draw draw_for(const std::string& instruction_set, uint64_t seed) {
  for (const char letter : instruction_set) seed = seed * 131 + static_cast<unsigned char>(letter);
  return Draw(seed + testing::GTEST_FLAG(random_seed));
}

/// The widths at which the engine changes its lanes lie among these.
int any_most_bits(Draw& draw) {
  return std::vector{5, 8, 12, 16, 24, kMaxSampleBits}[draw.between(0, 5)];
}

TEST_P(EveryInstructionSet, NoiseInVectorsEqualsNoiseDrawnOneByOne) {
  const tb::RandomSequence noise(7, tb::RandomUse::Samples);
  for (const Format& format :
       {Format{1, 0, false}, {8, 0, true}, {16, 15, true}, {31, 0, false}, {32, 0, false}, {32, 0, true}}) {
    std::vector<int32_t> codes(99 + fast::kSlackTiles);
    tb::draw_noise(noise, format, 5, 3, codes.data(), 99);
    for (size_t i = 0; i < 99; ++i) ASSERT_EQ(fast::widened(codes[i], format), noise.code_at(5 + 3 * i, format));
  }
}

TEST_P(EveryInstructionSet, RandomDesignsEqualSystemCInBitsCountsAndCycles) {
  Draw draw = draw_for(GetParam(), 1);
  for (int i = 0; i < cases(400) && !HasFailure(); ++i) {
    const int bits = any_most_bits(draw);
    const Netlist netlist = i % 4 == 0 ? build_netlist(draw.any_design(bits)) : draw.any_lossy_netlist(bits);
    expect_equal_engines(netlist, draw.samples(netlist.design), draw);
  }
}

TEST_P(EveryInstructionSet, StreamsOfManyBlocksAndImagesOfManyBandsEqualSystemC) {
  Draw draw = draw_for(GetParam(), 2);
  for (int i = 0; i < cases(40) && !HasFailure(); ++i) {
    Design design = draw.any_lossy_netlist(any_most_bits(draw)).design;
    const int advance = design.across().advance();
    if (!design.vertical) {
      expect_equal_engines(build_netlist(design),
                           draw.codes(design.input, design.taps + draw.between(0, 1500 * advance)), draw);
      continue;
    }
    const bool is_tall = draw.one_in(2);
    design.image.rows += is_tall ? draw.between(0, 40 * design.down().advance()) : 0;
    design.image.columns += is_tall ? 0 : draw.between(0, 300 * advance);
    expect_equal_engines(build_netlist(design), draw.samples(design), draw);
  }
}

/// These products and output quotients outgrow the lanes in which they are rounded. Their codes end in zeros, because
/// random codes almost never give a tie.
TEST_P(EveryInstructionSet, TiesOfWideProductsAndQuotientsEqualSystemC) {
  Draw draw = draw_for(GetParam(), 3);
  for (int i = 0; i < cases(280) && !HasFailure(); ++i) {
    Design design;
    design.algorithm = std::vector{"minimal", "direct", "toom-cook"}[i % 3];
    design.outputs = design.algorithm == "toom-cook" ? draw.between(2, 4) : 2;
    design.input.width = design.weight.width = draw.between(6, 20);
    design.modes = {static_cast<Rounding>(i % 7), draw.modes(true).overflow};
    const int zeros = draw.between(0, design.input.width - 3);
    const int dropped = 2 * zeros + draw.between(1, 3);
    const int width = std::max(2 * design.input.width - dropped + draw.between(-2, 8), 2);
    (draw.one_in(3) ? design.output : design.product) =
        parse_format("sc_fixed<" + std::to_string(width) + "," + std::to_string(width + dropped) + ">");
    const auto ending_in_zeros = [&](size_t count) {
      Codes codes = draw.codes({design.input.width - zeros, 0}, count);
      for (int64_t& code : codes) code *= int64_t{1} << zeros;
      return codes;
    };
    const Netlist netlist = build_netlist(design);
    const Codes weights = ending_in_zeros(design.taps);
    const Codes samples = ending_in_zeros(100);
    const Simulated expected = simulate(netlist, weights, samples);
    const Simulated found = simulate_fast(netlist, weights, samples, {}, 4096);
    ASSERT_EQ(found.outputs, expected.outputs) << to_string(netlist);
    ASSERT_EQ(figures_of(found), figures_of(expected)) << to_string(netlist);
  }
}

TEST(CycleModel, LeapsOverBandsAsSystemCStepsThroughThem) {
  Draw draw(3);
  for (int images = 0; images < cases(150);) {
    Design design = draw.any_design(2);
    if (!design.vertical) continue;
    ++images;
    design.image.rows += draw.between(0, 30 * design.down().advance());
    const Netlist netlist = build_netlist(design);
    const Codes weights(design.weight_count());
    const Codes samples(static_cast<size_t>(design.image.rows) * design.image.columns);
    ASSERT_EQ(figures_of(simulate_fast(netlist, weights, samples, {}, 4096)),
              figures_of(simulate(netlist, weights, samples)));
  }
}

}  // namespace
}  // namespace minfilt::test
