#pragma once

#include <deque>
#include <optional>
#include <systemc>
#include <tlm>

#include "models/systemc/word.h"
#include "models/tlm/accelerator.h"

namespace minfilt::detail {

/// The target's side of the base protocol, in both timings. It serves transactions in order, holds END_REQ back while
/// its queue is full, and refuses byte enables and streaming.
///
///   socket.bind(target.serve(socket.get_base_port()));
class Target : public sc_core::sc_module, public tlm::tlm_fw_transport_if<> {
 public:
  MINFILT_HAS_PROCESS(Target);

  tlm::tlm_fw_transport_if<>& serve(BackwardPort& port);

 protected:
  Target(const sc_core::sc_module_name& name, size_t queue_length);

  struct Service {
    sc_core::sc_time latency;    ///< The latencies of several transactions overlap.
    sc_core::sc_time occupancy;  ///< It follows the latency, and overlaps no other transaction's occupancy.
  };
  virtual Service service(const tlm::tlm_generic_payload& payload) const = 0;

  /// Carries out any of the three commands, `offset` after the kernel's time.
  virtual tlm::tlm_response_status access(tlm::tlm_generic_payload& payload, const sc_core::sc_time& offset) = 0;

  BackwardPort& initiator() { return *port_; }

 private:
  struct Due {
    tlm::tlm_generic_payload* payload;
    sc_core::sc_time time;
  };

  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
  tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override;

  void carry_out(tlm::tlm_generic_payload& payload, const sc_core::sc_time& offset);
  void on_news();
  void accept_request();
  void begin_response();
  void end_response(const sc_core::sc_time& delay);

  size_t queue_length_;
  BackwardPort* port_ = nullptr;
  std::optional<Due> request_;
  std::deque<Due> queue_;  ///< The first entry stays until its response has ended.
  sc_core::sc_time occupied_until_;
  bool is_responding_ = false;
  std::optional<sc_core::sc_time> response_ends_;
  sc_core::sc_event_queue news_{"news"};
};

}  // namespace minfilt::detail
