#include "models/tlm/register_file.h"

#include <algorithm>
#include <cstring>

namespace minfilt::detail {
namespace {

constexpr unsigned kWordBytes = sizeof(uint32_t);
constexpr uint32_t kInterruptBits = MINFILT_STATUS_DONE | MINFILT_STATUS_ERROR;

bool describes_the_job(uint64_t address) {
  return address >= MINFILT_REG_WEIGHT_ADDRESS && address < MINFILT_REG_OUTPUT_COUNT;
}

bool is_writable(uint64_t address) {
  return describes_the_job(address) || address == MINFILT_REG_CONTROL || address == MINFILT_REG_STATUS ||
         address == MINFILT_REG_IRQ_ENABLE;
}

uint32_t format_word(const Format& format) {
  return static_cast<uint32_t>(format.width) | static_cast<uint32_t>(element_bytes(format)) << 8 |
         (format.is_signed ? 1U : 0U) << 15 | static_cast<uint32_t>(format.fraction) << 16;
}

}  // namespace

RegisterFile::RegisterFile(const sc_core::sc_module_name& name, const Workload& workload,
                           const sc_core::sc_time& period)
    : Target(name, 1), workload_(workload), period_(period) {
  const Capabilities& design = workload.capabilities();
  word(MINFILT_REG_ID) = MINFILT_ID;
  word(MINFILT_REG_VERSION) = MINFILT_MAP_VERSION;
  word(MINFILT_REG_WEIGHT_COUNT) = static_cast<uint32_t>(design.weight_count);
  word(MINFILT_REG_BIAS_COUNT) = static_cast<uint32_t>(design.bias_count);
  set_wide(MINFILT_REG_IMAGE_COUNT, design.image_count);
  word(MINFILT_REG_WEIGHT_FORMAT) = format_word(design.weight);
  word(MINFILT_REG_BIAS_FORMAT) = design.bias ? format_word(*design.bias) : 0;
  word(MINFILT_REG_INPUT_FORMAT) = format_word(design.input);
  word(MINFILT_REG_OUTPUT_FORMAT) = format_word(design.output);

  SC_METHOD(drive_irq);
  sensitive << status_changed_;
}

void RegisterFile::set_wide(uint64_t address, uint64_t value) {
  word(address) = static_cast<uint32_t>(value);
  word(address + kWordBytes) = static_cast<uint32_t>(value >> 32);
}

void RegisterFile::count_outputs() {
  set_wide(MINFILT_REG_OUTPUT_COUNT, workload_.outputs_for(wide(MINFILT_REG_INPUT_COUNT)));
}

Target::Service RegisterFile::service(const tlm::tlm_generic_payload& /*payload*/) const {
  return {sc_core::SC_ZERO_TIME, period_};
}

tlm::tlm_response_status RegisterFile::access(tlm::tlm_generic_payload& payload, const sc_core::sc_time& offset) {
  const uint64_t address = payload.get_address();
  const unsigned length = payload.get_data_length();
  if (address >= MINFILT_REGISTER_BYTES) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
  if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return tlm::TLM_OK_RESPONSE;
  if (length != kWordBytes && length != 2 * kWordBytes) return tlm::TLM_BURST_ERROR_RESPONSE;
  if (address % length != 0) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
  if (payload.is_read()) {
    std::memcpy(payload.get_data_ptr(), &word(address), length);
    return tlm::TLM_OK_RESPONSE;
  }
  if (!is_writable(address) || !is_writable(address + length - kWordBytes)) return tlm::TLM_COMMAND_ERROR_RESPONSE;
  // The high word goes first, so that one write can clear STATUS and then begin a job.
  for (unsigned end = length; end > 0; end -= kWordBytes) {
    uint32_t value = 0;
    std::memcpy(&value, payload.get_data_ptr() + end - kWordBytes, kWordBytes);
    write(address + end - kWordBytes, value, offset);
  }
  return tlm::TLM_OK_RESPONSE;
}

unsigned RegisterFile::transport_dbg(tlm::tlm_generic_payload& payload) {
  const uint64_t address = payload.get_address();
  const bool may_write = payload.is_write() && describes_the_job(address);
  if (address >= MINFILT_REGISTER_BYTES || payload.get_data_ptr() == nullptr || !(payload.is_read() || may_write))
    return 0;
  const uint64_t end = may_write ? MINFILT_REG_OUTPUT_COUNT : MINFILT_REGISTER_BYTES;
  const auto length = static_cast<unsigned>(std::min<uint64_t>(payload.get_data_length(), end - address));
  unsigned char* bytes = reinterpret_cast<unsigned char*>(words_.data()) + address;
  std::memcpy(may_write ? bytes : payload.get_data_ptr(), may_write ? payload.get_data_ptr() : bytes, length);
  if (may_write) count_outputs();
  return length;
}

bool RegisterFile::get_direct_mem_ptr(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& window) {
  // With a refusal, these say which accesses are refused.
  window.allow_read_write();
  window.set_start_address(0);
  window.set_end_address(~sc_dt::uint64{0});
  return false;
}

void RegisterFile::write(uint64_t address, uint32_t value, const sc_core::sc_time& offset) {
  if (describes_the_job(address)) {
    word(address) = value;
    return count_outputs();
  }
  if (address == MINFILT_REG_CONTROL) begin(value, offset);
  if (address == MINFILT_REG_STATUS) clear(value & kInterruptBits);
  if (address == MINFILT_REG_IRQ_ENABLE) word(address) = value & kInterruptBits;
  status_changed_.notify(sc_core::SC_ZERO_TIME);
}

void RegisterFile::begin(uint32_t control, const sc_core::sc_time& offset) {
  if ((control & (MINFILT_CONTROL_LOAD | MINFILT_CONTROL_START)) == 0) return;
  if ((word(MINFILT_REG_STATUS) & MINFILT_STATUS_BUSY) != 0)
    return report({MINFILT_ERROR_BUSY, "a job was begun while another ran; wait until BUSY is clear"});
  clear(kInterruptBits);
  word(MINFILT_REG_STATUS) |= MINFILT_STATUS_BUSY;
  descriptor_ = {(control & MINFILT_CONTROL_LOAD) != 0, (control & MINFILT_CONTROL_START) != 0,
                 wide(MINFILT_REG_WEIGHT_ADDRESS),      wide(MINFILT_REG_BIAS_ADDRESS),
                 wide(MINFILT_REG_INPUT_ADDRESS),       wide(MINFILT_REG_INPUT_COUNT),
                 wide(MINFILT_REG_OUTPUT_ADDRESS),      wide(MINFILT_REG_OUTPUT_CAPACITY)};
  started_.notify(offset);
}

void RegisterFile::clear(uint32_t status_bits) {
  word(MINFILT_REG_STATUS) &= ~status_bits;
  if ((status_bits & MINFILT_STATUS_ERROR) != 0) word(MINFILT_REG_ERROR) = 0;
}

void RegisterFile::report(const Fault& fault) {
  word(MINFILT_REG_STATUS) |= MINFILT_STATUS_ERROR;
  word(MINFILT_REG_ERROR) |= fault.cause;
  failure_ = fault.message;
}

Descriptor RegisterFile::wait_for_descriptor() {
  sc_core::wait(started_);
  return descriptor_;
}

void RegisterFile::finish(const Completion& completion) {
  set_wide(MINFILT_REG_CYCLES, completion.cycles);
  set_wide(MINFILT_REG_DATAPATH_CYCLES, completion.datapath_cycles);
  set_wide(MINFILT_REG_MEMORY_CYCLES, completion.memory_cycles);
  set_wide(MINFILT_REG_BYTES_READ, completion.bytes_read);
  set_wide(MINFILT_REG_BYTES_WRITTEN, completion.bytes_written);
  uint32_t& status = word(MINFILT_REG_STATUS);
  status &= ~(MINFILT_STATUS_BUSY | MINFILT_STATUS_MEMORY_BOUND);
  if (completion.fault.cause != 0) {
    report(completion.fault);
  } else {
    status |= MINFILT_STATUS_DONE;
    if (completion.memory_cycles > completion.datapath_cycles) status |= MINFILT_STATUS_MEMORY_BOUND;
  }
  status_changed_.notify(sc_core::SC_ZERO_TIME);
}

void RegisterFile::drive_irq() {
  irq.write((word(MINFILT_REG_STATUS) & word(MINFILT_REG_IRQ_ENABLE)) != 0);
}

}  // namespace minfilt::detail
