#pragma once

#include <optional>
#include <vector>

#include "models/cost/cost.h"
#include "models/cost/dsp.h"

namespace minfilt::cost {

/// A multiplier is a near miss if each factor is at most this many bits too wide for a block.
constexpr int kCliffBits = 3;

/// Formats under which the multipliers fit. They have been confirmed by building the design.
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
  Factors widest;    ///< The factors of the widest such multiplier.
  DspTiling tiling;  ///< That multiplier's pieces.

  std::optional<Remedy> by_rounding;   ///< This remedy rounds the multipliers' operands.
  std::optional<Remedy> by_narrowing;  ///< This one narrows the samples or the weights, and stays exact.
};

/// Returns nothing unless kCliffBits fewer in each factor would save whole blocks, or the logic beside them. A remedy
/// saves blocks, or logic with as many blocks. It takes bits from the low end, unless the weights leave their top ones
/// unused.
std::optional<Cliff> find_cliff(const Netlist& netlist, const Device& device, const std::vector<int64_t>& weight_codes);

}  // namespace minfilt::cost
