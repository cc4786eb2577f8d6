#pragma once

#include <cstdint>
#include <systemc>
// It needs the header above.
#include <tlm_utils/tlm_quantumkeeper.h>

#include "models/tlm/dma_options.h"

namespace minfilt::detail {

/// Multiplies in integers, since SystemC's own product goes through a double.
inline sc_core::sc_time times(uint64_t count, const sc_core::sc_time& period) {
  return sc_core::sc_time::from_value(count * period.value());
}

/// Returns the cycles that a span takes, rounded up.
inline uint64_t cycles_in(const sc_core::sc_time& span, const sc_core::sc_time& period) {
  return (span.value() + period.value() - 1) / period.value();
}

/// A thread's own time. If it is loosely timed, that runs ahead of the kernel's until the quantum is used up.
class LocalTime {
 public:
  explicit LocalTime(Timing timing) : is_decoupled_(timing == Timing::Loose) {}

  sc_core::sc_time now() const { return keeper_.get_current_time(); }
  sc_core::sc_time offset() const { return keeper_.get_local_time(); }

  void set_offset(const sc_core::sc_time& offset) {
    keeper_.set(offset);
    if (!is_decoupled_) return sync();
    if (keeper_.need_sync()) keeper_.sync();
  }

  void pass(const sc_core::sc_time& span) { set_offset(offset() + span); }

  void pass_until(const sc_core::sc_time& time) {
    if (time > now()) pass(time - now());
  }

  /// Lets the kernel catch up.
  void sync() {
    if (offset() != sc_core::SC_ZERO_TIME) keeper_.sync();
  }

 private:
  bool is_decoupled_;
  tlm_utils::tlm_quantumkeeper keeper_;
};

}  // namespace minfilt::detail
