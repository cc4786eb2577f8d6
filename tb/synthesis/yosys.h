#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/cost/cost.h"
#include "tb/job/job.h"

namespace minfilt::tb {

/// The limit on the partial-product, adder and register bits of a design to synthesise.
constexpr int64_t kMaxSynthesisBitCells = 250'000;

/// The unit of a cell library's areas.
constexpr const char* kSquareMicrometres = "square micrometres";

/// What a timing tool has found.
struct ToolTiming {
  std::optional<double> megahertz;
  std::string tool;
  std::string note;  ///< What the rate leaves out, or why there is none.
};

/// The result of synthesis.
struct Synthesis {
  cost::Usage usage;
  std::optional<int> logic_depth;  ///< Only the flow to gates measures it.
  std::string tool;                ///< The tool and its version, such as "Yosys 0.23".
  std::string script;
  std::string unit;  ///< The unit of its logic. It is the device's, unless a cell library was given.
  ToolTiming timing;
};

/// Lists the flows that a device may name. A device file holds no commands of its own, since Yosys would run any.
std::vector<std::string> synthesis_flows();

/// Throws Error if Yosys is missing, has no flow for the job's device, or would take too long over a design of this
/// size. `logic_cells` are its bit cells without the memories.
void check_synthesis(int64_t logic_cells, const cost::Cost& estimate, const Job& job);

/// Runs Yosys, after check_synthesis(), and then the device's timing tool. Throws Error if Yosys fails.
/// Read-only memories need their `contents`.
Synthesis synthesize(const circuit::Circuit& circuit, const Job& job,
                     std::vector<circuit::MemoryContents> contents = {});

}  // namespace minfilt::tb
