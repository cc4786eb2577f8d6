#include "models/systemc/overflow_counter.h"

namespace minfilt::detail {

void OverflowCounter::watch_operator(NodeId id, const bool& overflowed) {
  flags_[id] = &overflowed;
  counted_.push_back(id);
}

void OverflowCounter::watch_delay(NodeId id) {
  std::vector<NodeId> path;
  for (NodeId holder = id; flags_[holder] == nullptr; holder = netlist_.nodes[holder].operands.front().node) {
    path.push_back(holder);
  }
  for (auto holder = path.rbegin(); holder != path.rend(); ++holder) {
    const Node& node = netlist_.nodes[*holder];
    flags_[*holder] = &held_.emplace_back(HeldFlag{&node, flags_[node.operands.front().node]}).value;
  }
  counted_.push_back(id);
}

void OverflowCounter::before_advance(const Controller& controller) {
  for (const NodeId id : counted_) {
    if (!*flags_[id]) continue;
    const Node& node = netlist_.nodes[id];
    const Tile& tile = controller.tile_at(node.level);
    if (tile.outputs > 0 && node.reaches(tile.rows, tile.outputs)) ++counts_[node.stage];
  }
  for (auto flag = held_.rbegin(); flag != held_.rend(); ++flag) {
    const Node& node = *flag->node;
    if (node.kind == NodeKind::Register || controller.tile_at(node.level).is_beat) flag->value = *flag->source;
  }
}

}  // namespace minfilt::detail
