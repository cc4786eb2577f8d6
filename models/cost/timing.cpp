#include <cmath>
#include <tuple>
#include <utility>

#include "models/cost/arcs.h"
#include "models/cost/mapped.h"
#include "models/cost/memories.h"

namespace minfilt::cost {
namespace {

using circuit::kNoSignal;
using circuit::Op;
using circuit::Signal;
using circuit::SignalId;

bool only_renames(const Signal& signal) {
  if (signal.op == Op::Operator) return signal.node->is_wiring();
  return signal.op == Op::FromParent || signal.op == Op::FromChild || signal.op == Op::Wire ||
         signal.op == Op::Gather || signal.op == Op::Repeat || signal.op == Op::Slice || signal.op == Op::Not;
}

/// Static timing analysis, on whole signals. The ports count as registers.
class TimingAnalysis {
 public:
  TimingAnalysis(const circuit::Circuit& circuit, const Mapped& mapped)
      : circuit_(circuit),
        mapped_(mapped),
        timing_(mapped.device.timing.value_or(Timing{})),
        count_(static_cast<SignalId>(circuit.signals.size())),
        cells_(count_, -1),
        loads_(count_),
        enables_(count_),
        paths_(count_) {
    for (CellId id = 0; id < static_cast<CellId>(mapped.cells.size()); ++id)
      cells_[&mapped.cells[id].signal - circuit.signals.data()] = id;
  }

  CriticalPath run() && {
    count_loads();
    find_dsp_adders();
    // A register may be read before it is listed.
    for (const bool are_starts : {true, false}) {
      for (SignalId id = 0; id < count_; ++id) {
        if (is_built(id) && starts_paths(id) == are_starts) follow(id);
      }
    }
    for (SignalId id = 0; id < count_; ++id) {
      if (is_built(id)) end_paths_at(id);
    }
    for (const SignalId port : circuit_.ports()) end_path(port, port, {});
    return trace();
  }

 private:
  /// The latest path to a signal.
  struct Path {
    Arrival arrival;
    SignalId low_from = kNoSignal;
    SignalId high_from = kNoSignal;
    double shallow_levels = 0;  ///< The levels that logic adds, which depend on when its other operands settle.
    bool passes_dsp_adder = false;
  };

  bool is_built(SignalId id) const {
    if (!circuit_[id].is_live || circuit_[id].op == Op::Constant) return false;
    if (cells_[id] < 0 || circuit_[id].node->kind == NodeKind::Sample) return true;
    return mapped_.live[mapped_.live[cells_[id]].original].is_built();
  }

  CellId original(SignalId id) const { return mapped_.live[cells_[id]].original; }
  const Placement& placement(SignalId id) const { return mapped_.placements[original(id)]; }
  SignalId signal_of(CellId cell) const {
    return static_cast<SignalId>(&mapped_.cells[cell].signal - circuit_.signals.data());
  }

  MemoryMapping mapping_of(const Signal& memory) const {
    return map_memory(circuit_.memory_of(memory), circuit_.word_bits(memory), mapped_.device);
  }

  bool starts_paths(SignalId id) const {
    const Signal& signal = circuit_[id];
    if (signal.op != Op::Read) return signal.op == Op::Port || signal.op == Op::Register || signal.op == Op::Memory;
    const Signal& memory = circuit_[signal.operand(0)];
    return circuit_.memory_of(memory).latency > 0 || mapping_of(memory).is_macro;
  }

  /// Returns the pins that one bit of an operand drives, in all copies.
  double pins_on(SignalId id, size_t index) const {
    const Signal& signal = circuit_[id];
    const auto copies = static_cast<double>(circuit_.copies_of(signal));
    const bool in_a_block = cells_[id] >= 0 && (placement(id).is_absorbed || placement(id).tiling.is_hard());
    if (signal.op == Op::Register && index == circuit::kInitial) return 0;
    if (in_a_block) return copies;
    if ((signal.op == Op::Register && index != circuit::kNext) ||
        (index == 0 && (signal.op == Op::Mux || (signal.op == Op::Operator && signal.node->selects()))))
      return copies * static_cast<double>(signal.bits());
    if (signal.op == Op::Memory && circuit_.memory_of(signal).is_read_only && !mapping_of(signal).is_macro)
      return copies * static_cast<double>(index == circuit::kReadAddress ? mapping_of(signal).choice_bits : 1);
    if (signal.op == Op::Memory && mapped_.device.storage.least_words == 1 && !mapping_of(signal).is_macro) {
      // In a memory of flip-flops, each bit has a gate that the read address drives.
      const auto words = static_cast<double>(circuit_.memory_of(signal).words);
      return copies * words * (index == circuit::kReadAddress ? static_cast<double>(circuit_.word_bits(signal)) : 1);
    }
    if (signal.op == Op::Operator && signal.node->kind == NodeKind::Multiplier)
      return copies * circuit_[signal.operand(1 - index)].format.width;
    return copies;
  }

  void count_loads() {
    for (SignalId id = 0; id < count_; ++id) {
      if (!is_built(id) || only_renames(circuit_[id]) || (cells_[id] >= 0 && original(id) != cells_[id])) continue;
      for (size_t index = 0; index < circuit_[id].operands.size(); ++index)
        (circuit_[id].op == Op::Register && index != circuit::kNext ? enables_ : loads_)[circuit_[id].operand(index)] +=
            pins_on(id, index);
    }
    for (SignalId id = count_; id-- > 0;) {
      const Signal& signal = circuit_[id];
      if (!is_built(id) || !only_renames(signal)) continue;
      for (const circuit::Source& source : signal.operands) {
        // Each part of a wide signal drives only its own share of the pins.
        const Signal& from = circuit_[source.signal];
        const auto taken =
            static_cast<double>(signal.op == Op::Gather ? int64_t{source.count} * from.format.width : signal.bits());
        const double copies =
            static_cast<double>(circuit_.copies_of(from)) / static_cast<double>(circuit_.copies_of(signal));
        const double share = std::min(taken / static_cast<double>(from.bits()), 1.0);
        const bool is_dealt_out = signal.op == Op::FromParent && from.lanes != signal.lanes;
        for (std::vector<double>* pins : {&loads_, &enables_})
          (*pins)[source.signal] += (*pins)[id] * (is_dealt_out || signal.op == Op::FromChild ? copies : share);
      }
    }
  }

  /// A product passes its block's adder behind the block's first register, if it has two.
  void find_dsp_adders() {
    for (SignalId id = 0; id < count_; ++id) {
      if (cells_[id] < 0 || !is_built(id)) continue;
      const Cell& cell = mapped_.cells[original(id)];
      paths_[id].passes_dsp_adder = placement(id).tiling.is_hard();
      int left = placement(id).absorbed_inputs;
      if (cell.signal.is_pipeline() && placement(id).is_absorbed && mapped_.device.dsp.output_registers > 1 &&
          mapped_.placements[cell.operands.front().node].tiling.is_one_piece()) {
        paths_[signal_of(cell.operands.front().node)].passes_dsp_adder = false;
        paths_[id].passes_dsp_adder = true;
      }
      for (const Operand& operand : cell.operands) {
        if (left > 0 && std::exchange(paths_[signal_of(operand.node)].passes_dsp_adder, false)) --left;
      }
    }
  }

  void add_operator(Hop& hop, SignalId id) const {
    const Node& node = *circuit_[id].node;
    const CellId cell = original(id);
    const Placement& place = placement(id);
    if (node.kind == NodeKind::Multiplier) {
      if (std::optional<Factors> factors = factors_of(mapped_.cells, mapped_.live, cell)) {
        hop.add_multiplier(*factors, place.tiling, place.joining_adders);
      } else if (mapped_.live.of(mapped_.cells[cell].operands[1]).span.is_signed) {
        hop.add_adder(2, mapped_.live[cell].stored_bits());
      }
    } else if (node.kind == NodeKind::Divider || node.kind == NodeKind::DivisionStep) {
      hop.add_divider(division_steps(node), node.divisor);
    } else if (node.selects()) {
      hop.add_selection(node, timing_);
    } else if (node.kind == NodeKind::Adder && place.is_absorbed) {
      hop.arcs[Arc::DspPreadder] += 1;
    } else if (node.kind == NodeKind::Adder) {
      hop.needs_all = place.absorbed_inputs > 0;
      hop.add_cells(Arc::DspAdder, node.is_dot_product ? 1 : place.absorbed_inputs);
      hop.add_adder(std::max(mapped_.inputs_in_fabric(cell), only_subtracts(node) ? 2 : 1),
                    mapped_.live[cell].result_bits - lowest_carry(node));
      hop.arcs[Arc::Inverter] += node.is_inverted ? 1 : 0;
    }
    hop.add_conversion(node, timing_);
  }

  void add_read(Hop& hop, const Signal& memory) const {
    const MemoryMapping mapping = mapping_of(memory);
    if (mapping.is_macro) hop.arcs[Arc::MemoryRead] += 1;
    if (mapping.is_macro || circuit_.memory_of(memory).latency == 0) hop.add_gates(choice_levels(memory));
  }

  /// Counts the levels of the multiplexers that choose among a memory's parts.
  double choice_levels(const Signal& memory) const {
    const MemoryMapping mapping = mapping_of(memory);
    if (circuit_.memory_of(memory).is_read_only && !mapping.is_macro)
      return gate_levels(
                 2 * static_cast<double>(mapping.choice_bits) / static_cast<double>(circuit_.word_bits(memory)) - 1,
                 timing_) +
             1;
    const double parts =
        mapping.is_macro || mapped_.device.storage.least_words > 1
            ? static_cast<double>(mapping.choice_bits) / static_cast<double>(circuit_.word_bits(memory)) + 1
            : static_cast<double>(circuit_.memory_of(memory).words);
    return gate_levels(2 * parts - 1, timing_) + (mapping.is_macro ? 0 : 1);
  }

  Hop hop_of(SignalId id) const {
    const Signal& signal = circuit_[id];
    Hop hop;
    if (signal.op == Op::Operator) add_operator(hop, id);
    if (signal.op == Op::Read) add_read(hop, circuit_[signal.operand(0)]);
    if (signal.op == Op::Add || signal.op == Op::Subtract) hop.add_adder(2, signal.format.width);
    if (signal.op == Op::Less && inputs_of_a_gate(signal, 0) == 0) {
      hop.add_adder(2, circuit_[signal.operand(0)].format.width);
      hop.ends_together = true;
    }
    if (paths_[id].shallow_levels > 0) hop.add_cells(Arc::Gate, paths_[id].shallow_levels);
    if (inputs_of_a_gate(signal, 0) > 0 && signal.op != Op::Mux) hop.ends_together = true;
    if (paths_[id].passes_dsp_adder) hop.arcs[Arc::DspAdder] += 1;
    const double load = loads_[id] / static_cast<double>(circuit_.copies_of(signal));
    if (!only_renames(signal) && load > 1) hop.arcs[Arc::FanOut] += std::log2(load);
    if (signal.op == Op::Register) hop.arcs[Arc::Load] += load;
    return hop;
  }

  /// Returns how many inputs of a gate an operand takes, or 0 if the signal is not made of gates.
  double inputs_of_a_gate(const Signal& signal, size_t index) const {
    if (signal.op == Op::And || signal.op == Op::Or || signal.op == Op::Mux) return 1;
    // A short comparison with a constant takes no carry chain.
    if (signal.op == Op::Less && circuit_[signal.operand(0)].format.width <= timing_.gate_inputs &&
        (!is_built(signal.operand(0)) || !is_built(signal.operand(1))))
      return circuit_[signal.operand(0)].format.width;
    if (signal.op != Op::Any && signal.op != Op::Equal && signal.op != Op::Table) return 0;
    return static_cast<double>(circuit_[signal.operand(index)].bits()) * (signal.op == Op::Table ? 2 : 1);
  }

  void follow(SignalId id) {
    const Signal& signal = circuit_[id];
    Path& path = paths_[id];
    Arrival latest;
    const auto take = [&](SignalId from) {
      if (!is_built(from)) return;
      const Arrival& arrival = paths_[from].arrival;
      if (path.low_from == kNoSignal || arrival.low > latest.low)
        std::tie(latest.low, path.low_from) = std::pair(arrival.low, from);
      if (path.high_from == kNoSignal || arrival.high > latest.high)
        std::tie(latest.high, path.high_from) = std::pair(arrival.high, from);
    };
    if (signal.op == Op::Read && !starts_paths(id)) take(circuit_[signal.operand(0)].operand(circuit::kReadAddress));
    if (signal.op != Op::Read && !starts_paths(id)) {
      // Synthesis puts a late operand near the gates' output, so an early one counts for less than a whole input.
      const double level = std::max(timing_.delays[Arc::Gate] + timing_.delays[Arc::Route], 1e-3);
      for (const circuit::Source& source : signal.operands) take(source.signal);
      double inputs = 0;
      for (size_t index = 0; index < signal.operands.size(); ++index) {
        const double own = is_built(signal.operand(index)) ? inputs_of_a_gate(signal, index) : 0;
        if (own > 0)
          inputs +=
              own * std::pow(timing_.gate_inputs, (paths_[signal.operand(index)].arrival.high - latest.high) / level);
      }
      path.shallow_levels = gate_levels(inputs, timing_);
      // Logic merges neither into a carry chain nor into a wire that many pins share.
      if (inputs > 0 && begins_a_gate(path.high_from)) path.shallow_levels = std::max(path.shallow_levels, 1.0);
    }
    path.arrival = TimedHop(hop_of(id), timing_).after(latest);
  }

  SignalId driver_of(SignalId id) const {
    while (only_renames(circuit_[id]) && paths_[id].high_from != kNoSignal) id = paths_[id].high_from;
    return id;
  }

  bool begins_a_gate(SignalId wire) const {
    const SignalId from = driver_of(wire);
    constexpr double kSharedLoad = 8;
    return starts_paths(from) || inputs_of_a_gate(circuit_[from], 0) == 0 || loads_[from] > kSharedLoad;
  }

  void end_paths_at(SignalId id) {
    const Signal& signal = circuit_[id];
    Hop enable;
    enable.arcs[Arc::Enable] = 1;
    if (signal.op == Op::Register) {
      end_path(id, signal.operand(circuit::kNext), {});
      for (const circuit::RegisterPin pin : {circuit::kEnable, circuit::kReset}) {
        const SignalId driver = driver_of(signal.operand(pin));
        const double others = std::max(loads_[driver], static_cast<double>(circuit_.copies_of(circuit_[driver])));
        Hop buffered = enable;
        buffered.arcs[Arc::FanOut] = std::log2(1 + enables_[driver] / others);
        end_path(id, signal.operand(pin), buffered);
      }
    }
    if (signal.op != Op::Memory) return;
    const bool is_macro = mapping_of(signal).is_macro;
    Hop addressed = enable;
    if (!is_macro) addressed.add_gates(choice_levels(signal));
    for (size_t pin = 0; pin < signal.operands.size(); ++pin) {
      if (pin == circuit::kReadAddress && circuit_.memory_of(signal).latency == 0) continue;
      const bool chooses = pin == circuit::kReadAddress || pin == circuit::kWriteAddress;
      end_path(id, signal.operand(pin), chooses ? addressed : enable);
    }
  }

  void end_path(SignalId end, SignalId last, const Hop& hop) {
    if (!is_built(last)) return;
    const double delay = paths_[last].arrival.high + TimedHop(hop, timing_).fixed;
    if (end_ != kNoSignal && delay <= longest_) return;
    std::tie(longest_, end_, last_, last_arcs_) = std::tuple(delay, end, last, hop.arcs);
  }

  CriticalPath trace() const {
    CriticalPath path{longest_ + register_delay(timing_), {circuit_[end_].name}, last_arcs_};
    path.arcs[Arc::Register] += 1;
    path.arcs[Arc::Route] += 1;
    bool is_high = true;
    for (SignalId id = last_; id != kNoSignal;) {
      const Signal& signal = circuit_[id];
      const Path& own = paths_[id];
      const Hop hop = hop_of(id);
      for (size_t arc = 0; arc < kArcNames.size(); ++arc) path.arcs.values[arc] += hop.arcs.values[arc];
      if (!signal.name.empty() && !only_renames(signal) && signal.name != path.wires.back())
        path.wires.push_back(signal.name);
      path.is_in_arithmetic |= signal.op == Op::Operator && !only_renames(signal);
      if (own.high_from == kNoSignal) break;
      const TimedHop timed(hop, timing_);
      is_high = is_high || timed.ends_together;
      const bool ripples = is_high && (hop.needs_all || paths_[own.low_from].arrival.low + timed.ripple >
                                                            paths_[own.high_from].arrival.high);
      path.arcs[Arc::AdderBit] += ripples ? hop.ripple_bits : (is_high ? 0 : hop.skipped_bits);
      is_high = hop.needs_all || (is_high && !ripples);
      id = is_high ? own.high_from : own.low_from;
    }
    if (path.wires.size() == 1) path.wires.push_back(circuit_[end_].name);
    const Signal& end = circuit_[end_];
    path.is_in_buffers = end.stage == Stage::Input && (end.op == Op::Memory || last_ == end.operand(circuit::kNext));
    path.is_behind_memory = end.op == Op::Register && (end.node != nullptr || end.lanes > 1);
    std::reverse(path.wires.begin(), path.wires.end());
    return path;
  }

  const circuit::Circuit& circuit_;
  const Mapped& mapped_;
  Timing timing_;
  SignalId count_;
  std::vector<CellId> cells_;    ///< Each signal's cell, or -1.
  std::vector<double> loads_;    ///< The pins that one bit of each signal drives, in all copies.
  std::vector<double> enables_;  ///< The same for enables and resets. They hang on buffers of their own.
  std::vector<Path> paths_;
  double longest_ = 0;
  SignalId end_ = kNoSignal;
  SignalId last_ = kNoSignal;  ///< The signal that the longest path's end reads.
  Arcs last_arcs_;
};

}  // namespace

CriticalPath find_critical_path(const circuit::Circuit& circuit, const Mapped& mapped) {
  return TimingAnalysis(circuit, mapped).run();
}

}  // namespace minfilt::cost
