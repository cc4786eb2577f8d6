#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tb/drivers/engine.h"
#include "tests/support/draw.h"

namespace minfilt::test {

struct Simulated : tb::SimulationResult {
  Outputs outputs;
};

/// Hands the samples over three at a time, so that blocks and beats do not line up.
Simulated simulate(const Netlist& netlist, const Codes& weights, const Codes& samples, tb::Traffic traffic = {});

/// The same in the fast engine, with segments of about `segment_samples`.
Simulated simulate_fast(const Netlist& netlist, const Codes& weights, const Codes& samples, tb::Traffic traffic,
                        size_t segment_samples, int threads = 1);

/// Runs a test with each instruction set that this machine has, by its name.
class EveryInstructionSet : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;
  void TearDown() override;
};

/// Runs a test with "systemc" too.
class EveryEngine : public EveryInstructionSet {
 public:
  static std::vector<std::string> names();
  static Simulated simulate(const Netlist& netlist, const Codes& weights, const Codes& samples,
                            tb::Traffic traffic = {});
};

inline std::string parameter_name(const testing::TestParamInfo<std::string>& info) {
  return info.param;
}

}  // namespace minfilt::test
