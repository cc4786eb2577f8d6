#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "models/circuit/circuit.h"
#include "models/cost/device.h"

namespace minfilt::cost {

/// The figures that both an estimate and a synthesis give.
struct Usage {
  int64_t dsp = 0;
  int64_t logic = 0;
  int64_t register_bits = 0;  ///< The register bits outside DSP blocks.
  int64_t area = 0;           ///< The area of all these and the memories, in the logic's unit.
  int64_t block_rams = 0;
};

/// Estimates differ from one version of the model to the next, so a study must not mix them.
constexpr int kModelVersion = 2;

/// The slowest path from one register to another. The ports count as registers.
struct CriticalPath {
  double nanoseconds = 0;
  std::vector<std::string> wires;
  Arcs arcs;
  bool is_in_arithmetic = false;  ///< It passes an operator.
  bool is_in_buffers = false;     ///< It ends in the line buffers or the window, and not at an enable.
  bool is_behind_memory = false;  ///< It ends in the window, or on its way there from the line buffers' memories.

  double megahertz() const { return 1000 / nanoseconds; }
};

/// The cost of the exported hardware on a device, stream control included.
struct Cost {
  Usage usage;
  int64_t memory_bits = 0;
  double energy_per_output = 0;  ///< The energy in picojoules, at full rate.
  int logic_depth = 0;           ///< The length of the longest path between registers.
  std::string deepest_wire;      ///< The wire at which that path ends.

  int absorbed_adders = 0;  ///< The 2-input adders inside DSP blocks.
  int64_t absorbed_register_bits = 0;
  Parts parts;

  int64_t dot_products = 0;                   ///< The DSP blocks that each add several small products.
  int64_t memory_area = 0;                    ///< The memories' part of the area.
  std::optional<CriticalPath> critical_path;  ///< A device without delays gives none.
};

/// Walks the circuit, and prices it.
///
///   Cost cost = estimate(circuit::build_circuit(layer), device);
Cost estimate(const circuit::Circuit& circuit, const Device& device);

/// Does the same for a filter's circuit.
Cost estimate(const Netlist& netlist, const Device& device);

/// Returns each stage's part of the area: its operators, and the registers behind them. The input's part is the window
/// and any line buffers. The rest of the whole area is stream control.
ByStage<double> area_by_stage(const circuit::Circuit& circuit, const Device& device);

/// Prices each unit of a network's circuit, without its paths. The units go by their names.
std::map<std::string, Cost> cost_by_unit(const circuit::Circuit& circuit, const Device& device);

}  // namespace minfilt::cost
