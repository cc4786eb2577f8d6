#pragma once

#include "tb/bench/engine.h"
#include "tests/support/draw.h"

namespace minfilt::test {

struct Simulated : tb::SimulationResult {
  Outputs outputs;
};

/// Hands the samples over three at a time, so that blocks and beats do not line up.
inline Simulated simulate(const Netlist& netlist, const Codes& weights, const Codes& samples,
                          tb::Traffic traffic = {}) {
  auto next = samples.begin();
  Codes block;
  const auto next_samples = [&]() -> const Codes& {
    for (block.clear(); block.size() < 3 && next != samples.end();) block.push_back(*next++);
    return block;
  };
  Outputs outputs;
  const auto take = [&](const Outputs& codes) { outputs.insert(outputs.end(), codes.begin(), codes.end()); };
  const tb::SimulationResult result = tb::simulate_systemc({netlist, weights, next_samples, take, traffic});
  return {result, outputs};
}

}  // namespace minfilt::test
