#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt::fast {

/// The least and the greatest value that was seen. The range always includes 0.
struct Extremes {
  double lowest = 0;
  double highest = 0;

  void include(const Extremes& other) {
    lowest = other.lowest < lowest ? other.lowest : lowest;
    highest = other.highest > highest ? other.highest : highest;
  }
};

/// Counts magnitudes, in eight bins to an octave. Counts add up to the same in any order, as sums of squares would not.
class Histogram {
 public:
  Extremes extremes;  ///< The caller keeps these, also where it counts nothing.

  void count(double value) {
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    const size_t bin = bits << 1 >> (kDroppedBits + 1);
    if (bin == 0) return;
    if (bin - first_bin_ >= counts_.size()) make_room_for(bin);
    ++counts_[bin - first_bin_];
  }

  void include(const Histogram& other);

  /// Estimates the sum of the squared errors from rounding the values to a format, and saturating them.
  double error_in(const Format& format) const;

 private:
  static constexpr int kDroppedBits = 49;  ///< A double's exponent and three more bits are left.

  void make_room_for(size_t bin);

  size_t first_bin_ = 0;
  std::vector<uint64_t> counts_;
};

}  // namespace minfilt::fast
