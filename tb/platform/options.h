#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "models/tlm/dma_options.h"

namespace minfilt::tb {

constexpr int kMaxBusWidth = 1 << 16;
constexpr int kMaxMemoryLatency = 1 << 16;

enum class TlmLevel {
  Loose,
  Approximate,
  Pins,  ///< This level is approximately timed, around the SystemC datapath.
};

/// Returns the names in the order of TlmLevel.
inline std::vector<std::string> tlm_level_names() {
  return {"loose", "approximate", "pins"};
}

/// If both members are 0, the memory is ideal and takes no time.
struct MemorySpeed {
  int bus_width = 0;  ///< The width in bits, a multiple of 8, or 0 for no limit.
  int latency = 0;    ///< The latency in cycles.

  bool is_ideal() const { return bus_width == 0 && latency == 0; }
};

struct PlatformOptions {
  TlmLevel level = TlmLevel::Loose;
  MemorySpeed memory;
  DmaOptions dma;  ///< The level sets its timing.
};

/// The counters that the driver reads from the accelerator's registers.
struct PlatformReport {
  uint64_t cycles = 0;
  uint64_t datapath_cycles = 0;
  uint64_t memory_cycles = 0;
  uint64_t bytes_read = 0;
  uint64_t bytes_written = 0;
  bool is_memory_bound = false;
  bool is_estimate = false;  ///< The pin level may take other `cycles`. No register holds this flag.

  const char* bound_by() const { return is_memory_bound ? "memory" : "datapath"; }
};

}  // namespace minfilt::tb
