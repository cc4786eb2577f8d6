#pragma once

#include <cstdint>
#include <deque>
#include <optional>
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
};

/// A value in a delay line counts wherever it is read, as it would if each reader had an adder of its own.
class OverflowCounter {
 public:
  explicit OverflowCounter(const Netlist& netlist) : netlist_(netlist), flags_(netlist.nodes.size()) {}

  /// `overflowed` is the operator's own flag.
  void watch_operator(NodeId id, const bool& overflowed);

  /// Call it after watch_operator() for all nodes before it.
  void watch_delay(NodeId id);

  bool is_watching() const { return !counted_.empty(); }
  ByStage<uint64_t>& counts() { return counts_; }

  /// Call it on each clock edge at which the pipeline moves, with what each of its levels holds.
  void before_advance(const std::vector<LevelState>& levels);

 private:
  /// The flag that travels with the value in a register or a delay.
  struct HeldFlag {
    const Node* node;
    const bool* source;
    bool value = false;
  };

  const Netlist& netlist_;
  std::vector<const bool*> flags_;  ///< Each node's overflow flag.
  std::vector<NodeId> counted_;
  std::deque<HeldFlag> held_;  ///< Each flag comes after its source.
  ByStage<uint64_t> counts_;
};

class LayerOverflowCounter {
 public:
  LayerOverflowCounter(const LayerSchedule& schedule, int depth) : schedule_(schedule), steps_(depth + 2) {}

  LayerOverflows counts;

  void watch(const Node& node, const bool& overflowed) { watched_.emplace_back(&node, &overflowed); }

  /// Call it on each clock edge at which the pipeline moves. With `issues`, the schedule's next step enters it.
  void before_advance(bool issues);
  void reset();

 private:
  const LayerSchedule& schedule_;
  std::vector<std::pair<const Node*, const bool*>> watched_;
  std::deque<std::optional<int64_t>> steps_;  ///< The step in each stage. The window is the second.
  int64_t next_step_ = 0;
};

}  // namespace minfilt::detail
