#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/cost/cost.h"

namespace minfilt::tb {

/// The limit on the partial-product, adder and stored bits of a design to synthesise.
constexpr int64_t kMaxSynthesisBitCells = 250'000;

/// The result of synthesis, in the units of the device's estimate.
struct Synthesis {
  cost::Usage usage;
  std::optional<int> logic_depth;  ///< Only the flow to gates measures it.
  std::string tool;                ///< The tool and its version, such as "Yosys 0.23".
  std::string script;
};

/// Lists the flows that a device may name. A device file holds no commands of its own, since Yosys would run any.
std::vector<std::string> synthesis_flows();

/// Throws Error if Yosys is missing, has no flow for the device, or would take too long over a design of this size.
/// `logic_cells` are its bit cells without the memories.
void check_synthesis(int64_t logic_cells, int64_t memory_bits, const cost::Device& device);

/// Runs Yosys, after check_synthesis(). Throws Error if it fails.
Synthesis synthesize(const circuit::Circuit& circuit, const cost::Device& device);

}  // namespace minfilt::tb
