#include <gtest/gtest.h>

#include "models/fast/layer_machine.h"
#include "models/layer/figures.h"
#include "tb/drivers/kernel.h"
#include "tb/drivers/layer_engine.h"
#include "tests/support/draw.h"
#include "tests/support/oracle.h"
#include "tests/support/simulate.h"

// However a design is built, it gives the bits and the overflows of its plain netlist, in the cycles of the formulas.
namespace minfilt::test {
namespace {

std::vector<uint64_t> by_stage(const ByStage<uint64_t>& counts) {
  std::vector<uint64_t> listed;
  listed.reserve(kStages.size());
  for (const Stage stage : kStages) listed.push_back(counts[stage]);
  return listed;
}

std::vector<uint64_t> listed(const tb::Cycles& cycles) {
  return {cycles.total, cycles.latency, cycles.stalled, cycles.idle};
}

class Implemented : public testing::TestWithParam<int> {};

TEST_P(Implemented, FiltersEqualThePlainDesign) {
  const int count = cases(80);
  for (int seed = GetParam() * count; seed < (GetParam() + 1) * count; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const int bits = seed % 8 == 0 ? 32 : 10;
    Design design = seed % 3 == 0 ? draw.any_design(bits) : draw.any_lossy_netlist(bits).design;
    if (design.vertical && draw.one_in(3)) design.image.rows += 12 * design.vertical->advance();
    const bool is_baked = draw.one_in(2);
    const Codes weights = is_baked ? draw.baked_weights(design) : draw.weights(design);
    if (is_baked) design.baked_weights = std::make_shared<const Codes>(weights);
    const Netlist netlist = draw.implemented(design);
    const Codes samples = draw.samples(netlist);
    const tb::Traffic traffic = draw.one_in(2) ? tb::Traffic{0.3, 0.4} : tb::Traffic{};

    const Simulated plain = simulate_fast(build_netlist(design), weights, samples, {}, 1000);
    const Simulated clocked = simulate(netlist, weights, samples, traffic);
    const Simulated quick = simulate_fast(netlist, weights, samples, traffic, 1000);
    ASSERT_EQ(clocked.outputs, plain.outputs) << to_string(netlist.hardware());
    ASSERT_EQ(by_stage(clocked.overflows), by_stage(plain.overflows)) << to_string(netlist.hardware());
    ASSERT_EQ(quick.outputs, plain.outputs);
    ASSERT_EQ(by_stage(quick.overflows), by_stage(plain.overflows));
    ASSERT_EQ(listed(clocked.cycles), listed(quick.cycles));
  }
}

TEST_P(Implemented, LayersEqualScFix) {
  const int count = cases(20);
  for (int seed = GetParam() * count; seed < (GetParam() + 1) * count; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const LayerDesign design =
        seed % 2 == 1 ? draw.wide_layer() : draw.buildable_layer(seed % 8 == 0 ? 24 : 8, seed % 3 != 0);
    const Layer plain = build_layer(design);
    const Layer layer = draw.implemented(design);
    const LayerWeights weights = draw.weights(plain);
    const Codes image = draw.codes(design.tile.input, plain.shape.input_count());
    const bool is_disturbed = draw.one_in(2);
    const tb::Kernel kernel;
    const std::unique_ptr<tb::ClockedLayer> model = tb::ClockedLayer::create(layer, weights);
    const tb::LayerSimulation clocked = model->run(image, is_disturbed ? tb::Traffic{0.3, 0.6} : tb::Traffic{}, seed);
    ASSERT_EQ(clocked.outputs, run_layer_with_sc_fix(plain, weights, image)) << to_string(layer.slice.hardware());

    fast::LayerMachine machine(plain, weights);
    Outputs outputs(plain.shape.output_count());
    LayerOverflows overflows;
    overflows.stages[Stage::Coeff] = machine.coefficient_overflows();
    machine.run(image.data(), outputs.data(), overflows);
    ASSERT_EQ(by_stage(clocked.overflows.stages), by_stage(overflows.stages));
    ASSERT_EQ(clocked.overflows.accumulator, overflows.accumulator);

    const tb::LayerSimulation second = model->run(image, {}, seed);
    ASSERT_EQ(second.outputs, clocked.outputs);
    ASSERT_EQ(second.cycles.total, count_figures(layer).cycles.total);
    ASSERT_EQ(second.cycles.latency, count_figures(layer).cycles.latency);
  }
}
INSTANTIATE_TEST_SUITE_P(Seeded, Implemented, testing::Range(0, 4));

}  // namespace
}  // namespace minfilt::test
