#include "tb/score/scoreboard.h"

#include <utility>

namespace minfilt::tb {
namespace {

constexpr size_t kBlockTiles = 256;

/// Copies `count` codes that lie `step` apart. Returns false if one is too large for a double, as a wrong one may be.
bool narrow(const Int128* codes, size_t count, size_t step, int64_t* narrowed) {
  UInt128 offset_bits = 0;
  for (size_t i = 0; i < count; ++i) {
    const Int128 code = codes[i * step];
    offset_bits |= static_cast<UInt128>(code) + (UInt128{1} << (kExactDoubleBits - 1));
    narrowed[i] = static_cast<int64_t>(code);
  }
  return offset_bits >> kExactDoubleBits == 0;
}

}  // namespace

Scoreboard::Scoreboard(const Netlist& netlist, const Weights& weights)
    : checker_(netlist, weights), plan_(netlist), segmenter_(plan_) {
  if (VectorChecker::suits(checker_)) vector_checker_.emplace(checker_, plan_, kBlockTiles);
  outputs_.reserve(SegmentPlan::kSamples + kBlockSamples);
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
  if (segments_.empty()) segments_.emplace_back().first_output = outputs_scored_;  // This segment expects no output.
  score_first_segment(outputs_.size());
  return checker_.verdict(score_);
}

void Scoreboard::take_segments() {
  while (segmenter_.take(spare_)) segments_.push_back(std::exchange(spare_, {}));
}

void Scoreboard::score_first_segment(size_t outputs) {
  const auto end = outputs_.begin() + static_cast<std::ptrdiff_t>(outputs);
  const std::optional<Score> score = score_in_vectors(segments_.front(), outputs);
  score_.add(score ? *score : checker_.score(segments_.front(), {outputs_.begin(), end}));
  outputs_.erase(outputs_.begin(), end);
  outputs_scored_ += outputs;
  spare_ = std::move(segments_.front());
  segments_.pop_front();
}

std::optional<Score> Scoreboard::score_in_vectors(const Segment& segment, size_t outputs) {
  if (!vector_checker_ || outputs != plan_.outputs_in(segment)) return std::nullopt;
  fast::Phases phases{nullptr, kBlockTiles + fast::padded_tiles(plan_.lead()), plan_.across().advance()};
  fast::AlignedVector<int32_t> samples(phases.offset(plan_.down().span(), 0));
  phases.data = samples.data();
  // Each lane holds its even tiles and then its odd ones.
  constexpr size_t kHalf = fast::padded_tiles(kBlockTiles) / 2;
  fast::AlignedVector<int64_t> halves(checker_.netlist().lanes() * 2 * kHalf);
  std::vector<fast::Codes> views(checker_.netlist().lanes());
  for (size_t lane = 0; lane < views.size(); ++lane)
    views[lane] = {fast::Codes::Layout::Int64Halves, &halves[lane * 2 * kHalf], &halves[(lane * 2 + 1) * kHalf]};

  bool all_fit = true;
  plan_.for_each_block(segment, kBlockTiles, [&](const Block& block) {
    plan_.deal(segment, block, phases);
    plan_.for_each_lane(segment, block, [&](const SegmentPlan::Lane& lane) {
      int64_t* even = &halves[lane.index * 2 * kHalf];
      if (lane.count == 0) return;
      const Int128* codes = &outputs_[lane.first];
      if (!narrow(codes, (lane.count + 1) / 2, 2 * lane.step, even)) all_fit = false;
      if (lane.count > 1 && !narrow(codes + lane.step, lane.count / 2, 2 * lane.step, even + kHalf)) all_fit = false;
    });
    vector_checker_->add(segment, block, phases, views);
  });
  const std::optional<Score> score = vector_checker_->take_score();
  return all_fit ? score : std::nullopt;
}

}  // namespace minfilt::tb
