#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <systemc>
#include <tlm>
#include <vector>

namespace minfilt::test {

/// The observations of one platform's protocol checkers.
struct ProtocolLog {
  std::vector<std::string> violations;
  int blocking = 0;
  int in_phases = 0;
  int open = 0;
  int most_open = 0;  ///< The most transactions that were open at once on one link.
  int held_back = 0;  ///< Requests that ended later than they began.
  int dmi_grants = 0;
};

/// Sits between two sockets, passes everything on, and holds both sides to the base protocol of IEEE 1666.
class ProtocolChecker : public sc_core::sc_module,
                        public tlm::tlm_fw_transport_if<>,
                        public tlm::tlm_bw_transport_if<> {
 public:
  template <class InitiatorSocket, class TargetSocket>
  ProtocolChecker(const sc_core::sc_module_name& name, ProtocolLog& log, InitiatorSocket& from, TargetSocket& to)
      : sc_module(name), log_(log) {
    upstream_.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
    downstream_.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
    from.bind(upstream_);
    downstream_.bind(to);
  }

 private:
  using Payload = tlm::tlm_generic_payload;
  using Time = sc_core::sc_time;

  struct Transaction {
    explicit Transaction(const Payload& payload)
        : command(payload.get_command()), data(payload.get_data_ptr()), length(payload.get_data_length()) {
      if (payload.is_write()) written.assign(data, data + length);
    }

    tlm::tlm_command command;
    const unsigned char* data;
    unsigned length;
    std::vector<unsigned char> written;
    tlm::tlm_phase phase;
    Time time;
  };

  /// One request, or one response, may be open at a time.
  struct Exclusion {
    const Payload* holder = nullptr;
    Time free_from;
  };

  void require(bool holds, const char* rule) {
    if (!holds) log_.violations.push_back(std::string(name()) + ": " + rule);
  }

  void check_request(const Payload& payload) {
    require(payload.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE, "a request has a response status");
    require(!payload.is_dmi_allowed(), "a request has the DMI hint");
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return;
    require(payload.get_data_ptr() != nullptr && payload.get_data_length() > 0, "a request has no data");
    require(payload.get_streaming_width() > 0, "a request has no streaming width");
  }

  void check_response(const Payload& payload, const Transaction& asked) {
    require(payload.get_response_status() != tlm::TLM_INCOMPLETE_RESPONSE, "a response has no status");
    require(payload.get_command() == asked.command && payload.get_data_ptr() == asked.data &&
                payload.get_data_length() == asked.length,
            "an attribute has changed");
    require(std::equal(asked.written.begin(), asked.written.end(), asked.data), "written data has changed");
  }

  void b_transport(Payload& payload, Time& delay) override {
    check_request(payload);
    require(sc_core::sc_get_current_process_handle().proc_kind() != sc_core::SC_METHOD_PROC_, "a method blocks");
    const Transaction asked(payload);
    const Time start = sc_core::sc_time_stamp() + delay;
    downstream_->b_transport(payload, delay);
    check_response(payload, asked);
    require(sc_core::sc_time_stamp() + delay >= start, "the delay was overwritten");
    ++log_.blocking;
  }

  tlm::tlm_sync_enum nb_transport_fw(Payload& payload, tlm::tlm_phase& phase, Time& delay) override {
    require(phase == tlm::BEGIN_REQ || phase == tlm::END_RESP, "a target's phase goes forward");
    return pass_on(payload, phase, delay, [&] { return downstream_->nb_transport_fw(payload, phase, delay); });
  }

  tlm::tlm_sync_enum nb_transport_bw(Payload& payload, tlm::tlm_phase& phase, Time& delay) override {
    require(phase == tlm::END_REQ || phase == tlm::BEGIN_RESP, "an initiator's phase goes backward");
    return pass_on(payload, phase, delay, [&] { return upstream_->nb_transport_bw(payload, phase, delay); });
  }

  template <class Call>
  tlm::tlm_sync_enum pass_on(Payload& payload, tlm::tlm_phase& phase, Time& delay, const Call& call) {
    require(!is_in_a_call_, "nb_transport is called from within nb_transport");
    require(payload.has_mm() && payload.get_ref_count() > 0, "a payload has no memory manager, or no reference");
    const tlm::tlm_phase sent = phase;
    const auto annotated = delay.value();
    enter(payload, phase, delay);
    is_in_a_call_ = true;
    const tlm::tlm_sync_enum answer = call();
    is_in_a_call_ = false;
    require(delay.value() >= annotated, "the delay was overwritten");
    if (answer == tlm::TLM_ACCEPTED)
      require(phase == sent && delay.value() == annotated, "TLM_ACCEPTED changes an argument");
    if (answer == tlm::TLM_UPDATED) enter(payload, phase, delay);
    if (answer == tlm::TLM_COMPLETED && sent != tlm::END_RESP) complete_early(payload, sent, delay);
    return answer;
  }

  void complete_early(Payload& payload, const tlm::tlm_phase& sent, const Time& delay) {
    require(sent != tlm::END_REQ, "the initiator completes a transaction before its response");
    const auto found = open_.find(&payload);
    if (found == open_.end()) return;
    if (sent == tlm::BEGIN_REQ) check_response(payload, found->second);
    release(request_, payload, sc_core::sc_time_stamp() + delay);
    release(response_, payload, sc_core::sc_time_stamp() + delay);
    close(payload);
  }

  void enter(Payload& payload, const tlm::tlm_phase& phase, const Time& delay) {
    const Time time = sc_core::sc_time_stamp() + delay;
    if (phase == tlm::BEGIN_REQ) {
      check_request(payload);
      require(open_.emplace(&payload, payload).second, "a payload is used twice at once");
      take(request_, payload, time, "BEGIN_REQ comes before the previous END_REQ");
      ++log_.in_phases;
      ++log_.open;
      log_.most_open = std::max(log_.most_open, static_cast<int>(open_.size()));
    }
    const auto found = open_.find(&payload);
    if (found == open_.end()) return require(false, "a phase belongs to no transaction");
    Transaction& transaction = found->second;
    const bool skips_end_req = phase == tlm::BEGIN_RESP && transaction.phase == tlm::BEGIN_REQ;
    require(phase == transaction.phase + 1 || skips_end_req, "the phases are out of order");
    require(time >= transaction.time, "a phase lies before the previous one");
    if (phase == tlm::END_REQ && time > transaction.time) ++log_.held_back;
    transaction.phase = phase;
    transaction.time = time;
    if (phase != tlm::BEGIN_REQ) release(request_, payload, time);
    if (phase == tlm::BEGIN_RESP) {
      check_response(payload, transaction);
      take(response_, payload, time, "BEGIN_RESP comes before the previous END_RESP");
    }
    if (phase != tlm::END_RESP) return;
    release(response_, payload, time);
    close(payload);
  }

  void take(Exclusion& exclusion, const Payload& payload, const Time& time, const char* rule) {
    require(exclusion.holder == nullptr && time >= exclusion.free_from, rule);
    exclusion.holder = &payload;
  }

  static void release(Exclusion& exclusion, const Payload& payload, const Time& time) {
    if (exclusion.holder == &payload) exclusion = {nullptr, time};
  }

  void close(const Payload& payload) {
    open_.erase(&payload);
    --log_.open;
  }

  unsigned transport_dbg(Payload& payload) override {
    const auto deltas = sc_core::sc_delta_count();
    const unsigned bytes = downstream_->transport_dbg(payload);
    require(bytes <= payload.get_data_length(), "debug transport moves too much");
    require(sc_core::sc_delta_count() == deltas, "debug transport waits");
    return bytes;
  }

  bool get_direct_mem_ptr(Payload& payload, tlm::tlm_dmi& window) override {
    const sc_dt::uint64 address = payload.get_address();
    require(window.get_dmi_ptr() == nullptr && window.is_none_allowed(), "a DMI descriptor is not initialised");
    const bool is_granted = downstream_->get_direct_mem_ptr(payload, window);
    require(window.get_start_address() <= address && address <= window.get_end_address(), "DMI is of other addresses");
    require(!is_granted || window.get_dmi_ptr() != nullptr, "DMI is granted without a pointer");
    log_.dmi_grants += is_granted ? 1 : 0;
    return is_granted;
  }

  void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override {
    require(first <= last, "an empty range is invalidated");
    upstream_->invalidate_direct_mem_ptr(first, last);
  }

  ProtocolLog& log_;
  tlm::tlm_target_socket<> upstream_{"upstream"};
  tlm::tlm_initiator_socket<> downstream_{"downstream"};
  std::map<const Payload*, Transaction> open_;
  Exclusion request_;
  Exclusion response_;
  bool is_in_a_call_ = false;
};

}  // namespace minfilt::test
