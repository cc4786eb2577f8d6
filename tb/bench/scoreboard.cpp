#include "tb/bench/scoreboard.h"

#include <algorithm>

namespace minfilt::tb {
namespace {

constexpr size_t kBlockTiles = 64;

}  // namespace

Scoreboard::Scoreboard(const Netlist& netlist, const Weights& weights)
    : judge_(netlist, weights), plan_(netlist), segmenter_(plan_) {
  if (VectorJudge::suits(judge_)) vector_judge_.emplace(judge_, plan_, kBlockTiles);
}

void Scoreboard::add_samples(const SampleBlock& block) {
  segmenter_.add(block);
  take_segments();
}

void Scoreboard::check(const std::vector<Int128>& outputs) {
  outputs_.insert(outputs_.end(), outputs.begin(), outputs.end());
  while (!segments_.empty() && plan_.outputs_in(segments_.front()) <= outputs_.size()) {
    score_first_segment(plan_.outputs_in(segments_.front()));
  }
}

Accuracy Scoreboard::finish() {
  segmenter_.end();
  take_segments();
  check({});
  if (segments_.empty()) segments_.emplace_back().first_output = outputs_scored_;  // It expects no output.
  score_first_segment(outputs_.size());
  return judge_.verdict(score_);
}

void Scoreboard::take_segments() {
  for (Segment segment; segmenter_.take(segment); segment = {}) segments_.push_back(std::move(segment));
}

void Scoreboard::score_first_segment(size_t outputs) {
  const auto end = outputs_.begin() + static_cast<std::ptrdiff_t>(outputs);
  const std::vector<Int128> given(outputs_.begin(), end);
  const std::optional<Score> score = score_in_vectors(segments_.front(), given);
  score_.add(score ? *score : judge_.score(segments_.front(), given));
  outputs_.erase(outputs_.begin(), end);
  outputs_scored_ += outputs;
  segments_.pop_front();
}

std::optional<Score> Scoreboard::score_in_vectors(const Segment& segment, const std::vector<Int128>& outputs) {
  if (!vector_judge_ || outputs.size() != plan_.outputs_in(segment)) return std::nullopt;
  fast::Phases phases{nullptr, kBlockTiles + fast::padded_tiles(plan_.lead()), plan_.across().advance()};
  std::vector<int32_t> samples(phases.offset(plan_.down().span(), 0));
  phases.data = samples.data();
  std::vector<std::array<Int128, kBlockTiles>> lanes(judge_.netlist().lanes());
  std::vector<fast::Codes> views;
  views.reserve(lanes.size());
  for (const auto& lane : lanes) views.push_back({fast::Codes::Layout::Int128, lane.data()});

  plan_.for_each_block(segment, kBlockTiles, [&](const Block& block) {
    plan_.deal(segment, block, phases);
    plan_.for_each_lane(segment, block, [&](const SegmentPlan::Lane& lane) {
      for (size_t tile = 0; tile < lane.count; ++tile)
        lanes[lane.index].at(tile) = outputs[lane.first + tile * lane.step];
    });
    vector_judge_->add(segment, block, phases, views);
  });
  return vector_judge_->take_score();
}

}  // namespace minfilt::tb
