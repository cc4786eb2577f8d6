#pragma once

#include <algorithm>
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
    const size_t bin = bin_of(value);
    if (bin == 0) return;
    if (bin - first_bin_ >= counts_.size()) make_room_for(bin);
    ++counts_[bin - first_bin_];
  }

  /// Counts codes whose last bit has the value `step`, a power of two.
  template <class Code>
  void count(const Code* codes, size_t size, double step) {
    // With room for every code, and a bin to spare for the zeros, the loop needs no branch.
    const size_t spare = bin_of(step) - 1;
    make_room_for(spare);
    make_room_for(spare + 1 + 8 * 8 * sizeof(Code));
    uint64_t* const bins = &counts_[spare - first_bin_];
    const uint64_t kept = *bins;
    const size_t below_one = bin_of(1) - 1;
    for (size_t i = 0; i < size; ++i) ++bins[std::max(bin_of(static_cast<double>(codes[i])), below_one) - below_one];
    *bins = kept;
  }

  void include(const Histogram& other);

  /// Estimates the sum of the squared errors from rounding the values to a format, and saturating them.
  double error_in(const Format& format) const;

 private:
  static constexpr int kDroppedBits = 49;  ///< A double's exponent and three more bits are left.

  static size_t bin_of(double value) {
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits << 1 >> (kDroppedBits + 1);
  }

  void make_room_for(size_t bin);

  size_t first_bin_ = 0;
  std::vector<uint64_t> counts_;
};

}  // namespace minfilt::fast
