#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/run/summary.h"
#include "workbench/network/budget.h"
#include "workbench/network/inference.h"

namespace minfilt::workbench {

struct UnitOutcome {
  std::string name;
  std::string role;
  std::string node;  ///< The model's node that it serves.
  std::optional<size_t> layer;
  std::vector<size_t> sources;
  int lanes = 1;
  Format format;
  int64_t interval = 0;
  cost::Cost cost;
};

/// A whole network as one circuit.
struct PipelineOutcome {
  std::vector<UnitOutcome> units;
  PixelOrder input, output;
  Modes input_modes;
  PipelineCycles cycles;
  bool has_counted_cycles = true;  ///< If not, they are those that were planned.
  Costing costing;                 ///< Its energy is for an image.
  Budget budget;

  /// Of equally slow units, a layer counts first.
  const UnitOutcome& slowest() const;
};

/// Prices the network's dataflow, counts its cycles, and synthesises it if the job asks for that. Throws Error, and
/// ClockMissed if a path between the layers misses the job's clock.
PipelineOutcome measure_pipeline(const FixedNetwork& network, const Job& job, const Budget& budget);

/// Runs the images on the job's engine, and notes its cycles, and any output that differs from the fast engine's.
void simulate_pipeline(Passes& passes, const FixedNetwork& network, const Job& job, PipelineOutcome& outcome,
                       Measurements& measured);

}  // namespace minfilt::workbench
