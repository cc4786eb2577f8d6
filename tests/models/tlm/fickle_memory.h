#pragma once

#include <algorithm>
#include <cstring>
#include <deque>
#include <systemc>
#include <tlm>
#include <utility>
#include <vector>

#include "models/systemc/word.h"
#include "tests/support/draw.h"

namespace minfilt::test {

/// A memory that answers in every way that the base protocol allows, at random: at once or
/// late, on the return path or the backward one, and out of order.
class FickleMemory : public sc_core::sc_module, public tlm::tlm_fw_transport_if<> {
 public:
  MINFILT_HAS_PROCESS(FickleMemory);

  tlm::tlm_target_socket<> socket{"socket"};

  FickleMemory(const sc_core::sc_module_name& name, std::vector<unsigned char>& bytes, uint64_t seed)
      : sc_module(name), bytes_(bytes), draw_(seed) {
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    SC_THREAD(answer_late);
  }

 private:
  using Payload = tlm::tlm_generic_payload;
  static constexpr uint64_t kWindowBytes = 40;

  sc_core::sc_time some_time() { return {draw_.one_in(2) ? 0.0 : draw_.between(1, 45), sc_core::SC_NS}; }

  void carry_out(Payload& payload) {
    const uint64_t address = payload.get_address();
    const bool fits = address < bytes_.size() && payload.get_data_length() <= bytes_.size() - address;
    if (fits && payload.is_read()) std::memcpy(payload.get_data_ptr(), &bytes_[address], payload.get_data_length());
    if (fits && payload.is_write()) std::memcpy(&bytes_[address], payload.get_data_ptr(), payload.get_data_length());
    payload.set_response_status(fits ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }

  void b_transport(Payload& payload, sc_core::sc_time& delay) override {
    delay += some_time();
    if (draw_.one_in(3)) sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));
    if (draw_.one_in(4)) socket->invalidate_direct_mem_ptr(0, draw_.between(0, static_cast<int>(bytes_.size())));
    carry_out(payload);
    payload.set_dmi_allowed(payload.is_response_ok() && draw_.one_in(2));
  }

  bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& window) override {
    const uint64_t first = payload.get_address() / kWindowBytes * kWindowBytes;
    window.set_start_address(first);
    window.set_end_address(std::min(first + kWindowBytes, bytes_.size()) - 1);
    window.set_granted_access(payload.is_read() ? tlm::tlm_dmi::DMI_ACCESS_READ : tlm::tlm_dmi::DMI_ACCESS_WRITE);
    window.set_dmi_ptr(&bytes_[first]);
    window.set_read_latency(some_time());
    return !draw_.one_in(4);
  }

  unsigned transport_dbg(Payload& /*payload*/) override { return 0; }

  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) override {
    news_.notify(delay);
    if (phase == tlm::END_RESP) {
      is_responding_ = false;
      return draw_.one_in(2) ? tlm::TLM_ACCEPTED : tlm::TLM_COMPLETED;
    }
    const int way = draw_.between(0, 4);
    if (way > 2 || (way == 2 && is_responding_)) {
      requesting_ = &payload;
      waiting_.push_back(&payload);
      return tlm::TLM_ACCEPTED;
    }
    delay += some_time();
    busy_until_ = std::max(busy_until_, sc_core::sc_time_stamp() + delay);
    if (way == 0) {
      waiting_.push_back(&payload);
      phase = tlm::END_REQ;
      return tlm::TLM_UPDATED;
    }
    carry_out(payload);
    if (way == 1) return tlm::TLM_COMPLETED;
    is_responding_ = true;
    phase = tlm::BEGIN_RESP;
    return tlm::TLM_UPDATED;
  }

  void answer_late() {
    for (;;) {
      sc_core::wait(some_time());
      tlm::tlm_phase phase = tlm::END_REQ;
      sc_core::sc_time delay = some_time();
      if (busy_until_ > sc_core::sc_time_stamp()) {
        sc_core::wait(busy_until_ - sc_core::sc_time_stamp());
      } else if (requesting_ != nullptr && draw_.one_in(2)) {
        busy_until_ = sc_core::sc_time_stamp() + delay;
        socket->nb_transport_bw(*std::exchange(requesting_, nullptr), phase, delay);
      } else if (!waiting_.empty() && !is_responding_) {
        const auto chosen = waiting_.begin() + draw_.between(0, static_cast<int>(waiting_.size()) - 1);
        Payload& payload = **chosen;
        waiting_.erase(chosen);
        if (requesting_ == &payload) requesting_ = nullptr;
        carry_out(payload);
        phase = tlm::BEGIN_RESP;
        is_responding_ = socket->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED;
      } else {
        sc_core::wait(news_);
      }
    }
  }

  std::vector<unsigned char>& bytes_;
  Draw draw_;
  std::deque<Payload*> waiting_;
  Payload* requesting_ = nullptr;
  bool is_responding_ = false;
  sc_core::sc_time busy_until_;
  sc_core::sc_event news_;
};

}  // namespace minfilt::test
