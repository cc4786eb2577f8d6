#include "tests/support/simulate.h"

#include "models/fast/instruction_sets.h"
#include "tb/drivers/fast_engine.h"

namespace minfilt::test {
namespace {

class ThreeAtATime {
 public:
  explicit ThreeAtATime(const Codes& samples) : samples_(samples) {}

  const tb::SampleBlock& next() {
    for (block_.clear(); block_.codes.size() < 3 && next_ < samples_.size();) block_.add(samples_[next_++]);
    return block_;
  }

 private:
  const Codes& samples_;
  size_t next_ = 0;
  tb::SampleBlock block_;
};

auto appending_to(Outputs& outputs) {
  return [&outputs](const Outputs& codes) { outputs.insert(outputs.end(), codes.begin(), codes.end()); };
}

}  // namespace

Simulated simulate(const Netlist& netlist, const Codes& weights, const Codes& samples, tb::Traffic traffic) {
  ThreeAtATime input(samples);
  Outputs outputs;
  const auto next_samples = [&]() -> const Codes& { return input.next().codes; };
  const tb::SimulationResult result =
      tb::simulate_systemc({netlist, weights, next_samples, appending_to(outputs), traffic});
  return {result, outputs};
}

Simulated simulate_fast(const Netlist& netlist, const Codes& weights, const Codes& samples, tb::Traffic traffic,
                        size_t segment_samples, int threads) {
  ThreeAtATime input(samples);
  Outputs outputs;
  const tb::SegmentPlan plan(netlist, segment_samples);
  tb::ReadSegments segments(plan, [&]() -> const tb::SampleBlock& { return input.next(); });
  const tb::FastResult result =
      tb::simulate_fast({netlist, weights, plan, segments, appending_to(outputs), nullptr, traffic, 1, threads});
  uint64_t checksum = 0;
  for (const Int128 code : outputs) checksum += static_cast<uint64_t>(code);
  EXPECT_EQ(result.checksum, checksum);
  EXPECT_EQ(result.samples_out, outputs.size());
  return {{result.cycles, result.overflows}, outputs};
}

void EveryInstructionSet::SetUp() {
  if (GetParam() == "systemc") return;
  fast::use_instruction_set(GetParam());
  ASSERT_EQ(fast::instruction_set_in_use(), GetParam());
}

void EveryInstructionSet::TearDown() {
  if (GetParam() == "systemc") return;
  EXPECT_EQ(fast::instruction_set_in_use(), GetParam());
  fast::use_instruction_set(fast::instruction_sets().front());
}

std::vector<std::string> EveryEngine::names() {
  std::vector<std::string> all = fast::instruction_sets();
  all.insert(all.begin(), "systemc");
  return all;
}

Simulated EveryEngine::simulate(const Netlist& netlist, const Codes& weights, const Codes& samples,
                                tb::Traffic traffic) {
  if (GetParam() == "systemc") return test::simulate(netlist, weights, samples, traffic);
  // Half the cases have seams between segments.
  return simulate_fast(netlist, weights, samples, traffic, samples.size() % 2 == 0 ? tb::SegmentPlan::kSamples : 7);
}

INSTANTIATE_TEST_SUITE_P(On, EveryEngine, testing::ValuesIn(EveryEngine::names()), parameter_name);
INSTANTIATE_TEST_SUITE_P(On, EveryInstructionSet, testing::ValuesIn(fast::instruction_sets()), parameter_name);

}  // namespace minfilt::test
