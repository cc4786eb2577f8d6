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

/// What `last` means to a filter.
enum class Framing {
  Packets,     ///< It ends a signal, or a row of an image.
  Continuous,  ///< It only passes through. The signal goes on, and zeros precede it.
  Video,       ///< It ends a row, and `user` begins a frame. The hardware adds the margins.
};

/// The zeros around an image, or before a signal.
struct Margins {
  int top = 0;
  int bottom = 0;
  int left = 0;
  int right = 0;
};

constexpr int kMaxFold = 65536;

/// The choices that decide how a design is built on a device. None of them changes an output bit.
struct Implementation {
  double clock_hz = 0;            ///< Registers are placed to meet it, unless it is 0.
  std::optional<Form> form = {};  ///< The default is a tree, or with a clock the cheapest.
  Multipliers multipliers = Multipliers::Auto;
  bool packs = false;  ///< Products that share an operand share a DSP block.

  int fold = 1;                ///< The cycles of a tile, in which products take turns on the multipliers.
  bool may_fold_less = false;  ///< A tile takes only the cycles that so few multipliers need.
  Framing framing = Framing::Packets;
  Margins margins = {};  ///< Design::image includes them. Only video needs them stated.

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
