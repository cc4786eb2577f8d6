#include "models/tlm/target.h"

#include <algorithm>

namespace minfilt::detail {

Target::Target(const sc_core::sc_module_name& name, size_t queue_length)
    : sc_module(name), queue_length_(queue_length) {
  SC_METHOD(on_news);
  sensitive << news_;
  dont_initialize();
}

tlm::tlm_fw_transport_if<>& Target::serve(BackwardPort& port) {
  port_ = &port;
  return *this;
}

void Target::carry_out(tlm::tlm_generic_payload& payload, const sc_core::sc_time& offset) {
  const bool moves_data = payload.get_command() != tlm::TLM_IGNORE_COMMAND;
  if (moves_data && payload.get_byte_enable_ptr() != nullptr) {
    payload.set_response_status(tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
  } else if (moves_data &&
             (payload.get_data_length() == 0 || payload.get_streaming_width() < payload.get_data_length())) {
    payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
  } else if (moves_data && payload.get_data_ptr() == nullptr) {
    payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
  } else {
    payload.set_response_status(access(payload, offset));
  }
}

void Target::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  const Service times = service(payload);
  delay += times.latency + times.occupancy;
  carry_out(payload, delay);
}

tlm::tlm_sync_enum Target::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                           sc_core::sc_time& delay) {
  if (phase == tlm::END_RESP) {
    if (!is_responding_ || queue_.front().payload != &payload) {
      SC_REPORT_ERROR("minfilt", "END_RESP came for a transaction that had no BEGIN_RESP");
    } else {
      end_response(delay);
    }
    return tlm::TLM_COMPLETED;
  }
  if (phase != tlm::BEGIN_REQ) return tlm::TLM_ACCEPTED;  // Any other phase is an ignorable one.
  if (request_) {
    SC_REPORT_ERROR("minfilt", "BEGIN_REQ came before the previous request had its END_REQ");
    payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
    return tlm::TLM_COMPLETED;
  }
  if (payload.has_mm()) payload.acquire();
  request_ = {&payload, sc_core::sc_time_stamp() + delay};
  news_.notify(delay);
  return tlm::TLM_ACCEPTED;
}

void Target::on_news() {
  const sc_core::sc_time& now = sc_core::sc_time_stamp();
  if (response_ends_ && *response_ends_ <= now) {
    response_ends_.reset();
    queue_.pop_front();
  }
  if (request_ && request_->time <= now && queue_.size() < queue_length_) accept_request();
  if (!is_responding_ && !response_ends_ && !queue_.empty() && queue_.front().time <= now) begin_response();
}

void Target::accept_request() {
  tlm::tlm_generic_payload& payload = *request_->payload;
  request_.reset();
  const sc_core::sc_time& now = sc_core::sc_time_stamp();
  const Service times = service(payload);
  occupied_until_ = std::max(now + times.latency, occupied_until_) + times.occupancy;
  queue_.push_back({&payload, occupied_until_});
  news_.notify(occupied_until_ - now);
  // The access happens at once, as in b_transport, so any signal that it changes has settled by the response.
  carry_out(payload, occupied_until_ - now);
  tlm::tlm_phase phase = tlm::END_REQ;
  sc_core::sc_time delay;
  (*port_)->nb_transport_bw(payload, phase, delay);
}

void Target::begin_response() {
  tlm::tlm_generic_payload& payload = *queue_.front().payload;
  is_responding_ = true;
  tlm::tlm_phase phase = tlm::BEGIN_RESP;
  sc_core::sc_time delay;
  if ((*port_)->nb_transport_bw(payload, phase, delay) != tlm::TLM_ACCEPTED) end_response(delay);
}

void Target::end_response(const sc_core::sc_time& delay) {
  if (tlm::tlm_generic_payload& payload = *queue_.front().payload; payload.has_mm()) payload.release();
  is_responding_ = false;
  response_ends_ = sc_core::sc_time_stamp() + delay;
  news_.notify(delay);
}

}  // namespace minfilt::detail
