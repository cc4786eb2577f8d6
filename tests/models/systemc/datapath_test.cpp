#include "models/systemc/datapath.h"

#include <gmock/gmock.h>

#include <map>

#include "models/netlist/resources.h"
#include "tb/drivers/kernel.h"
#include "tests/support/draw.h"
#include "tests/support/errors.h"
#include "tests/support/oracle.h"
#include "tests/support/rig.h"

namespace minfilt::test {
namespace {

TEST(Datapath, StreamsOfAnyLengthFollowEachOtherWithReloadsBetween) {
  Draw draw(6);
  for (int i = 0; i < cases(150); ++i) {
    const Design design = draw.exact_design(16);
    Rig rig(design, i);
    std::vector<Outputs> expected;
    Codes weights = draw.codes(design.weight, design.taps);
    rig.filter().load_weights(weights);
    for (int stream = 0; stream < 6; ++stream) {
      const Codes samples = draw.codes(design.input, draw.between(1, design.taps + 12));
      if (samples.size() >= weights.size()) expected.push_back(correlate(samples, weights));
      rig.queue(samples);
      // New weights may come at any time after a stream's first beat has passed.
      const auto beats_before_reload = static_cast<size_t>(draw.between(0, static_cast<int>(rig.beats_waiting()) - 1));
      while (rig.beats_waiting() > beats_before_reload) rig.cycle();
      if (draw.one_in(2)) rig.filter().load_weights(weights = draw.codes(design.weight, design.taps));
      while (rig.beats_waiting() > 0) rig.cycle();
    }
    rig.drain();
    ASSERT_EQ(rig.streams(), expected) << to_string(rig.filter().netlist());
  }
}

TEST(Datapath, ResetDropsTheDataInFlightAndKeepsTheWeights) {
  for (int cycles_before = 0; cycles_before < 14; ++cycles_before) {
    Design design;
    design.taps = 5;
    Rig rig(design, cycles_before);
    rig.filter().load_weights({1, -2, 3, 5, 7});
    rig.queue(Codes(41, 9));
    for (int i = 0; i < cycles_before; ++i) rig.cycle();
    rig.reset();
    rig.queue({1, 0, 0, 2, 0, 0, 1});
    rig.drain();
    EXPECT_EQ(rig.streams(), (std::vector<Outputs>{{11, 6, 3}})) << cycles_before;
  }
}

TEST(Datapath, HasAModuleForEachMultiplierAdderAndRegister) {
  Design design;
  design.taps = 11;
  Rig rig(design);
  std::map<std::string, int> modules;
  for (const sc_core::sc_object* child : rig.filter().get_child_objects()) {
    const std::string name = child->basename();
    if (dynamic_cast<const sc_core::sc_module*>(child) != nullptr) ++modules[name.substr(name.rfind('_') + 1)];
  }
  EXPECT_EQ(modules["mul"], 15);
  EXPECT_EQ(modules["add"], 16 + 6 + 2);
  EXPECT_EQ(modules["reg"], 15 + 15 + 8 + 2);
}

TEST(Datapath, RefusesWeightsThatDoNotFit) {
  Rig rig({});
  EXPECT_THAT(error_from([&] { rig.filter().load_weights({1, 2}); }), testing::HasSubstr("3 taps"));
  EXPECT_THAT(error_from([&] { rig.filter().load_weights({1, 2, 32768}); }), testing::HasSubstr("does not fit"));
}

TEST(Datapath, BakedWeightsNeedNoLoadAndAllowNoOthers) {
  Design design;
  design.baked_weights = std::make_shared<const Codes>(Codes{3, 1, 1});
  Rig rig(design);
  rig.queue({5, -3, 7, 2});
  rig.drain();
  EXPECT_EQ(rig.streams(), (std::vector<Outputs>{{19, 0}}));
  EXPECT_THAT(error_from([&] { rig.filter().load_weights({3, 1, 2}); }), testing::HasSubstr("baked in"));
}

TEST(Datapath, ReportsASampleOutsideItsFormat) {
  Rig rig({});
  rig.filter().load_weights({1, 2, 3});
  rig.queue({1, 32768, 1});
  EXPECT_THROW(rig.drain(), sc_core::sc_report);
}

TEST(Datapath, ReportsSamplesBeforeAnyWeights) {
  Rig rig({});
  rig.queue({1, 2, 3});
  EXPECT_THROW(rig.drain(), sc_core::sc_report);
}

TEST(Datapath, NamesTheWideWordForWiresOfOver64Bits) {
  Design design;
  design.input = design.weight = {32, 0, true};
  const tb::Kernel kernel;
  EXPECT_THAT(error_from([&] { Datapath<>("filter", build_netlist(design)); }), testing::HasSubstr("WideWord"));
}

}  // namespace
}  // namespace minfilt::test
