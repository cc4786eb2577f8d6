#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/cost/cost.h"
#include "models/verilog/verilog.h"

namespace minfilt::tb {

/// Of a design to synthesise: its partial-product, adder and stored bits.
constexpr int64_t kMaxSynthesisBitCells = 250'000;

/// What Yosys made of a design, in the units of the device's estimate.
struct Synthesis {
  cost::Usage usage;
  std::optional<int> logic_depth;  ///< Only as gates.
  std::string tool;                ///< "Yosys 0.23".
  std::string script;
};

/// The scripts that a device may name. A device file holds no commands of its own, since Yosys would run any.
std::vector<std::string> synthesis_flows();

/// Throws Error, also if Yosys is missing or has no flow for the device.
Synthesis synthesize(const verilog::Hardware& hardware, const cost::Device& device);

}  // namespace minfilt::tb
