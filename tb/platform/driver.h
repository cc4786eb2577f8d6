#pragma once

#include <cstdint>
#include <systemc>
#include <tlm>

#include "models/tlm/initiator.h"
#include "tb/platform/options.h"

namespace minfilt::tb {

struct Buffers {
  uint64_t weights = 0;
  uint64_t bias = 0;
  uint64_t input = 0;
  uint64_t input_count = 0;
  uint64_t output = 0;
  uint64_t output_capacity = 0;
};

/// Programs an accelerator as a processor would. Call it from one SystemC thread.
///
///   driver.set_up(buffers);
///   if (driver.run(MINFILT_CONTROL_LOAD | MINFILT_CONTROL_START) == 0) report = driver.report();
class Driver : public sc_core::sc_module {
 public:
  tlm::tlm_initiator_socket<> socket{"socket"};
  sc_core::sc_in<bool> irq{"irq"};

  Driver(const sc_core::sc_module_name& name, Timing timing, uint64_t register_base);

  // A failed access is a SystemC error.
  template <class Value>
  Value read(uint64_t offset) {
    Value value = 0;
    access(tlm::TLM_READ_COMMAND, offset, &value, sizeof(value));
    return value;
  }
  template <class Value>
  void write(uint64_t offset, Value value) {
    access(tlm::TLM_WRITE_COMMAND, offset, &value, sizeof(value));
  }

  void set_up(const Buffers& buffers);

  /// Begins a job with these MINFILT_CONTROL_ bits, and sleeps until it ends. Returns its MINFILT_ERROR_ bits.
  uint32_t run(uint32_t control);

  PlatformReport report();

  /// Lets the kernel catch up.
  void sync() { initiator_.time().sync(); }

 private:
  void access(tlm::tlm_command command, uint64_t offset, void* value, size_t bytes);

  detail::Initiator initiator_;
  uint64_t register_base_;
};

}  // namespace minfilt::tb
