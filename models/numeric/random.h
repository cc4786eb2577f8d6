#pragma once

#include <cmath>
#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::detail {

enum class RandomUse : uint64_t { Samples = 1, Weights, InputGaps, OutputStalls, Trials };

/// A SplitMix64 sequence that is read by index, so that a value does not depend on what was drawn before it.
class RandomSequence {
 public:
  RandomSequence(uint64_t seed, RandomUse use) : key_(mix(mix(seed) + static_cast<uint64_t>(use))) {}

  static constexpr uint64_t kIncrement = 0x9E3779B97F4A7C15;
  static constexpr uint64_t kFirstFactor = 0xBF58476D1CE4E5B9;
  static constexpr uint64_t kSecondFactor = 0x94D049BB133111EB;

  uint64_t state_at(uint64_t index) const { return key_ + index * kIncrement; }
  uint64_t at(uint64_t index) const { return mix(state_at(index)); }

  /// Returns a code that is uniform over a sample or weight format.
  int64_t code_at(uint64_t index, const Format& format) const {
    return lowest_code(format) + static_cast<int64_t>(at(index) >> (64 - format.width));
  }

 private:
  static uint64_t mix(uint64_t bits) {
    bits = (bits ^ bits >> 30) * kFirstFactor;
    bits = (bits ^ bits >> 27) * kSecondFactor;
    return bits ^ bits >> 31;
  }

  uint64_t key_;
};

/// An event that happens in each cycle with a probability below 1.
class Chance {
 public:
  Chance(double probability, uint64_t seed, RandomUse use)
      : sequence_(seed, use), threshold_(static_cast<uint64_t>(std::ldexp(probability, 64))) {}

  bool happens_in(uint64_t cycle) const { return threshold_ != 0 && sequence_.at(cycle) < threshold_; }

 private:
  RandomSequence sequence_;
  uint64_t threshold_;
};

}  // namespace minfilt::detail
