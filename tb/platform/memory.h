#pragma once

#include <cstdint>
#include <deque>
#include <exception>
#include <functional>

#include "models/tlm/elements.h"
#include "models/tlm/target.h"
#include "tb/platform/options.h"

namespace minfilt::tb {

/// A memory with one data bus for reads and writes. Only an ideal one offers DMI, which would bypass a latency.
class Memory : public detail::Target {
 public:
  tlm::tlm_target_socket<> socket{"socket"};

  Memory(const sc_core::sc_module_name& name, const MemorySpeed& speed, const sc_core::sc_time& period);

  /// Takes the finished page, and turns it into the next one. It may throw.
  using TurnPage = std::function<void(detail::Bytes& page)>;

  /// Returns the stored bytes, which stay in place.
  detail::Bytes& add_array(uint64_t address, detail::Bytes bytes);

  /// Adds an array that is used in order, so that only one page of it need exist. Returns that page.
  detail::Bytes& add_paged_array(uint64_t address, uint64_t size, TurnPage turn);

  /// Returns the exception that turning a page threw. The transaction has failed instead.
  std::exception_ptr failure() const { return failure_; }

 private:
  struct Array {
    uint64_t page_address;
    uint64_t end;
    detail::Bytes page;
    TurnPage turn;

    uint64_t page_end() const { return page_address + page.size(); }
  };

  Service service(const tlm::tlm_generic_payload& payload) const override;
  tlm::tlm_response_status access(tlm::tlm_generic_payload& payload, const sc_core::sc_time& offset) override;
  unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
  bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& window) override;

  Array* array_at(uint64_t address);
  bool turn_page(Array& array);

  /// Moves what lies in the array's page, from the payload's byte `done` on, and returns the number of bytes.
  static unsigned copy(Array& array, tlm::tlm_generic_payload& payload, unsigned done);

  MemorySpeed speed_;
  sc_core::sc_time period_;
  std::deque<Array> arrays_;
  std::exception_ptr failure_;
};

}  // namespace minfilt::tb
