#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/job/job.h"

namespace minfilt::tb {

/// One section of an exported testbench's vectors. It starts and ends with an idle datapath.
struct PlannedTrial {
  std::string title;
  std::vector<std::vector<int64_t>> streams;  ///< The signals or images, sent back to back.
  Traffic traffic = {};
  bool sink_waits_for_valid = false;
  std::optional<std::vector<int64_t>> weights = {};  ///< New weights, offered during the first stream.
  bool is_reset = false;                             ///< The first stream is cut short by a reset.
  bool ends_on_empty_beats = false;                  ///< `last` follows each stream or row on a beat of its own.
};

/// Plans the user's samples, at full rate and then with stalls. Further trials cover what those may leave untried,
/// since a weight of 0 or a quiet signal hides a wrong operator.
std::vector<PlannedTrial> plan_trials(const Netlist& netlist, std::vector<int64_t> samples, const Job& job);

}  // namespace minfilt::tb
