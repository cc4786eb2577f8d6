#include "models/systemc/logic.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace minfilt::detail {
namespace {

using circuit::Op;

enum class Timing { Alias, Given, Combinational, Clocked };

Timing timing_of(const circuit::Circuit& circuit, const circuit::Signal& signal) {
  switch (signal.op) {
    case Op::FromParent:
    case Op::FromChild:
    case Op::Wire:
    case Op::Gather:
    case Op::Repeat: return Timing::Alias;
    case Op::Port:
    case Op::Constant:
    case Op::Operator: return Timing::Given;
    case Op::Register: return signal.is_pipeline() ? Timing::Given : Timing::Clocked;
    case Op::Memory: return Timing::Clocked;
    case Op::Read:
      return circuit.memory_of(circuit[signal.operand(0)]).latency > 0 ? Timing::Clocked : Timing::Combinational;
    case Op::Slice:
    case Op::Not:
    case Op::And:
    case Op::Or:
    case Op::Any:
    case Op::Add:
    case Op::Subtract:
    case Op::Equal:
    case Op::Less:
    case Op::Mux:
    case Op::Table: break;
  }
  return Timing::Combinational;
}

}  // namespace

template <class Word>
Logic<Word>::Logic(const circuit::Circuit& circuit)
    : circuit_(circuit), slots_(circuit.signals.size()), stores_(circuit.memories.size()) {
  const auto each = [&circuit](Timing timing, const auto& action) {
    for (SignalId id = 0; id < static_cast<SignalId>(circuit.signals.size()); ++id) {
      if (circuit[id].is_live && timing_of(circuit, circuit[id]) == timing) action(id);
    }
  };
  for (const Timing timing : {Timing::Given, Timing::Combinational, Timing::Clocked, Timing::Alias})
    each(timing, [this](SignalId id) { assign_slots(id); });
  mirrors_.resize(values_.size());

  each(Timing::Combinational, [this](SignalId id) { add_step(id); });
  const size_t combinational = steps_.size();
  first_clocked_ = (combinational + 63) / 64 * 64;
  steps_.resize(first_clocked_, Step{});
  for (const bool is_memory : {false, true}) {
    each(Timing::Clocked, [&](SignalId id) {
      if ((circuit[id].op == Op::Memory) != is_memory) return;
      add_step(id);
      changes_.resize(changes_.size() + slots_[id].size());
    });
  }
  link_readers();
  awake_.resize((steps_.size() + 63) / 64);
  for (size_t step = 0; step < steps_.size(); ++step) {
    if (step < combinational || step >= first_clocked_) awake_[step / 64] |= uint64_t{1} << step % 64;
  }
}

template <class Word>
void Logic<Word>::assign_slots(SignalId id) {
  const circuit::Signal& signal = circuit_[id];
  const auto copies = static_cast<size_t>(circuit_.copies_of(signal));
  std::vector<int>& own = slots_[id];
  own.reserve(copies * signal.lanes);
  if (timing_of(circuit_, signal) != Timing::Alias) {
    own.resize(copies * signal.lanes);
    std::iota(own.begin(), own.end(), static_cast<int>(values_.size()));
    values_.resize(values_.size() + own.size(), signal.op == Op::Constant ? static_cast<Int>(signal.value) : 0);
    drivers_.resize(values_.size(), id);
    return;
  }
  const std::vector<int>& from = slots_[signal.operand(0)];
  if (signal.op != Op::Gather && from.size() == copies * signal.lanes) {
    own = from;
    return;
  }
  const auto append = [&](SignalId source, size_t copy, int first, int count) {
    const auto lanes = slots_[source].begin() + static_cast<std::ptrdiff_t>(copy * circuit_[source].lanes + first);
    own.insert(own.end(), lanes, lanes + count);
  };
  const int lanes = circuit_[signal.operand(0)].lanes;
  for (size_t copy = 0; copy < copies; ++copy) {
    if (signal.op == Op::Gather) {
      for (const circuit::Source& source : signal.operands) append(source.signal, copy, source.first, source.count);
    } else if (signal.op == Op::Repeat) {
      for (int lane = 0; lane < signal.lanes; lane += lanes) append(signal.operand(0), copy, 0, lanes);
    } else {
      append(signal.operand(0), copy / circuit_.modules[signal.module].repeats.value_or(1), 0, lanes);
    }
  }
}

template <class Word>
void Logic<Word>::add_step(SignalId id) {
  const circuit::Signal& signal = circuit_[id];
  std::vector<SignalId> operands;
  operands.reserve(signal.operands.size());
  for (const circuit::Source& source : signal.operands) operands.push_back(source.signal);
  int field_offset = 0;
  const size_t store = (signal.op == Op::Read ? circuit_[operands.front()] : signal).index();
  if (signal.op == Op::Read) {
    const circuit::Signal& memory = circuit_[operands.front()];
    for (int field = 0; field < signal.value; ++field)
      field_offset += circuit_[memory.operand(circuit::kFirstField + field)].lanes;
    operands.insert(operands.end(), {memory.operand(circuit::kReadEnable), memory.operand(circuit::kReadAddress)});
  } else if (signal.op == Op::Memory) {
    operands.erase(operands.begin() + circuit::kReadEnable, operands.begin() + circuit::kFirstField);
    Store& own = stores_[store] = {{}, circuit_.memory_of(signal).words, circuit_.word_lanes(signal)};
    own.cells.resize(circuit_.copies_of(signal) * own.words * own.word_lanes);
  }

  // These three take whole operands once for each copy. The others take one lane of each, for each of their own.
  const bool takes_all = signal.op == Op::Any || signal.op == Op::Memory || signal.op == Op::Read;
  const size_t lanes = takes_all ? 1 : signal.lanes;
  const size_t count = circuit_.copies_of(signal) * lanes;
  const size_t first = operands_.size();
  for (size_t place = 0; place < count; ++place) {
    for (const SignalId operand : operands) {
      const size_t width = circuit_[operand].lanes;
      const int* copy = &slots_[operand][place / lanes * width];
      const int* lane = takes_all || width == 1 ? copy : copy + place % lanes;
      operands_.insert(operands_.end(), lane, lane + (takes_all ? width : 1));
    }
  }
  const auto arity = static_cast<int>((operands_.size() - first) / std::max<size_t>(count, 1));
  const Step& step =
      steps_.emplace_back(Step{&signal, signal.op, id, slots_[id].front(), static_cast<int>(slots_[id].size()),
                               static_cast<int>(count), arity, first, store, field_offset});

  // Without a reset, a model starts as if it had had one.
  if (signal.op != Op::Register || circuit_[signal.operand(circuit::kReset)].op == Op::Constant) return;
  for (size_t place = 0; place < count; ++place)
    values_[step.result + place] = values_[operands_[first + place * arity + circuit::kInitial]];
}

template <class Word>
void Logic<Word>::link_readers() {
  std::vector<std::pair<SignalId, int>> links;
  std::vector<int> last_reader(circuit_.signals.size(), -1);
  for (int index = 0; index < static_cast<int>(steps_.size()); ++index) {
    const Step& step = steps_[index];
    for (size_t place = 0; place < static_cast<size_t>(step.count) * step.arity; ++place) {
      const SignalId source = drivers_[operands_[step.first + place]];
      if (std::exchange(last_reader[source], index) != index) links.emplace_back(source, index);
    }
  }
  std::sort(links.begin(), links.end());
  first_readers_.assign(circuit_.signals.size() + 1, 0);
  for (const auto& [source, reader] : links) {
    if (first_readers_[source + 1] == 0 || readers_.back().group != reader / 64) {
      ++first_readers_[source + 1];
      readers_.push_back({0, reader / 64});
    }
    readers_.back().steps |= uint64_t{1} << reader % 64;
  }
  std::partial_sum(first_readers_.begin(), first_readers_.end(), first_readers_.begin());
}

template <class Word>
void Logic<Word>::mark_combinational_sources(std::vector<bool>& marked) const {
  for (size_t index = first_clocked_; index-- > 0;) {
    const Step& step = steps_[index];
    if (step.count == 0 || !marked[step.id]) continue;
    for (size_t place = 0; place < static_cast<size_t>(step.count) * step.arity; ++place)
      marked[drivers_[operands_[step.first + place]]] = true;
  }
}

template <class Word>
void Logic<Word>::mirror(int slot, Wire<Word>& wire) {
  mirrors_[slot] = &wire;
  if (values_[slot] != 0) wire.drive(values_[slot]);
}

template <class Word>
void Logic<Word>::fill(const circuit::MemoryContents& contents) {
  std::copy(contents.codes.begin(), contents.codes.end(), stores_[circuit_[contents.memory].index()].cells.begin());
  wake_readers(contents.memory);
}

template <class Word>
template <class Rule>
void Logic<Word>::for_each_lane(const Step& step, const Rule& rule) {
  bool has_changed = false;
  const int* operands = &operands_[step.first];
  for (int lane = 0; lane < step.count; ++lane, operands += step.arity)
    has_changed |= set(step.result + lane, rule(operands));
  if (has_changed) wake_readers(step.id);
}

/// Gives `take` each slot of a Read with its next value.
template <class Word>
template <class Take>
void Logic<Word>::read(const Step& step, const Take& take) {
  const auto& [cells, words, word_lanes] = stores_[step.store];
  const int lanes = step.signal->lanes;
  for (int copy = 0; copy < step.count; ++copy) {
    const int* pins = &operands_[step.first + copy * step.arity];
    const int first = step.result + copy * lanes;
    const int64_t address = std::min(static_cast<int64_t>(values_[pins[2]]), words - 1);
    const Int* from =
        values_[pins[1]] == 0 ? &values_[first] : &cells[(copy * words + address) * word_lanes + step.field_offset];
    for (int lane = 0; lane < lanes; ++lane) take(first + lane, from[lane]);
  }
}

template <class Word>
void Logic<Word>::evaluate(const Step& step) {
  const circuit::Signal& signal = *step.signal;
  const Int* v = values_.data();
  using Pins = const int*;
  switch (step.op) {
    case Op::Mux: return for_each_lane(step, [v](Pins in) { return v[in[v[in[0]] != 0 ? 1 : 2]]; });
    case Op::Not: return for_each_lane(step, [v](Pins in) { return v[in[0]] ^ 1; });
    case Op::And: return for_each_lane(step, [v](Pins in) { return v[in[0]] & v[in[1]]; });
    case Op::Or: return for_each_lane(step, [v](Pins in) { return v[in[0]] | v[in[1]]; });
    case Op::Equal: return for_each_lane(step, [v](Pins in) { return v[in[0]] == v[in[1]] ? 1 : 0; });
    case Op::Less: return for_each_lane(step, [v](Pins in) { return v[in[0]] < v[in[1]] ? 1 : 0; });
    case Op::Add: return for_each_lane(step, [&](Pins in) { return wrapped(v[in[0]] + v[in[1]], signal.format); });
    case Op::Subtract: return for_each_lane(step, [&](Pins in) { return wrapped(v[in[0]] - v[in[1]], signal.format); });
    case Op::Slice: {
      const auto low = static_cast<int>(signal.value);
      return for_each_lane(step, [&](Pins in) {
        const auto bits = static_cast<typename Arithmetic<Word>::Unsigned>(v[in[0]]);
        return wrapped(low < 0 ? static_cast<Int>(bits << -low) : v[in[0]] >> low, signal.format);
      });
    }
    case Op::Any:
      return for_each_lane(step, [&](Pins in) {
        return std::any_of(in, in + step.arity, [v](int slot) { return v[slot] != 0; }) ? 1 : 0;
      });
    case Op::Table: {
      const circuit::Table& table = circuit_.table_of(signal);
      return for_each_lane(step, [&](Pins in) {
        return table
            .entries[std::min<uint64_t>(static_cast<int64_t>(v[in[0]]) - table.first, table.entries.size() - 1)];
      });
    }
    default: break;
  }
  bool has_changed = false;
  read(step, [&](int slot, Int value) { has_changed |= set(slot, value); });
  if (has_changed) wake_readers(step.id);
}

template <class Word>
void Logic<Word>::settle() {
  for (size_t group = 0; group < first_clocked_ / 64; ++group) {
    for (uint64_t& bits = awake_[group]; bits != 0;) {
      const int bit = __builtin_ctzll(bits);
      bits &= bits - 1;
      evaluate(steps_[group * 64 + bit]);
    }
  }
}

template <class Word>
void Logic<Word>::write(const Step& step) {
  constexpr int kPins = circuit::kReadEnable;
  auto& [cells, words, lanes] = stores_[step.store];
  bool has_written = false;
  for (int copy = 0; copy < step.count; ++copy) {
    const int* pins = &operands_[step.first + static_cast<size_t>(copy) * step.arity];
    const auto address = static_cast<int64_t>(values_[pins[circuit::kWriteAddress]]);
    if (values_[pins[circuit::kWriteEnable]] == 0 || address >= words) continue;
    Int* word = &cells[(copy * words + address) * lanes];
    for (int lane = 0; lane < lanes; ++lane) word[lane] = values_[pins[kPins + lane]];
    has_written = true;
  }
  if (has_written) wake_readers(step.id);
}

template <class Word>
void Logic<Word>::tick() {
  // Nothing changes until all have seen the values from before the edge. The writes come after the reads.
  Change* end = changes_.data();
  const Int* v = values_.data();
  for (size_t group = first_clocked_ / 64; group < awake_.size(); ++group) {
    for (uint64_t bits = std::exchange(awake_[group], 0); bits != 0; bits &= bits - 1) {
      const Step& step = steps_[group * 64 + __builtin_ctzll(bits)];
      const auto take = [&](int slot, Int value) {
        if (value != v[slot]) *end++ = {value, slot, step.id};
      };
      if (step.op == Op::Register) {
        const int* pins = &operands_[step.first];
        for (int slot = step.result; slot < step.result + step.count; ++slot, pins += circuit::kInitial + 1) {
          if (v[pins[circuit::kReset]] != 0) {
            take(slot, v[pins[circuit::kInitial]]);
          } else if (v[pins[circuit::kEnable]] != 0) {
            take(slot, v[pins[circuit::kNext]]);
          }
        }
      } else if (step.op == Op::Read) {
        read(step, take);
      } else {
        write(step);
      }
    }
  }
  SignalId woken = circuit::kNoSignal;
  for (const Change* change = changes_.data(); change != end; ++change) {
    store(change->slot, change->value);
    if (std::exchange(woken, change->signal) != change->signal) wake_readers(woken);
  }
}

template class Logic<int64_t>;
template class Logic<WideWord>;

}  // namespace minfilt::detail
