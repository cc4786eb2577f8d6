#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "models/layer/layer.h"

// These count each overflow whose value reaches an output. They watch the hardware, and are no part of it. Bubbles and
// the unused lanes of a tile compute too, but what they compute is thrown away.
namespace minfilt::detail {

/// What one level of a filter's pipeline holds.
struct LevelState {
  int outputs = 0;  ///< The outputs in each row that its data will give. A bubble has none.
  int rows = 0;
  bool is_beat = false;
  int steps_left = 0;  ///< Of a folded tile.
};

class OverflowCounter {
 public:
  /// `overflowed` is the operator's own flag.
  void watch(const Node& node, const bool& overflowed);

  bool is_watching() const { return !watched_.empty(); }
  ByStage<uint64_t>& counts() { return counts_; }

  /// Call it on each clock edge at which the pipeline moves, with what each of its levels holds.
  void before_advance(const std::vector<LevelState>& levels);

 private:
  struct Watched {
    const Node* node;
    const bool* overflowed;
    std::deque<bool> earlier;  ///< The flag for the beats before, newest first, as far back as a use looks.
  };

  std::vector<Watched> watched_;
  ByStage<uint64_t> counts_;
};

class LayerOverflowCounter {
 public:
  LayerOverflowCounter(const LayerSchedule& schedule, const Netlist& column)
      : schedule_(schedule), steps_(2 + column.channels->buffer_stages()), levels_(column.depth + 1) {}

  LayerOverflows counts;

  /// A pre-adder's `copy` is its parallel group.
  void watch(const Node& node, const bool& overflowed, int copy) { watched_.emplace_back(&node, &overflowed, copy); }

  /// Call it on each clock edge at which the pipeline moves. With `issues`, the schedule's next step enters it. A
  /// folded layer's window moves only if no `steps_left` remain.
  void before_advance(bool issues, int steps_left);
  void reset();

 private:
  const LayerSchedule& schedule_;
  std::vector<std::tuple<const Node*, const bool*, int>> watched_;
  std::deque<std::optional<int64_t>> steps_;                   ///< The step in each stage up to the window.
  std::deque<std::pair<std::optional<int64_t>, int>> levels_;  ///< The step and its `steps_left`, from the window on.
  int64_t next_step_ = 0;
};

}  // namespace minfilt::detail
