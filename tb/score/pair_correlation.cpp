#include "tb/score/pair_correlation.h"

#include <cstdlib>

namespace minfilt::tb {
namespace {

constexpr int kLimbBits = 16;

/// The low limb, which is signed, and the high one.
std::array<int64_t, 2> limbs_of(int64_t weight, int cut) {
  if (cut == 0) return {weight, 0};
  const int64_t high = (weight + (int64_t{1} << (cut - 1))) >> cut;
  return {weight - high * (int64_t{1} << cut), high};
}

bool sums_fit(const Format& input, const std::vector<int64_t>& weights, int cut) {
  for (size_t index = 0; index < 2; ++index) {
    int64_t gain = 0;
    for (const int64_t weight : weights) {
      const int64_t limb = limbs_of(weight, cut).at(index);
      if (limb != static_cast<int16_t>(limb)) return false;
      gain += std::abs(limb);
    }
    if (gain << (input.signed_width() - 1) > INT32_MAX) return false;
  }
  return true;
}

}  // namespace

std::optional<int> PairCorrelation::cut_for(const Format& input, const std::vector<int64_t>& weights) {
  if (input.signed_width() > kLimbBits) return std::nullopt;
  for (int cut = 0; cut <= kLimbBits; ++cut) {
    if (sums_fit(input, weights, cut)) return cut;
  }
  return std::nullopt;
}

PairCorrelation::PairCorrelation(const SegmentPlan& plan, const fast::Phases& layout,
                                 const std::vector<int64_t>& weights, int cut)
    : plan_(plan), layout_(layout), cut_(cut), pairs_(layout.offset(plan.down().span(), 0)) {
  const Direction& across = plan.across();
  const auto pair_at = [&](int row, int tap, size_t limb) {
    const auto half = [&](int at) -> uint32_t {
      if (at < 0 || at >= across.taps) return 0;
      return static_cast<uint16_t>(limbs_of(weights[row * across.taps + at], cut).at(limb));
    };
    return static_cast<int32_t>(half(tap) | half(tap + 1) << kLimbBits);
  };
  for (int lane = 0; lane < across.outputs; lane += 2) {
    std::vector<PairTap>& taps = taps_.emplace_back();
    const int shift = lane + 1 < across.outputs ? across.stride : 0;
    for (int row = 0; row < plan.down().taps; ++row) {
      for (int place = 0; place < across.taps + shift; place += 2) {
        taps.push_back({layout.offset(row, lane * across.stride + place),
                        {pair_at(row, place, 0), pair_at(row, place - shift, 0), pair_at(row, place, 1),
                         pair_at(row, place - shift, 1)}});
      }
    }
  }
}

void PairCorrelation::take_samples(const fast::Phases& phases, size_t tiles) {
  for (int row = 0; row < plan_.down().span(); ++row) {
    for (int place = 0; place < phases.advance; place += phases.advance % 2 == 0 ? 2 : 1) {
      pair_up(phases.at(row, place), phases.at(row, place + 1), tiles + plan_.lead(),
              &pairs_[layout_.offset(row, place)]);
    }
  }
}

void PairCorrelation::correlate(int row, int lane, size_t tiles, const std::array<double*, 2>& sums) const {
  correlate_pairs(taps_[lane / 2], cut_, &pairs_[layout_.offset(row * plan_.down().stride, 0)], tiles, sums);
}

}  // namespace minfilt::tb
