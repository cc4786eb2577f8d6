#include "models/cost/cost.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/circuit/filter.h"
#include "models/cost/mapped.h"
#include "models/cost/memories.h"

namespace minfilt::cost {
namespace {

using circuit::Op;
using circuit::Signal;

class Estimate {
 public:
  Estimate(const circuit::Circuit& circuit, const Mapped& mapped)
      : circuit_(circuit), device_(mapped.device), mapped_(mapped) {}

  Cost of_all() && {
    find_longest_path(mapped_, cost_);
    if (device_.timing) cost_.critical_path = find_critical_path(circuit_, mapped_);
    return std::move(*this).of_a_part([](const Signal&) { return true; });
  }

  Cost of_a_part(const SignalFilter& counts) && {
    cost_.parts = count_parts(mapped_, counts);
    for (CellId id = 0; id < static_cast<CellId>(mapped_.cells.size()); ++id) {
      if (counts(mapped_.cells[id].signal)) add_cell(id);
    }
    for (const Signal& signal : circuit_.signals) {
      if (signal.is_live && counts(signal)) add_signal(signal);
    }
    return priced();
  }

 private:
  Cost priced() {
    Usage& usage = cost_.usage;
    const Parts& parts = cost_.parts;
    cost_.parts[Part::EnableBit] = static_cast<double>(usage.register_bits);
    usage.dsp = std::llround(std::ceil(blocks_ - 1e-6));
    const bool is_a_network = std::any_of(circuit_.modules.begin(), circuit_.modules.end(),
                                          [](const circuit::Module& module) { return module.is_unit; });
    const double logic =
        (is_a_network ? device_.network.logic : 1) *
        std::inner_product(parts.values.begin(), parts.values.end(), device_.logic.values.begin(), 0.0);
    usage.logic = std::llround(logic);
    cost_.memory_area = std::llround(memory_area_);
    usage.area = std::llround(logic + static_cast<double>(usage.dsp) * device_.dsp.area + memory_area_ +
                              static_cast<double>(usage.register_bits) * device_.storage.register_area);

    const Energy& energy = device_.energy;
    double cells = 0;
    for (const Part part : {Part::MultiplierBit, Part::ConstantBit, Part::AdderBit, Part::CompressorBit,
                            Part::IncrementBit, Part::DividerBit})
      cells += parts[part];
    cost_.energy_per_output = (cells * energy.cell + blocks_ * energy.dsp + accessed_bits_ * energy.memory_bit +
                               static_cast<double>(usage.register_bits - resting_bits_) * energy.register_bit) /
                              circuit_.outputs_per_cycle;
    return std::move(cost_);
  }

  void add_part(Part part, int64_t count) { cost_.parts[part] += static_cast<double>(count); }

  void add_register_bits(int64_t bits, bool rests) {
    cost_.usage.register_bits += bits;
    if (rests) resting_bits_ += bits;
  }

  void add_cell(CellId id) {
    const Cell& cell = mapped_.cells[id];
    const Placement& placement = mapped_.placements[id];
    blocks_ += static_cast<double>(cell.copies) * placement.tiling.blocks;
    const bool is_inside = placement.is_absorbed && cell.node.kind == NodeKind::Adder;
    cost_.absorbed_adders += static_cast<int>(cell.copies) * (placement.absorbed_inputs + (is_inside ? 1 : 0));
    if (cell.node.is_dot_product) cost_.dot_products += cell.copies;
    if (cell.signal.op != Op::Register) return;
    // A place of the window that no operator reads still passes samples on.
    if (cell.node.kind == NodeKind::Sample) return add_register_bits(cell.copies * cell.node.format.width, false);
    if (!mapped_.live[id].is_built()) return;
    const int64_t bits = cell.copies * mapped_.live[id].stored_bits();
    if (placement.is_absorbed) {
      cost_.absorbed_register_bits += bits;
    } else {
      add_register_bits(bits, cell.signal.rests);
    }
  }

  bool has_a_constant(const Signal& signal) const {
    return std::any_of(signal.operands.begin(), signal.operands.end(),
                       [this](const circuit::Source& source) { return circuit_[source.signal].op == Op::Constant; });
  }

  /// Follows a signal back through mere wiring.
  const Signal& driver_of(circuit::SignalId id) const {
    const Signal* signal = &circuit_[id];
    while (!signal->operands.empty() &&
           (signal->op == Op::Wire || signal->op == Op::FromParent || signal->op == Op::FromChild ||
            (signal->op == Op::Gather && signal->operands.size() == 1)))
      signal = &circuit_[signal->operand(0)];
    return *signal;
  }

  bool extends_a_choice(const Signal& mux) const {
    return driver_of(mux.operand(1)).op == Op::Mux || driver_of(mux.operand(2)).op == Op::Mux;
  }

  void add_signal(const Signal& signal) {
    const int64_t copies = circuit_.copies_of(signal);
    const int64_t bits = copies * signal.bits();
    const auto operand_bits = [&] { return copies * circuit_[signal.operand(0)].bits(); };
    switch (signal.op) {
      case Op::Register: return add_register(signal);
      case Op::Mux:
        if (signal.bits() == 1) return add_part(Part::ControlInput, 2 * copies);
        if (has_a_constant(signal)) return add_part(Part::Gate, bits);
        return add_part(extends_a_choice(signal) ? Part::WiderChoiceBit : Part::ChoiceBit, bits);
      case Op::Add:
      case Op::Subtract: return add_part(has_a_constant(signal) ? Part::OffsetBit : Part::AdderBit, bits);
      case Op::Table: {
        constexpr int64_t kEntriesOfAGate = 16;
        return add_part(Part::Gate,
                        bits * (static_cast<int64_t>(circuit_.table_of(signal).entries.size()) / kEntriesOfAGate + 1));
      }
      case Op::Memory: return add_memory(signal);
      case Op::And:
      case Op::Or: return add_part(Part::ControlInput, bits);
      case Op::Any:
      case Op::Equal:
        return add_part(Part::ControlInput,
                        operand_bits() * (signal.op == Op::Any || has_a_constant(signal) ? 1 : 2) - copies);
      case Op::Less: return add_part(has_a_constant(signal) ? Part::OffsetBit : Part::ComparatorBit, operand_bits());
      case Op::Port:
      case Op::FromParent:
      case Op::FromChild:
      case Op::Constant:
      case Op::Wire:
      case Op::Gather:
      case Op::Repeat:
      case Op::Slice:
      case Op::Not:
      case Op::Read:
      case Op::Operator: break;
    }
  }

  void add_register(const Signal& signal) {
    const int64_t copies = circuit_.copies_of(signal);
    const int64_t bits = copies * signal.bits();
    const Signal& next = driver_of(signal.operand(circuit::kNext));
    if (next.op == Op::Mux && next.bits() > 1 && has_a_constant(next)) {
      add_part(Part::Gate, -bits);
      add_part(Part::ClearBit, bits);
    }
    if (signal.rests) add_part(Part::Gate, copies);  // This gate decodes its enable.
    if (signal.node != nullptr) return;
    add_register_bits(bits, signal.rests);
    if (signal.lanes == 1 && signal.format.width > 1 && !signal.rests &&
        circuit_[signal.operand(circuit::kReset)].op != Op::Constant)
      add_part(Part::CounterBit, bits);
  }

  void add_memory(const Signal& signal) {
    const circuit::Memory& memory = circuit_.memory_of(signal);
    const int64_t copies = circuit_.copies_of(signal);
    const int64_t word_bits = circuit_.word_bits(signal);
    if (memory.words == 1 && memory.has_contents)
      return add_register_bits(memory.is_read_only ? 0 : copies * word_bits, true);
    const MemoryMapping mapping = map_memory(memory, word_bits, device_);
    cost_.memory_bits += copies * memory.words * word_bits;
    if (!mapping.is_macro && !memory.is_read_only) add_part(Part::MemoryBit, copies * memory.words * word_bits);
    cost_.usage.block_rams += copies * mapping.blocks;
    memory_area_ += static_cast<double>(copies) * mapping.area;
    add_part(memory.is_read_only && !mapping.is_macro ? Part::ChoiceBit : Part::WiderChoiceBit,
             copies * mapping.choice_bits);
    if (!mapping.is_macro) add_register_bits(copies * word_bits * memory.latency, false);
    accessed_bits_ += static_cast<double>(copies * word_bits) * (memory.writes + memory.reads);
  }

  const circuit::Circuit& circuit_;
  const Device& device_;
  const Mapped& mapped_;
  Cost cost_;
  double blocks_ = 0;
  double memory_area_ = 0;
  double accessed_bits_ = 0;  ///< The memory bits that a cycle reads or writes.
  int64_t resting_bits_ = 0;  ///< These register bits do not toggle, and so take no energy.
};

}  // namespace

Cost estimate(const circuit::Circuit& circuit, const Device& device) {
  return Estimate(circuit, Mapped(circuit, device)).of_all();
}

Cost estimate(const Netlist& netlist, const Device& device) {
  return estimate(circuit::build_circuit(netlist), device);
}

ByStage<double> area_by_stage(const circuit::Circuit& circuit, const Device& device) {
  const Mapped mapped(circuit, device);
  ByStage<double> areas;
  for (const Stage stage : kStages) {
    const auto is_in_stage = [stage](const Signal& signal) { return signal.stage == stage; };
    areas[stage] = static_cast<double>(Estimate(circuit, mapped).of_a_part(is_in_stage).usage.area);
  }
  return areas;
}

std::map<std::string, Cost> cost_by_unit(const circuit::Circuit& circuit, const Device& device) {
  const Mapped mapped(circuit, device);
  std::vector<size_t> units(circuit.modules.size());
  for (size_t module = 1; module < units.size(); ++module)
    units[module] = circuit.modules[module].is_unit ? module : units[circuit.modules[module].parent];
  std::map<std::string, Cost> costs;
  for (size_t module = 1; module < units.size(); ++module) {
    const auto is_in_unit = [&](const Signal& signal) { return units[signal.module] == module; };
    if (units[module] == module) costs[circuit.modules[module].name] = Estimate(circuit, mapped).of_a_part(is_in_unit);
  }
  return costs;
}

}  // namespace minfilt::cost
