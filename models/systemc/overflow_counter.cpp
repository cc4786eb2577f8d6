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

void OverflowCounter::before_advance(const std::vector<LevelState>& levels) {
  for (const NodeId id : counted_) {
    if (!*flags_[id]) continue;
    const Node& node = netlist_.nodes[id];
    const LevelState& tile = levels[node.level];
    if (tile.outputs > 0 && node.reaches(tile.rows, tile.outputs)) ++counts_[node.stage];
  }
  for (auto flag = held_.rbegin(); flag != held_.rend(); ++flag) {
    const Node& node = *flag->node;
    if (node.kind == NodeKind::Register || levels[node.level].is_beat) flag->value = *flag->source;
  }
}

void LayerOverflowCounter::before_advance(bool issues) {
  for (const auto& [node, overflowed] : watched_) {
    if (!*overflowed) continue;
    const std::optional<int64_t> number = steps_[node->level + 1];
    const bool sees_whole_sums = node->stage >= Stage::Sum && !node->accumulates;
    if (!number || (sees_whole_sums && !schedule_.ends_a_sum(*number))) continue;
    const LayerSchedule::Step step = schedule_.step(*number);
    if (node->reaches(schedule_.down().outputs_of(step.row), schedule_.across().outputs_of(step.column)))
      ++counts.of(*node);
  }
  steps_.pop_back();
  steps_.emplace_front();
  if (!issues) return;
  steps_.front() = next_step_++;
  if (next_step_ == schedule_.steps()) next_step_ = 0;
}

void LayerOverflowCounter::reset() {
  steps_.assign(steps_.size(), std::nullopt);
  next_step_ = 0;
}

}  // namespace minfilt::detail
