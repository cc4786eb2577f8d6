#pragma once

#include <functional>

#include "models/cost/cost.h"
#include "models/cost/dsp.h"

namespace minfilt::cost {

/// A circuit's arithmetic, with the bits of it that are built and their places on a device.
struct Mapped {
  Mapped(const circuit::Circuit& circuit, const Device& target)
      : cells(cells_of(circuit)), device(target), live(cells), placements(place(cells, live, target.dsp)) {}

  const std::vector<Cell> cells;
  const Device& device;
  LiveBits live;
  std::vector<Placement> placements;

  /// Counts the inputs of an adder that the fabric adds.
  int inputs_in_fabric(CellId adder) const;
};

/// Chooses a part of a circuit.
using SignalFilter = std::function<bool(const circuit::Signal&)>;

/// Counts the logic of the arithmetic in that part.
Parts count_parts(const Mapped& mapped, const SignalFilter& counts);

/// The device must have its timing.
CriticalPath find_critical_path(const circuit::Circuit& circuit, const Mapped& mapped);

/// Sets the cost's logic depth and its deepest wire.
void find_longest_path(const Mapped& mapped, Cost& cost);

}  // namespace minfilt::cost
