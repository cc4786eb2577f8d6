#pragma once

#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/peq_with_cb_and_phase.h>

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <systemc>
#include <tlm>
#include <vector>

namespace minfilt::tb {

/// Routes transactions of both timings by their addresses. It takes no time of its own.
///
///   cpu.bind(bus.initiators);
///   bus.targets.bind(memory.socket); bus.map(0x8000, 0xFFFF);
class Bus : public sc_core::sc_module {
 public:
  tlm_utils::multi_passthrough_target_socket<Bus> initiators{"initiators"};
  tlm_utils::multi_passthrough_initiator_socket<Bus> targets{"targets"};

  explicit Bus(const sc_core::sc_module_name& name);

  /// Gives the next target these addresses. It sees them from 0 on.
  void map(uint64_t first, uint64_t last) { ranges_.push_back({first, last}); }

 private:
  using Payload = tlm::tlm_generic_payload;

  struct Range {
    uint64_t first;
    uint64_t last;
  };

  /// The requests for one target, or the responses for one initiator. The protocol lets one be open at a time.
  struct Lane {
    std::deque<Payload*> waiting;
    Payload* open = nullptr;

    /// Returns false if a transaction is open already, or if none waits.
    bool open_next();
  };

  struct Route {
    int initiator = 0;
    int target = 0;
    bool target_is_done = true;  ///< The target expects no END_RESP.
  };

  /// Finds the payload's target, and makes the address relative to it.
  std::optional<int> decode(Payload& payload) const;

  void b_transport(int initiator, Payload& payload, sc_core::sc_time& delay);
  unsigned transport_dbg(int initiator, Payload& payload);
  bool get_direct_mem_ptr(int initiator, Payload& payload, tlm::tlm_dmi& window);
  void invalidate_direct_mem_ptr(int target, sc_dt::uint64 first, sc_dt::uint64 last);
  uint64_t to_the_bus(int target, uint64_t address) const;

  tlm::tlm_sync_enum from_initiator(int initiator, Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);
  tlm::tlm_sync_enum from_target(int target, Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay);
  void on_phase(Payload& payload, const tlm::tlm_phase& phase);
  void end_request(Payload& payload, int target);
  void end_transaction(Payload& payload);
  void send_request(int target);
  void send_response(int initiator);

  std::vector<Range> ranges_;
  std::map<const Payload*, Route> routes_;
  std::map<int, Lane> requests_;
  std::map<int, Lane> responses_;
  tlm_utils::peq_with_cb_and_phase<Bus> phases_{this, &Bus::on_phase};
};

}  // namespace minfilt::tb
