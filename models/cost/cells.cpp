#include "models/cost/cells.h"

namespace minfilt::cost {

std::vector<Cell> cells_of(const circuit::Circuit& circuit) {
  constexpr CellId kNoCell = -1;
  std::vector<Cell> cells;
  cells.reserve(circuit.signals.size());
  std::vector<CellId> cell_of(circuit.signals.size(), kNoCell);
  for (size_t id = 0; id < circuit.signals.size(); ++id) {
    const circuit::Signal& signal = circuit.signals[id];
    if (signal.op == circuit::Op::FromParent) cell_of[id] = cell_of[signal.operand(0)];
    if (signal.node == nullptr) continue;
    cell_of[id] = static_cast<CellId>(cells.size());
    Cell& cell = cells.emplace_back(Cell{signal, *signal.node, circuit.copies_of(signal), signal.node->operands});
    for (size_t i = 0; i < cell.operands.size(); ++i) cell.operands[i].node = cell_of[signal.operand(i)];
    if (signal.is_pipeline()) cells[cell.operands.front().node].is_registered = true;
  }
  for (const circuit::Signal& signal : circuit.signals) {
    if (!signal.is_live || signal.op == circuit::Op::FromParent ||
        (signal.node != nullptr && !signal.node->operands.empty()))
      continue;
    for (const circuit::Source& source : signal.operands) {
      if (cell_of[source.signal] != kNoCell) cells[cell_of[source.signal]].is_read_outside = true;
    }
  }
  return cells;
}

}  // namespace minfilt::cost
