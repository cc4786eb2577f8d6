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
  Pins,  ///< Approximately timed, around the SystemC datapath.
};

/// In the order of TlmLevel.
inline std::vector<std::string> tlm_level_names() {
  return {"loose", "approximate", "pins"};
}

/// Both 0 make an ideal memory, which takes no time.
struct MemorySpeed {
  int bus_width = 0;  ///< In bits, a multiple of 8; 0 for no limit.
  int latency = 0;    ///< In cycles.

  bool is_ideal() const { return bus_width == 0 && latency == 0; }
};

struct PlatformOptions {
  TlmLevel level = TlmLevel::Loose;
  MemorySpeed memory;
  DmaOptions dma;  ///< The level sets its timing.
};

/// From the accelerator's registers.
struct PlatformReport {
  uint64_t cycles = 0;
  uint64_t datapath_cycles = 0;
  uint64_t memory_cycles = 0;
  uint64_t bytes_read = 0;
  uint64_t bytes_written = 0;
  bool is_memory_bound = false;
  bool is_estimate = false;  ///< The pins may take other `cycles`. The platform knows this; no register does.

  const char* bound_by() const { return is_memory_bound ? "memory" : "datapath"; }
};

}  // namespace minfilt::tb
