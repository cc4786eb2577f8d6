#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "models/netlist/netlist.h"
#include "models/systemc/controller.h"

namespace minfilt::detail {

/// Counts each overflow whose value reaches an output. It watches the hardware, and is no part of it.
///
/// Bubbles and the unused lanes of a last beat compute too, but what they compute is thrown away. A value in a delay
/// line counts wherever it is read, as it would if each reader had an adder of its own.
class OverflowCounter : public Controller::Observer {
 public:
  explicit OverflowCounter(const Netlist& netlist) : netlist_(netlist), flags_(netlist.nodes.size()) {}

  /// `overflowed` is the operator's own flag.
  void watch_operator(NodeId id, const bool& overflowed);

  /// Call it after watch_operator() for all nodes before it.
  void watch_delay(NodeId id);

  bool is_watching() const { return !counted_.empty(); }
  ByStage<uint64_t>& counts() { return counts_; }

 private:
  /// The flag that travels with the value in a register or a delay.
  struct HeldFlag {
    const Node* node;
    const bool* source;
    bool value = false;
  };

  void before_advance(const Controller& controller) override;

  const Netlist& netlist_;
  std::vector<const bool*> flags_;  ///< Each node's overflow flag.
  std::vector<NodeId> counted_;
  std::deque<HeldFlag> held_;  ///< Each flag comes after its source.
  ByStage<uint64_t> counts_;
};

}  // namespace minfilt::detail
