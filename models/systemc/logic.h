#pragma once

#include <cstdint>
#include <vector>

#include "models/circuit/circuit.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// Evaluates all of a circuit but its operators and its pipeline registers, which are modules of their own.
///
/// Each lane of each copy of a signal has a *slot*, and signals that only rename or regroup others share their slots.
/// A signal is computed again only when an operand has changed, so control that stands still takes no time.
template <class Word>
class Logic {
 public:
  using Int = typename Arithmetic<Word>::Int;  // NOLINT(readability-redundant-typename): C++17 needs it.
  using SignalId = circuit::SignalId;

  explicit Logic(const circuit::Circuit& circuit);

  /// Returns a signal's slots, by copy and then by lane.
  const std::vector<int>& slots(SignalId id) const { return slots_[id]; }
  Int operator[](int slot) const { return values_[slot]; }
  size_t slot_count() const { return values_.size(); }

  /// Returns the signal that sets a slot.
  SignalId driver(int slot) const { return drivers_[slot]; }
  bool is_read(SignalId id) const { return first_readers_[id] < first_readers_[id + 1]; }

  /// Adds to the marked signals those that they follow within a cycle.
  void mark_combinational_sources(std::vector<bool>& marked) const;

  /// From now on, a wire shows the slot's value.
  void mirror(int slot, Wire<Word>& wire);

  /// Sets a slot from outside. If that changes it, call wake_readers() for its driver.
  bool set(int slot, Int value) {
    if (values_[slot] == value) return false;
    store(slot, value);
    return true;
  }

  void wake_readers(SignalId id) {
    const Readers* end = readers_.data() + first_readers_[id + 1];
    for (const Readers* each = readers_.data() + first_readers_[id]; each != end; ++each)
      awake_[each->group] |= each->steps;
  }

  void fill(const circuit::MemoryContents& contents);

  /// Brings the combinational signals up to date.
  void settle();

  /// Runs a rising clock edge. The logic must have settled.
  void tick();

  /// Brings a code into a format as a wire of that width does, by dropping its high bits.
  static Int wrapped(Int code, const Format& format) {
    const int unused = kWordBits<Word> - format.width;
    const auto bits = static_cast<typename Arithmetic<Word>::Unsigned>(code) << unused;
    return format.is_signed ? static_cast<Int>(bits) >> unused : static_cast<Int>(bits >> unused);
  }

 private:
  /// A step computes all lanes and copies of one signal.
  struct Step {
    const circuit::Signal* signal;
    circuit::Op op;
    SignalId id;
    int result;  ///< The first of its `slots`.
    int slots;
    int count;         ///< Its slots again, or the copies of a memory or of its Read.
    int arity;         ///< The operands' slots for each of those.
    size_t first;      ///< The first of them in `operands_`.
    size_t store;      ///< The memory that it reads or writes.
    int field_offset;  ///< The lanes of a word that come before a Read's.
  };

  /// The contents of all copies of a memory, laid out as MemoryContents is.
  struct Store {
    std::vector<Int> cells;
    int64_t words = 0;
    int word_lanes = 0;
  };

  /// Some of 64 neighbouring steps.
  struct Readers {
    uint64_t steps;
    int group;
  };

  struct Change {
    Int value;
    int slot;
    SignalId signal;
  };

  void assign_slots(SignalId id);
  void add_step(SignalId id);
  void link_readers();
  void store(int slot, Int value) {
    values_[slot] = value;
    if (mirrors_[slot] != nullptr) mirrors_[slot]->drive(value);
  }
  void evaluate(const Step& step);
  void write(const Step& step);

  template <class Rule>
  void for_each_lane(const Step& step, const Rule& rule);
  template <class Take>
  void read(const Step& step, const Take& take);

  const circuit::Circuit& circuit_;
  std::vector<std::vector<int>> slots_;
  std::vector<Int> values_;
  std::vector<SignalId> drivers_;
  std::vector<Wire<Word>*> mirrors_;
  std::vector<Store> stores_;

  std::vector<Step> steps_;   ///< The combinational ones come first, each after its operands.
  size_t first_clocked_ = 0;  ///< It is a multiple of 64.
  std::vector<int> operands_;
  std::vector<int> first_readers_;  ///< By signal, the start of the steps in `readers_` that read it.
  std::vector<Readers> readers_;
  std::vector<uint64_t> awake_;  ///< A bit for each step.
  std::vector<Change> changes_;  ///< It has room for all that one edge can change.
};

extern template class Logic<int64_t>;
extern template class Logic<WideWord>;

}  // namespace minfilt::detail
