#pragma once

#include <cstdint>
#include <deque>
#include <systemc>
#include <tlm>
#include <vector>

#include "models/tlm/accelerator.h"
#include "models/tlm/local_time.h"

namespace minfilt::detail {

/// The initiator's side of the base protocol, as blocking calls for one thread.
///
///   socket.bind(initiator.drive(socket.get_base_port()));
///   initiator.transfer(tlm::TLM_READ_COMMAND, address, data, bytes);
class Initiator : public sc_core::sc_module, public tlm::tlm_bw_transport_if<>, private tlm::tlm_mm_interface {
 public:
  /// Throws Error if an option is out of range.
  Initiator(const sc_core::sc_module_name& name, const DmaOptions& options);

  tlm::tlm_bw_transport_if<>& drive(ForwardPort& port);

  /// Transfers the bytes in bursts. It stops at the first burst that fails, and returns that burst's status.
  tlm::tlm_response_status transfer(tlm::tlm_command command, uint64_t address, unsigned char* data, size_t bytes);

  LocalTime& time() { return time_; }

 private:
  /// The remaining part of a transfer.
  struct Rest {
    tlm::tlm_command command;
    uint64_t address;
    unsigned char* data;
    size_t bytes;
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;

    bool goes_on() const { return bytes > 0 && status == tlm::TLM_OK_RESPONSE; }
    void skip(size_t done);
  };

  struct Response {
    tlm::tlm_generic_payload* payload;
    sc_core::sc_time due;
    bool needs_end;
  };

  tlm::tlm_generic_payload& begin_burst(Rest& rest);
  static void end_burst(tlm::tlm_generic_payload& payload, Rest& rest);

  bool copy_directly(Rest& rest);
  void send_blocking(Rest& rest);

  void send_in_phases(Rest& rest);
  void request(tlm::tlm_generic_payload& payload);
  void note_phase(tlm::tlm_generic_payload& payload, const tlm::tlm_phase& phase, const sc_core::sc_time& delay,
                  bool is_complete);

  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;
  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;
  void free(tlm::tlm_generic_payload* payload) override;

  DmaOptions options_;
  LocalTime time_;
  ForwardPort* port_ = nullptr;
  std::deque<tlm::tlm_generic_payload> payloads_;
  std::vector<tlm::tlm_generic_payload*> spare_;
  std::vector<tlm::tlm_dmi> windows_;

  const tlm::tlm_generic_payload* requesting_ = nullptr;  ///< The request that still waits for END_REQ.
  sc_core::sc_time may_request_from_;
  std::vector<Response> responses_;
  sc_core::sc_event_queue news_{"news"};
};

}  // namespace minfilt::detail
