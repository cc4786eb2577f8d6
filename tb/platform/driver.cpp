#include "tb/platform/driver.h"

namespace minfilt::tb {

Driver::Driver(const sc_core::sc_module_name& name, Timing timing, uint64_t register_base)
    : sc_module(name), initiator_("initiator", {timing}), register_base_(register_base) {
  socket.bind(initiator_.drive(socket.get_base_port()));
}

void Driver::access(tlm::tlm_command command, uint64_t offset, void* value, size_t bytes) {
  if (initiator_.transfer(command, register_base_ + offset, static_cast<unsigned char*>(value), bytes) !=
      tlm::TLM_OK_RESPONSE)
    SC_REPORT_ERROR("minfilt", "the accelerator has refused a register access");
}

void Driver::set_up(const Buffers& buffers) {
  write(MINFILT_REG_WEIGHT_ADDRESS, buffers.weights);
  write(MINFILT_REG_BIAS_ADDRESS, buffers.bias);
  write(MINFILT_REG_INPUT_ADDRESS, buffers.input);
  write(MINFILT_REG_INPUT_COUNT, buffers.input_count);
  write(MINFILT_REG_OUTPUT_ADDRESS, buffers.output);
  write(MINFILT_REG_OUTPUT_CAPACITY, buffers.output_capacity);
}

uint32_t Driver::run(uint32_t control) {
  constexpr uint32_t kEnded = MINFILT_STATUS_DONE | MINFILT_STATUS_ERROR;
  write(MINFILT_REG_IRQ_ENABLE, kEnded);
  write(MINFILT_REG_CONTROL, control);
  sync();
  while (!irq.read()) sc_core::wait(irq.posedge_event());
  const auto errors = read<uint32_t>(MINFILT_REG_ERROR);
  write(MINFILT_REG_STATUS, kEnded);
  return errors;
}

PlatformReport Driver::report() {
  return {read<uint64_t>(MINFILT_REG_CYCLES),
          read<uint64_t>(MINFILT_REG_DATAPATH_CYCLES),
          read<uint64_t>(MINFILT_REG_MEMORY_CYCLES),
          read<uint64_t>(MINFILT_REG_BYTES_READ),
          read<uint64_t>(MINFILT_REG_BYTES_WRITTEN),
          (read<uint32_t>(MINFILT_REG_STATUS) & MINFILT_STATUS_MEMORY_BOUND) != 0};
}

}  // namespace minfilt::tb
