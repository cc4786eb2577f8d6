#include "models/systemc/overflow_counter.h"

#include <algorithm>

namespace minfilt::detail {

void OverflowCounter::watch(const Node& node, const bool& overflowed) {
  int beats = 0;
  for (const Use& use : node.uses) beats = std::max(beats, use.beats_later);
  watched_.push_back({&node, &overflowed, std::deque<bool>(beats)});
}

void OverflowCounter::before_advance(const std::vector<LevelState>& levels) {
  for (auto& [node, overflowed, earlier] : watched_) {
    if (!*overflowed && earlier.empty()) continue;
    const LevelState& tile = levels[node->level];
    for (const Use& use : node->uses) {
      const bool happened = use.beats_later == 0 ? *overflowed : earlier[use.beats_later - 1];
      if (happened && tile.outputs > 0 && use.steps_early == tile.steps_left && use.reaches(tile.rows, tile.outputs))
        ++counts_[node->stage];
    }
    if (!tile.is_beat || earlier.empty()) continue;
    earlier.pop_back();
    earlier.push_front(*overflowed);
  }
}

void LayerOverflowCounter::before_advance(bool issues, int steps_left) {
  levels_.pop_back();
  levels_.emplace_front(steps_.back(), steps_left);
  for (const auto& [node, overflowed, copy] : watched_) {
    if (!*overflowed) continue;
    const auto [number, left] = levels_[node->level];
    const bool sees_whole_sums = node->stage >= Stage::Sum && !node->accumulates;
    if (!number || (sees_whole_sums && !schedule_.ends_a_sum(*number))) continue;
    const LayerSchedule::Step step = schedule_.step(*number);
    for (const Use& use : node->uses) {
      // The window of an idle channel still gets the padding's code.
      if (node->stage == Stage::Preadd && !schedule_.has_input(step, copy, use.input)) continue;
      if (use.steps_early == left &&
          use.reaches(schedule_.down().outputs_of(step.row), schedule_.across().outputs_of(step.column)))
        ++counts.of(*node);
    }
  }
  if (steps_left > 0) return;
  steps_.pop_back();
  steps_.emplace_front();
  if (!issues) return;
  steps_.front() = next_step_++;
  if (next_step_ == schedule_.steps()) next_step_ = 0;
}

void LayerOverflowCounter::reset() {
  steps_.assign(steps_.size(), std::nullopt);
  levels_.assign(levels_.size(), {});
  next_step_ = 0;
}

}  // namespace minfilt::detail
