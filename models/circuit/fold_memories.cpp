#include <map>

#include "models/circuit/filter_parts.h"
#include "models/layer/banks.h"
#include "models/netlist/fold.h"

namespace minfilt::circuit {
namespace {

/// Returns the address of the beat that each step reads. A memory keeps a beat where `newest` stood when it took it.
Net recall_address(const std::string& name, const Fold::SampleMemory& memory, Net newest, Net step) {
  Builder& b = *step.builder;
  const auto steps = static_cast<int>(memory.ages.size());
  const auto offset = [&memory](int age) { return detail::modulo(memory.source_age - age, memory.words); };
  std::vector<int64_t> offsets;
  offsets.reserve(steps);
  for (const std::optional<int>& age : memory.ages)
    offsets.push_back(age ? offset(*age) : offsets.empty() ? 0 : offsets.back());
  // Most memories are read from one end to the other.
  for (const int slope : {1, -1}) {
    bool is_straight = memory.words == 1 << newest.width();
    for (int i = 0; i < steps; ++i)
      is_straight =
          is_straight && (!memory.ages[i] || offsets[i] == detail::modulo(offsets[0] + slope * i, memory.words));
    const Net count = b.resize(step, newest.width());
    if (is_straight) return slope > 0 ? newest + offsets[0] + count : newest + offsets[0] - count;
  }
  const Net table =
      b.table(name + "_offset", b.resize(step, counter_bits(steps - 1)), 0, std::move(offsets), newest.width());
  return add_modulo(name, newest, table, memory.words);
}

}  // namespace

void add_sample_memories(const Netlist& netlist, Net beat, Net reset, const FilterControl& control,
                         Arithmetic& arithmetic) {
  Builder& b = *beat.builder;
  b.heading(
      "The window, in rings of beats. Each step reads one beat from each, and some of those go on into the next ring.");
  struct Pointer {
    Net newest, next, before;
  };
  std::map<int, Pointer> pointers;  // By the size of the ring.
  std::vector<Net> words;
  const double cycles = netlist.implementation.fold;
  for (const Fold::SampleMemory& memory : netlist.fold->memories) {
    const std::string name = "samples" + std::to_string(words.size());
    const auto [entry, is_new] = pointers.try_emplace(memory.words);
    auto& [newest, next, before] = entry->second;
    if (is_new) {
      const std::string own = "newest_of_" + std::to_string(memory.words);
      newest = b.reg(own, unsigned_bits(counter_bits(memory.words - 1)));
      // Icarus Verilog lets no sum wrap around within an index, so it needs a name.
      next = b.wire(own + "_next", add_modulo(own, newest, number_beside(newest, 1), memory.words));
      b.drive(newest, next, control.shifts_older, reset);
      if (control.shifts_older.id != control.shift.id) next = b.mux(control.shifts_older, next, newest);
      before = delayed(own + "_q", newest, control.advance);
    }
    const Net address = delayed(name + "_address", recall_address(name, memory, newest, control.step), control.advance);
    Builder::MemoryPorts ports{control.shift, next, control.advance, address};
    if (memory.source) {
      ports.write_enable = control.advance && after_stages(name + "_writes", control.step == memory.source_step,
                                                           Fold::kRecallLevel, control.advance);
      ports.write_address = before;
    }
    const Memory ring{memory.words, 1, false, 1 / cycles, netlist.fold->steps / cycles, true};
    words.push_back(
        b.read(name + "_word", b.memory(name, ring, ports, {memory.source ? words[*memory.source] : beat})));
  }
  for (const Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Recall)
      arithmetic[node] = b.stand_for(node, b.lane(words[node.position / beat.lanes()], node.position % beat.lanes()));
  }
}

void add_coefficient_memories(const Netlist& netlist, const TopInputs& top, Net loads, const FilterControl& control,
                              Arithmetic& arithmetic) {
  Builder& b = *loads.builder;
  const Builder::Scope scope(b, 0, Stage::Coeff);
  const int steps = netlist.fold->steps;
  const auto multipliers = static_cast<int64_t>(netlist.fold->words.size()) / steps;
  const Counter word(b, "loaded_word", multipliers > 1 ? steps : 1);
  const Counter owner(b, "loaded_memory", multipliers);
  owner.count("ends_memories", word.count("ends_memory", loads, top.reset), top.reset);
  Net address;
  for (const Node& node : netlist.nodes) {
    if (node.kind != NodeKind::Coefficient) continue;
    if (address.id == kNoSignal)
      address = after_stages("coefficient_address", b.resize(control.step, counter_bits(steps - 1)), node.level - 1,
                             control.advance);
    const std::string name = "coefficients" + std::to_string(node.position);
    const Builder::MemoryPorts ports{loads && owner.value() == node.position,
                                     multipliers > 1 ? word.value() : control.coefficient_index, control.advance,
                                     address};
    const Net memory =
        b.memory(name, {steps, 1, steps > 1, 0, static_cast<double>(steps) / netlist.implementation.fold, true}, ports,
                 {b.slice(top.coefficient_data, 0, node.format)});
    b.probe(name, memory);
    arithmetic[node] = b.stand_for(node, b.read(name + "_word", memory));
  }
}

}  // namespace minfilt::circuit
