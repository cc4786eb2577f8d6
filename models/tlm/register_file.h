#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <systemc>

#include "models/tlm/target.h"
#include "models/tlm/workload.h"

namespace minfilt::detail {

/// The registers that a job starts with. The job keeps this copy, so a driver may set up the next one meanwhile.
struct Descriptor {
  bool loads = false;
  bool runs = false;
  uint64_t weight_address = 0;
  uint64_t bias_address = 0;
  uint64_t input_address = 0;
  uint64_t input_count = 0;
  uint64_t output_address = 0;
  uint64_t output_capacity = 0;
};

struct Fault {
  uint32_t cause = 0;  ///< A MINFILT_ERROR_ bit, or 0 if there is no fault.
  std::string message;
};

struct Completion {
  Fault fault;
  uint64_t cycles = 0;
  uint64_t datapath_cycles = 0;
  uint64_t memory_cycles = 0;
  uint64_t bytes_read = 0;
  uint64_t bytes_written = 0;
};

/// Implements the map of registers.h, and the interrupt line.
class RegisterFile : public Target {
 public:
  MINFILT_HAS_PROCESS(RegisterFile);

  sc_core::sc_out<bool> irq{"irq"};

  RegisterFile(const sc_core::sc_module_name& name, const Workload& workload, const sc_core::sc_time& period);

  // The thread that runs the jobs calls these.
  Descriptor wait_for_descriptor();
  void finish(const Completion& completion);

  const std::string& failure() const { return failure_; }

 private:
  Service service(const tlm::tlm_generic_payload& payload) const override;
  tlm::tlm_response_status access(tlm::tlm_generic_payload& payload, const sc_core::sc_time& offset) override;
  unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& window) override;

  void write(uint64_t address, uint32_t value, const sc_core::sc_time& offset);
  void begin(uint32_t control, const sc_core::sc_time& offset);
  void clear(uint32_t status_bits);
  void report(const Fault& fault);
  void count_outputs();
  void drive_irq();

  uint32_t& word(uint64_t address) { return words_.at(address / sizeof(uint32_t)); }
  uint64_t wide(uint64_t address) { return word(address) | uint64_t{word(address + sizeof(uint32_t))} << 32; }
  void set_wide(uint64_t address, uint64_t value);

  const Workload& workload_;
  sc_core::sc_time period_;
  std::array<uint32_t, MINFILT_REGISTER_BYTES / sizeof(uint32_t)> words_{};
  Descriptor descriptor_;
  std::string failure_;
  sc_core::sc_event started_;
  sc_core::sc_event status_changed_;
};

}  // namespace minfilt::detail
