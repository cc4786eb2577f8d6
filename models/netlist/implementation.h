#pragma once

#include <optional>
#include <string>
#include <vector>

namespace minfilt {

/// How a filter's products are summed.
enum class Form {
  Tree,        ///< The window holds the samples, and a tree adds the products of one cycle.
  Transposed,  ///< The newest samples reach all multipliers, and the partial sums wait for the next beat.
  Systolic,    ///< Samples and partial sums both pass from one multiplier to the next, through registers.
};

/// Where multipliers are built.
enum class Multipliers {
  Auto,  ///< They take DSP blocks, unless only logic meets the clock.
  Dsp,
  Logic,
  ShiftAdd,  ///< Baked weights become shared shifts and adders.
};

/// The choices that decide how a design is built on a device. None of them changes an output bit.
struct Implementation {
  double clock_hz = 0;            ///< Registers are placed to meet it, unless it is 0.
  std::optional<Form> form = {};  ///< The default is a tree, or with a clock the cheapest.
  Multipliers multipliers = Multipliers::Auto;
  bool packs = false;  ///< Products that share an operand share a DSP block.

  bool may_use_blocks() const { return multipliers == Multipliers::Auto || multipliers == Multipliers::Dsp; }
  bool has_clock() const { return clock_hz > 0; }
};

/// The names are in the order of the enumerators.
inline std::vector<std::string> form_names() {
  return {"tree", "transposed", "systolic"};
}
inline std::vector<std::string> multipliers_names() {
  return {"auto", "dsp", "logic", "shift-add"};
}

inline std::string to_string(Form form) {
  return form_names()[static_cast<size_t>(form)];
}
inline std::string to_string(Multipliers multipliers) {
  return multipliers_names()[static_cast<size_t>(multipliers)];
}

}  // namespace minfilt
