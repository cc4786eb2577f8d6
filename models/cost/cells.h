#pragma once

#include <vector>

#include "models/circuit/circuit.h"

namespace minfilt::cost {

using CellId = int;  ///< A position among the cells.

/// A signal of a circuit that stands for a netlist node. The ports between modules have gone, as they do in synthesis.
struct Cell {
  const circuit::Signal& signal;
  const Node& node;
  int64_t copies = 1;
  std::vector<Operand> operands = {};  ///< They name cells.
  bool is_read_outside = false;        ///< Something other than an operator or a pipeline register reads it.
  bool is_registered = false;          ///< A pipeline register reads it.
};

/// Returns the arithmetic of one copy of each module. Each cell comes after its operands.
std::vector<Cell> cells_of(const circuit::Circuit& circuit);

}  // namespace minfilt::cost
