#pragma once

#include <optional>
#include <vector>

#include "models/cost/cost.h"
#include "models/cost/dsp.h"

namespace minfilt::cost {

/// How far past a block's size a multiplier may be, in each factor, for that to count as a near miss.
constexpr int kCliffBits = 3;

/// Formats under which the multipliers fit. The design was built with them, to be sure.
struct Remedy {
  struct Change {
    Stage stage;
    Format format;
  };
  std::vector<Change> changes;
  Usage usage;
};

/// Multipliers that are just too wide for a DSP block, or for a part of one.
struct Cliff {
  int multipliers = 0;
  Factors widest;  ///< Of those.
  Tiling tiling;   ///< Of the widest.

  std::optional<Remedy> by_rounding;   ///< The multipliers' operands.
  std::optional<Remedy> by_narrowing;  ///< The samples or the weights, which leaves the datapath exact.
};

/// Nothing unless the multipliers would take fewer whole blocks, or need no logic beside them, with kCliffBits less in
/// each factor. A remedy saves blocks, or logic with as many blocks. It takes bits from the low end, unless the weights
/// leave their top ones unused.
std::optional<Cliff> find_cliff(const Netlist& netlist, const Device& device, const std::vector<int64_t>& weight_codes,
                                bool are_baked);

}  // namespace minfilt::cost
