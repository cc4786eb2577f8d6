#pragma once

#include <functional>
#include <vector>

#include "models/circuit/components.h"
#include "models/network/dataflow.h"

// Valid flows forward and ready flows back, so a unit is built in two halves: the first gives its stream, and the
// second, once its readers are built, the `ready` of each source.
namespace minfilt::circuit {

struct Beat {
  Net valid, data;
};

struct UnitInputs {
  const Dataflow& dataflow;
  const Unit& unit;
  Net reset;
  std::vector<Beat> sources;
};

struct UnitOutputs {
  Beat beat;
  std::function<std::vector<Net>(Net out_ready)> connect;
};

/// Ends a unit whose registers move as one. `ready` has a flag for each source.
UnitOutputs behind_skid_buffer(const SkidBuffer& skid, const Beat& last_stage, std::vector<Net> ready);

// Each adds a unit's signals to the present module.
UnitOutputs add_buffer(const UnitInputs& in);
UnitOutputs add_gearbox(const UnitInputs& in);
UnitOutputs add_concat(const UnitInputs& in);
UnitOutputs add_elementwise(const UnitInputs& in);
UnitOutputs add_pool(const UnitInputs& in);

}  // namespace minfilt::circuit
