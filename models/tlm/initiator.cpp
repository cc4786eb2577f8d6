#include "models/tlm/initiator.h"

#include <algorithm>
#include <cstring>

namespace minfilt::detail {
namespace {

DmaOptions checked_bursts(const DmaOptions& options) {
  check_between("the number of bytes in a burst", options.burst_bytes, 1, kMaxBurstBytes);
  check_between("the number of outstanding transactions", options.outstanding, 1, kMaxOutstanding);
  return options;
}

}  // namespace

Initiator::Initiator(const sc_core::sc_module_name& name, const DmaOptions& options)
    : sc_module(name), options_(checked_bursts(options)), time_(options.timing) {}

tlm::tlm_bw_transport_if<>& Initiator::drive(ForwardPort& port) {
  port_ = &port;
  return *this;
}

void Initiator::Rest::skip(size_t done) {
  address += done;
  data += done;
  bytes -= done;
}

tlm::tlm_response_status Initiator::transfer(tlm::tlm_command command, uint64_t address, unsigned char* data,
                                             size_t bytes) {
  Rest rest{command, address, data, bytes};
  if (options_.timing == Timing::Approximate) send_in_phases(rest);
  while (rest.goes_on()) {
    if (!copy_directly(rest)) send_blocking(rest);
  }
  return rest.status;
}

tlm::tlm_generic_payload& Initiator::begin_burst(Rest& rest) {
  if (spare_.empty()) spare_.push_back(&payloads_.emplace_back(static_cast<tlm::tlm_mm_interface*>(this)));
  tlm::tlm_generic_payload& payload = *spare_.back();
  spare_.pop_back();
  const auto length =
      static_cast<unsigned>(std::min<uint64_t>(rest.bytes, options_.burst_bytes - rest.address % options_.burst_bytes));
  payload.acquire();
  payload.set_command(rest.command);
  payload.set_address(rest.address);
  payload.set_data_ptr(rest.data);
  payload.set_data_length(length);
  payload.set_streaming_width(length);
  payload.set_byte_enable_ptr(nullptr);
  payload.set_dmi_allowed(false);
  payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
  rest.skip(length);
  return payload;
}

void Initiator::end_burst(tlm::tlm_generic_payload& payload, Rest& rest) {
  if (rest.status == tlm::TLM_OK_RESPONSE) rest.status = payload.get_response_status();
  payload.release();
}

void Initiator::free(tlm::tlm_generic_payload* payload) {
  payload->reset();
  spare_.push_back(payload);
}

bool Initiator::copy_directly(Rest& rest) {
  const bool reads = rest.command == tlm::TLM_READ_COMMAND;
  const auto window = std::find_if(windows_.begin(), windows_.end(), [&](const tlm::tlm_dmi& dmi) {
    return dmi.get_start_address() <= rest.address && rest.address <= dmi.get_end_address() &&
           (reads ? dmi.is_read_allowed() : dmi.is_write_allowed());
  });
  if (window == windows_.end()) return false;
  const size_t bytes = std::min<uint64_t>(rest.bytes - 1, window->get_end_address() - rest.address) + 1;
  unsigned char* memory = window->get_dmi_ptr() + (rest.address - window->get_start_address());
  std::memcpy(reads ? rest.data : memory, reads ? memory : rest.data, bytes);
  rest.skip(bytes);
  time_.pass(times(bytes, reads ? window->get_read_latency() : window->get_write_latency()));
  return true;
}

void Initiator::send_blocking(Rest& rest) {
  const uint64_t address = rest.address;
  tlm::tlm_generic_payload& payload = begin_burst(rest);
  sc_core::sc_time delay = time_.offset();
  (*port_)->b_transport(payload, delay);
  if (options_.uses_dmi && payload.is_dmi_allowed()) {
    tlm::tlm_generic_payload question;
    question.set_command(rest.command);
    question.set_address(address);
    tlm::tlm_dmi window;
    const auto is_known = [&window](const tlm::tlm_dmi& known) {
      return known.get_start_address() == window.get_start_address() &&
             known.get_granted_access() == window.get_granted_access();
    };
    if ((*port_)->get_direct_mem_ptr(question, window) && std::none_of(windows_.begin(), windows_.end(), is_known))
      windows_.push_back(window);
  }
  end_burst(payload, rest);
  time_.set_offset(delay);
}

void Initiator::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
  const auto overlaps = [&](const tlm::tlm_dmi& window) {
    return window.get_start_address() <= last && first <= window.get_end_address();
  };
  windows_.erase(std::remove_if(windows_.begin(), windows_.end(), overlaps), windows_.end());
}

void Initiator::send_in_phases(Rest& rest) {
  const auto is_due = [](const Response& response) { return response.due <= sc_core::sc_time_stamp(); };
  for (int open = 0; open > 0 || rest.goes_on();) {
    if (const auto found = std::find_if(responses_.begin(), responses_.end(), is_due); found != responses_.end()) {
      const Response response = *found;  // NOLINT(performance-unnecessary-copy-initialization): it is erased.
      responses_.erase(found);
      tlm::tlm_phase phase = tlm::END_RESP;
      sc_core::sc_time delay;
      if (response.needs_end) (*port_)->nb_transport_fw(*response.payload, phase, delay);
      end_burst(*response.payload, rest);
      --open;
    } else if (rest.goes_on() && open < options_.outstanding && requesting_ == nullptr &&
               may_request_from_ <= sc_core::sc_time_stamp()) {
      request(begin_burst(rest));
      ++open;
    } else {
      sc_core::wait(news_.default_event());
    }
  }
}

void Initiator::request(tlm::tlm_generic_payload& payload) {
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  sc_core::sc_time delay;
  requesting_ = &payload;
  const tlm::tlm_sync_enum answer = (*port_)->nb_transport_fw(payload, phase, delay);
  if (answer != tlm::TLM_ACCEPTED) note_phase(payload, phase, delay, answer == tlm::TLM_COMPLETED);
}

tlm::tlm_sync_enum Initiator::nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                              sc_core::sc_time& delay) {
  note_phase(payload, phase, delay, false);
  return tlm::TLM_ACCEPTED;
}

void Initiator::note_phase(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& phase,
                           const sc_core::sc_time& delay, bool is_complete) {
  const bool responds = is_complete || phase == tlm::BEGIN_RESP;
  if (!responds && phase != tlm::END_REQ) return;  // Any other phase is an ignorable one.
  const sc_core::sc_time due = sc_core::sc_time_stamp() + delay;
  // A response ends its request too.
  if (requesting_ == &payload) {
    requesting_ = nullptr;
    may_request_from_ = due;
  }
  if (responds) responses_.push_back({&payload, due, !is_complete});
  news_.notify(delay);
}

}  // namespace minfilt::detail
