#include "tb/platform/bus.h"

#include <algorithm>

namespace minfilt::tb {

Bus::Bus(const sc_core::sc_module_name& name) : sc_module(name) {
  initiators.register_b_transport(this, &Bus::b_transport);
  initiators.register_transport_dbg(this, &Bus::transport_dbg);
  initiators.register_get_direct_mem_ptr(this, &Bus::get_direct_mem_ptr);
  initiators.register_nb_transport_fw(this, &Bus::from_initiator);
  targets.register_nb_transport_bw(this, &Bus::from_target);
  targets.register_invalidate_direct_mem_ptr(this, &Bus::invalidate_direct_mem_ptr);
}

std::optional<int> Bus::decode(Payload& payload) const {
  const uint64_t address = payload.get_address();
  const auto range = std::find_if(ranges_.begin(), ranges_.end(), [address](const Range& each) {
    return each.first <= address && address <= each.last;
  });
  if (range == ranges_.end()) return std::nullopt;
  payload.set_address(address - range->first);
  return static_cast<int>(range - ranges_.begin());
}

uint64_t Bus::to_the_bus(int target, uint64_t address) const {
  const Range& range = ranges_[target];
  return range.first + std::min(address, range.last - range.first);
}

void Bus::b_transport(int /*initiator*/, Payload& payload, sc_core::sc_time& delay) {
  if (const std::optional<int> target = decode(payload)) return targets[*target]->b_transport(payload, delay);
  payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
}

unsigned Bus::transport_dbg(int /*initiator*/, Payload& payload) {
  const std::optional<int> target = decode(payload);
  return target ? targets[*target]->transport_dbg(payload) : 0;
}

bool Bus::get_direct_mem_ptr(int /*initiator*/, Payload& payload, tlm::tlm_dmi& window) {
  const std::optional<int> target = decode(payload);
  if (!target) {
    window.allow_read_write();
    window.set_start_address(payload.get_address());
    window.set_end_address(payload.get_address());
    return false;
  }
  const bool is_granted = targets[*target]->get_direct_mem_ptr(payload, window);
  window.set_start_address(to_the_bus(*target, window.get_start_address()));
  window.set_end_address(to_the_bus(*target, window.get_end_address()));
  return is_granted;
}

void Bus::invalidate_direct_mem_ptr(int target, sc_dt::uint64 first, sc_dt::uint64 last) {
  for (int initiator = 0; initiator < static_cast<int>(initiators.size()); ++initiator)
    initiators[initiator]->invalidate_direct_mem_ptr(to_the_bus(target, first), to_the_bus(target, last));
}

tlm::tlm_sync_enum Bus::from_initiator(int initiator, Payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) {
  if (phase == tlm::BEGIN_REQ) {
    payload.acquire();
    routes_[&payload] = {initiator};
  }
  if (phase == tlm::BEGIN_REQ || phase == tlm::END_RESP) phases_.notify(payload, phase, delay);
  return phase == tlm::END_RESP ? tlm::TLM_COMPLETED : tlm::TLM_ACCEPTED;
}

tlm::tlm_sync_enum Bus::from_target(int /*target*/, Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
  if (phase == tlm::END_REQ || phase == tlm::BEGIN_RESP) phases_.notify(payload, phase, delay);
  return tlm::TLM_ACCEPTED;
}

void Bus::on_phase(Payload& payload, const tlm::tlm_phase& phase) {
  Route& route = routes_.at(&payload);
  if (phase == tlm::END_RESP) return end_transaction(payload);
  if (phase == tlm::BEGIN_REQ) {
    if (const std::optional<int> target = decode(payload)) {
      route = {route.initiator, *target, false};
      requests_[*target].waiting.push_back(&payload);
      return send_request(*target);
    }
    payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  }
  end_request(payload, route.target);
  if (phase == tlm::END_REQ) {
    tlm::tlm_phase onward = phase;
    sc_core::sc_time delay;
    initiators[route.initiator]->nb_transport_bw(payload, onward, delay);
  } else {
    responses_[route.initiator].waiting.push_back(&payload);
    send_response(route.initiator);
  }
}

void Bus::end_request(Payload& payload, int target) {
  if (requests_[target].open != &payload) return;
  requests_[target].open = nullptr;
  send_request(target);
}

void Bus::end_transaction(Payload& payload) {
  const Route route = routes_.extract(&payload).mapped();
  tlm::tlm_phase phase = tlm::END_RESP;
  sc_core::sc_time delay;
  if (!route.target_is_done) targets[route.target]->nb_transport_fw(payload, phase, delay);
  payload.release();
  responses_[route.initiator].open = nullptr;
  send_response(route.initiator);
}

bool Bus::Lane::open_next() {
  if (open != nullptr || waiting.empty()) return false;
  open = waiting.front();
  waiting.pop_front();
  return true;
}

void Bus::send_request(int target) {
  if (!requests_[target].open_next()) return;
  Payload& payload = *requests_[target].open;
  tlm::tlm_phase phase = tlm::BEGIN_REQ;
  sc_core::sc_time delay;
  const tlm::tlm_sync_enum answer = targets[target]->nb_transport_fw(payload, phase, delay);
  if (answer == tlm::TLM_ACCEPTED) return;
  routes_.at(&payload).target_is_done = answer == tlm::TLM_COMPLETED;
  phases_.notify(payload, answer == tlm::TLM_COMPLETED ? tlm::tlm_phase(tlm::BEGIN_RESP) : phase, delay);
}

void Bus::send_response(int initiator) {
  if (!responses_[initiator].open_next()) return;
  Payload& payload = *responses_[initiator].open;
  tlm::tlm_phase phase = tlm::BEGIN_RESP;
  sc_core::sc_time delay;
  if (initiators[initiator]->nb_transport_bw(payload, phase, delay) != tlm::TLM_ACCEPTED)
    phases_.notify(payload, tlm::END_RESP, delay);
}

}  // namespace minfilt::tb
