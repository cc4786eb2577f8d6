#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <systemc>
#include <type_traits>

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

/// A signal inside a datapath. It is final, and ports name this class, so that reads and writes inline.
/// It has one driver by construction, so SystemC need not check that on every write.
template <class Value>
class Wire final : public sc_core::sc_signal<Value, sc_core::SC_UNCHECKED_WRITERS> {
 public:
  explicit Wire(const char* name) : sc_core::sc_signal<Value, sc_core::SC_UNCHECKED_WRITERS>(name) {}

  /// Returns what it will hold after this delta cycle.
  const Value& next() const { return this->m_new_val; }

 protected:
  /// This is most of a simulation's work, so it skips the record that only event() needs. Do not call that.
  void update() override {
    if constexpr (std::is_same_v<Value, bool>) {
      sc_core::sc_signal<Value, sc_core::SC_UNCHECKED_WRITERS>::update();
    } else if (!(this->m_new_val == this->m_cur_val)) {
      this->m_cur_val = this->m_new_val;
      this->notify_next_delta(this->m_change_event_p);
    }
  }
};

template <class Value>
using Port = sc_core::sc_port<Wire<Value>>;

/// Declares what SC_HAS_PROCESS does. SystemC 2.3 needs that, and 3.x deprecates the macro.
#define MINFILT_HAS_PROCESS(module) using SC_CURRENT_USER_MODULE = module

}  // namespace detail
}  // namespace minfilt
