#include "tb/platform/memory.h"

#include <algorithm>
#include <cstring>

#include "models/tlm/local_time.h"

namespace minfilt::tb {
namespace {

/// With this many transactions queued, the memory holds END_REQ back.
constexpr size_t kQueuedTransactions = 16;

}  // namespace

Memory::Memory(const sc_core::sc_module_name& name, const MemorySpeed& speed, const sc_core::sc_time& period)
    : Target(name, kQueuedTransactions), speed_(speed), period_(period) {
  socket.bind(serve(socket.get_base_port()));
}

detail::Bytes& Memory::add_array(uint64_t address, detail::Bytes bytes) {
  return add_paged_array(address, bytes.size(), {}) = std::move(bytes);
}

detail::Bytes& Memory::add_paged_array(uint64_t address, uint64_t size, TurnPage turn) {
  return arrays_.emplace_back(Array{address, address + size, {}, std::move(turn)}).page;
}

Memory::Array* Memory::array_at(uint64_t address) {
  const auto found = std::find_if(arrays_.begin(), arrays_.end(), [address](const Array& array) {
    return array.page_address <= address && address < array.end;
  });
  return found == arrays_.end() ? nullptr : &*found;
}

detail::Target::Service Memory::service(const tlm::tlm_generic_payload& payload) const {
  const uint64_t width = speed_.bus_width / 8;
  const uint64_t beats =
      width == 0 ? 0 : (payload.get_address() % width + payload.get_data_length() + width - 1) / width;
  return {detail::times(speed_.latency, period_), detail::times(beats, period_)};
}

tlm::tlm_response_status Memory::access(tlm::tlm_generic_payload& payload, const sc_core::sc_time& /*offset*/) {
  const uint64_t address = payload.get_address();
  Array* array = array_at(address);
  if (array == nullptr || payload.get_data_length() > array->end - address) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
  if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return tlm::TLM_OK_RESPONSE;
  for (unsigned done = 0; done < payload.get_data_length(); done += copy(*array, payload, done)) {
    while (address + done >= array->page_end()) {
      if (!turn_page(*array)) return tlm::TLM_GENERIC_ERROR_RESPONSE;
    }
  }
  payload.set_dmi_allowed(speed_.is_ideal());
  return tlm::TLM_OK_RESPONSE;
}

bool Memory::turn_page(Array& array) {
  if (failure_) return false;
  if (!array.page.empty()) initiator()->invalidate_direct_mem_ptr(array.page_address, array.page_end() - 1);
  array.page_address = array.page_end();
  try {
    array.turn(array.page);
  } catch (...) {
    failure_ = std::current_exception();
    array.page.clear();
  }
  return !array.page.empty();
}

unsigned Memory::copy(Array& array, tlm::tlm_generic_payload& payload, unsigned done) {
  const uint64_t address = payload.get_address() + done;
  const auto length =
      static_cast<unsigned>(std::min<uint64_t>(payload.get_data_length() - done, array.page_end() - address));
  unsigned char* stored = &array.page[address - array.page_address];
  unsigned char* carried = payload.get_data_ptr() + done;
  std::memcpy(payload.is_read() ? carried : stored, payload.is_read() ? stored : carried, length);
  return length;
}

unsigned Memory::transport_dbg(tlm::tlm_generic_payload& payload) {
  Array* array = array_at(payload.get_address());
  const bool moves_data = payload.get_command() != tlm::TLM_IGNORE_COMMAND && payload.get_data_length() > 0;
  return array != nullptr && moves_data && payload.get_address() < array->page_end() ? copy(*array, payload, 0) : 0;
}

bool Memory::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& window) {
  const uint64_t address = payload.get_address();
  Array* array = array_at(address);
  const bool is_granted = speed_.is_ideal() && array != nullptr && address < array->page_end();
  window.allow_read_write();
  window.set_start_address(is_granted ? array->page_address : address);
  window.set_end_address(is_granted ? array->page_end() - 1 : address);
  if (is_granted) window.set_dmi_ptr(array->page.data());
  return is_granted;
}

}  // namespace minfilt::tb
