#include "tb/score/scoreboard.h"

#include <type_traits>
#include <utility>

namespace minfilt::tb {
namespace {

constexpr size_t kBlockTiles = 256;

/// Appends the codes' low halves. Returns false if one is too large for a double, as a wrong one may be.
template <class Code>
bool append_short(const std::vector<Code>& codes, std::vector<int64_t>& all, size_t held) {
  using Bits = std::conditional_t<sizeof(Code) == sizeof(uint64_t), uint64_t, UInt128>;
  if (all.size() < held + codes.size()) all.resize(held + codes.size());
  int64_t* to = all.data() + held;
  Bits offset_bits = 0;
  for (const Code code : codes) {
    offset_bits |= static_cast<Bits>(code) + (Bits{1} << (kExactDoubleBits - 1));
    *to++ = static_cast<int64_t>(code);
  }
  return offset_bits >> kExactDoubleBits == 0;
}

}  // namespace

Scoreboard::Scoreboard(const Netlist& netlist, const Weights& weights)
    : checker_(netlist, weights), plan_(netlist), segmenter_(plan_) {
  if (VectorChecker::suits(checker_)) vector_checker_.emplace(checker_, plan_, kBlockTiles);
  are_short_ = VectorChecker::fits_doubles(checker_);
}

void Scoreboard::add_samples(const SampleBlock& block) {
  segmenter_.add(block);
  take_segments();
}

template <class Code>
void Scoreboard::check(const std::vector<Code>& outputs) {
  if (are_short_ && !append_short(outputs, short_outputs_, held_)) {
    are_short_ = false;
    vector_checker_.reset();
    outputs_.assign(short_outputs_.data(), short_outputs_.data() + held_);
  }
  if (!are_short_) outputs_.insert(outputs_.end(), outputs.begin(), outputs.end());
  held_ += outputs.size();
  while (!segments_.empty() && plan_.outputs_in(segments_.front()) <= held_) {
    score_first_segment(plan_.outputs_in(segments_.front()));
  }
}

template void Scoreboard::check(const std::vector<int64_t>& outputs);
template void Scoreboard::check(const std::vector<Int128>& outputs);

Accuracy Scoreboard::finish() {
  segmenter_.end();
  take_segments();
  check({});
  if (segments_.empty()) segments_.emplace_back().first_output = outputs_scored_;  // This segment expects no output.
  score_first_segment(held_);
  return checker_.verdict(score_);
}

void Scoreboard::take_segments() {
  while (segmenter_.take(spare_)) segments_.push_back(std::exchange(spare_, {}));
}

void Scoreboard::score_first_segment(size_t outputs) {
  const auto score_and_drop = [&](auto& codes) {
    const auto end = codes.begin() + static_cast<std::ptrdiff_t>(outputs);
    const std::optional<Score> score = score_in_vectors(segments_.front(), codes.data(), outputs);
    score_.add(score ? *score : checker_.score(segments_.front(), {codes.begin(), end}));
    held_ -= outputs;
    std::copy_n(end, held_, codes.begin());
  };
  if (are_short_) {
    score_and_drop(short_outputs_);
  } else {
    score_and_drop(outputs_);
    outputs_.resize(held_);
  }
  outputs_scored_ += outputs;
  spare_ = std::move(segments_.front());
  segments_.pop_front();
}

template <class Code>
std::optional<Score> Scoreboard::score_in_vectors(const Segment& segment, const Code* codes, size_t count) {
  if (!vector_checker_ || count != plan_.outputs_in(segment)) return std::nullopt;
  fast::Phases phases{nullptr, kBlockTiles + fast::padded_tiles(plan_.lead()), plan_.across().advance()};
  fast::AlignedVector<int32_t> samples(phases.offset(plan_.down().span(), 0));
  phases.data = samples.data();
  constexpr size_t kPitch = fast::padded_tiles(kBlockTiles);
  fast::AlignedVector<Code> lanes(checker_.netlist().lanes() * kPitch);
  std::vector<fast::Codes> views(checker_.netlist().lanes());
  for (size_t lane = 0; lane < views.size(); ++lane) views[lane] = fast::Codes::in(&lanes[lane * kPitch]);

  plan_.for_each_block(segment, kBlockTiles, [&](const Block& block) {
    plan_.deal(segment, block, phases);
    plan_.for_each_lane(segment, block, [&](const SegmentPlan::Lane lane) {
      Code* const own = &lanes[lane.index * kPitch];
#pragma GCC unroll 4
      for (size_t i = 0; i < lane.count; ++i) own[i] = codes[lane.first + i * lane.step];
    });
    vector_checker_->add(segment, block, phases, views);
  });
  return vector_checker_->take_score();
}

}  // namespace minfilt::tb
