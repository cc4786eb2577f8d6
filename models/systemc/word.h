#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <systemc>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt {

/// A code of up to 128 bits that a signal can carry. Designs with wires of over 64 bits use it in place of int64_t.
class WideWord {
 public:
  WideWord(Int128 code = 0) : code_(code) {}  // NOLINT(google-explicit-constructor): it stands in for an integer.
  operator Int128() const { return code_; }   // NOLINT(google-explicit-constructor)

 private:
  Int128 code_;
};

inline std::ostream& operator<<(std::ostream& stream, const WideWord& word) {
  return stream << to_decimal(word, Format{kMaxWireBits, 0, true});
}

/// SystemC's ports need this to exist. It has no 128-bit trace; Datapath::add_to_trace() shows wide wires.
inline void sc_trace(sc_core::sc_trace_file* /*file*/, const WideWord& /*word*/, const std::string& name) {
  SC_REPORT_WARNING("minfilt", ("trace " + name + " through Datapath::add_to_trace()").c_str());
}

namespace detail {

/// The integer type that computes with a Word.
template <class Word>
struct Arithmetic {
  using Int = int64_t;
  using Unsigned = uint64_t;
};
template <>
struct Arithmetic<WideWord> {
  using Int = Int128;
  using Unsigned = UInt128;
};

template <class Word>
constexpr int kWordBits = static_cast<int>(sizeof(Word)) * 8;

/// The bit of some word that stands for a module which has work to do, or the bits of several.
struct Alarm {
  uint64_t* word;
  uint64_t bits;
};

/// A signal inside a datapath. It is final, and ports name this class, so that reads and writes inline.
/// It has one driver by construction, so SystemC need not check that on every write.
template <class Value>
class Wire final : public sc_core::sc_signal<Value, sc_core::SC_UNCHECKED_WRITERS> {
 public:
  explicit Wire(const char* name) : sc_core::sc_signal<Value, sc_core::SC_UNCHECKED_WRITERS>(name) {}

  /// Returns what it will hold after this delta cycle.
  const Value& next() const { return this->m_new_val; }

  /// From now on, drive() wakes this reader.
  void add_reader(const Alarm& reader) {
    if (readers_.empty() || readers_.back().word != reader.word) readers_.push_back({reader.word, 0});
    readers_.back().bits |= reader.bits;
  }

  /// Changes the value at once, as a Schedule needs. A process that is sensitive to it runs in the next delta cycle.
  void drive(Value value) {
    if (value == this->m_cur_val) return;
    this->m_cur_val = this->m_new_val = value;
    for (const Alarm& reader : readers_) *reader.word |= reader.bits;
    if (this->m_change_event_p != nullptr) this->m_change_event_p->notify(sc_core::SC_ZERO_TIME);
  }

 private:
  std::vector<Alarm> readers_;
};

template <class Value>
using Port = sc_core::sc_port<Wire<Value>>;

/// Declares what SC_HAS_PROCESS does. SystemC 2.3 needs that, and 3.x deprecates the macro.
#define MINFILT_HAS_PROCESS(module) using SC_CURRENT_USER_MODULE = module

}  // namespace detail
}  // namespace minfilt
