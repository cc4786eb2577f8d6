#include <gmock/gmock.h>

#include "models/circuit/components.h"
#include "models/circuit/filter.h"
#include "models/circuit/layer.h"
#include "models/systemc/logic.h"
#include "tests/support/draw.h"

namespace minfilt::test {
namespace {

using circuit::Builder;
using circuit::Net;
using circuit::Op;
using testing::HasSubstr;

/// Makes a circuit whose only output is `result`.
circuit::Circuit finish_with(Builder& builder, Net result) {
  builder.circuit().reset_n = result.id;
  circuit::Circuit finished = std::move(builder).finish();
  verify(finished);
  return finished;
}

std::string broken_rule(const circuit::Circuit& circuit) {
  try {
    verify(circuit);
  } catch (const std::logic_error& error) {
    return error.what();
  }
  return "";
}

circuit::Signal& named(circuit::Circuit& circuit, const std::string& name) {
  return *std::find_if(circuit.signals.begin(), circuit.signals.end(),
                       [&](const circuit::Signal& signal) { return signal.name == name; });
}

TEST(Circuit, SumsAndComparisonsEqualPlainArithmeticWhateverFolds) {
  for (int modulus = 1; modulus <= 9; ++modulus) {
    for (int folded = 0; folded < 4; ++folded) {
      for (int pair = 0; pair < modulus * modulus; ++pair) {
        const std::array<int, 2> values{pair / modulus, pair % modulus};
        const Format format = circuit::unsigned_bits(circuit::counter_bits(modulus - 1));
        Builder b;
        std::array<Net, 2> nets;
        for (const int i : {0, 1})
          nets[i] = (folded >> i & 1) == 1 ? b.constant(format, values[i]) : b.port(i == 0 ? "a" : "b", format);
        b.probe("less", nets[0] < nets[1]);
        b.probe("equal", nets[0] == nets[1]);
        const circuit::Circuit circuit = finish_with(b, add_modulo("s", nets[0], nets[1], modulus));
        detail::Logic<int64_t> logic(circuit);
        for (const int i : {0, 1}) {
          if (circuit[nets[i].id].is_live) logic.set(logic.slots(nets[i].id).front(), values[i]);
        }
        logic.settle();
        const auto value = [&logic](circuit::SignalId id) { return logic[logic.slots(id).front()]; };
        ASSERT_EQ(value(circuit.reset_n), (values[0] + values[1]) % modulus) << modulus << " " << folded << " " << pair;
        ASSERT_EQ(value(circuit.probes.at("less")), values[0] < values[1]);
        ASSERT_EQ(value(circuit.probes.at("equal")), values[0] == values[1]);
      }
    }
  }
}

TEST(Circuit, TheDumpShowsWhatIsBuiltAndPortsAppearWhereASignalCrosses) {
  Builder b;
  const Net steps = b.port("steps");
  const Net reset = b.port("reset");
  Net wraps;
  {
    const Builder::Scope scope(b, b.add_module("timer", "t", "", 2));
    const circuit::Counter unread(b, "unread", 7);
    unread.count("unread_wraps", steps, reset);
    const Net never_waits = circuit::Counter(b, "single", 1).count("passes", steps, reset);
    wraps = circuit::Counter(b, "count", 3).count("wraps", never_waits, reset);
  }
  EXPECT_EQ(to_string(finish_with(b, b.output("done", wraps))), R"(module top
  steps: uint1 = port
  reset: uint1 = port
  wraps: 2 x uint1 = output(wraps)
  done: 2 x uint1 = wire(wraps)
module timer, 2 in top
  steps: uint1 = input(steps)
  reset: uint1 = input(reset)
  passes: uint1 = wire(steps)
  count: uint2 = register(add(count, 1), passes, or(reset, wraps), 0)
  wraps: uint1 = and(passes, equal(count, 2))
)");
}

TEST(Circuit, TheVerifierNamesTheRuleThatIsBroken) {
  Design design;
  design.vertical = Direction{};
  design.image = {8, 9};
  const Netlist netlist = build_netlist(design);
  const circuit::Circuit whole = circuit::build_circuit(netlist);
  EXPECT_EQ(broken_rule(whole), "");
  using Damage = std::function<void(circuit::Circuit&)>;
  const std::vector<std::pair<Damage, std::string>> cases{
      {[](circuit::Circuit& c) { named(c, "reset").operands = {{c.in.ready}}; }, "every loop passes a register"},
      {[](circuit::Circuit& c) { named(c, "takes_beat").operands[0] = {c.in.valid}; }, "only ports cross modules"},
      {[](circuit::Circuit& c) { named(c, "shift").name = "advance"; }, "names differ"},
      {[](circuit::Circuit& c) { named(c, "beats_held").operands.clear(); }, "it has all its operands"},
      {[](circuit::Circuit& c) { c.memories.front().words = 100; }, "addresses reach all words"},
      {[](circuit::Circuit& c) { ++named(c, "p0").format.width; }, "an operator is its node"}};
  for (const auto& [damage, rule] : cases) {
    circuit::Circuit damaged = whole;
    damage(damaged);
    EXPECT_THAT(broken_rule(damaged), HasSubstr(rule));
  }
}

TEST(Circuit, ALayerOfMillionsOfMultipliersIsAboutOneColumn) {
  LayerDesign design;
  design.shape = {256, 1, 1, 2, {14, 3, 1, 1, 1, 1}, {14, 3, 1, 1, 1, 1}};
  const size_t of_one_column = circuit::build_circuit(build_layer(design)).signals.size();
  design.shape.output_channels = 1024;
  const circuit::Circuit circuit = circuit::build_circuit(build_layer(design));
  EXPECT_EQ(broken_rule(circuit), "");
  EXPECT_LT(circuit.signals.size(), of_one_column * 11 / 10);
  int64_t multipliers = 0;
  for (const circuit::Signal& signal : circuit.signals) {
    if (signal.op == Op::Operator && signal.node->kind == NodeKind::Multiplier)
      multipliers += circuit.copies_of(signal);
  }
  EXPECT_EQ(multipliers, 256 * 1024 * 16);
}

}  // namespace
}  // namespace minfilt::test
