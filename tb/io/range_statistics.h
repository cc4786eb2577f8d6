#pragma once

#include <optional>
#include <string>

#include "models/numeric/format.h"
#include "tb/io/number.h"

namespace minfilt::tb {

constexpr int kRealValuedBits = 16;  ///< The width that real-valued data gets when no format is stated.

/// Collects the range and the precision of some values, which are enough to fit a format to them.
class RangeStatistics {
 public:
  /// Finding the exact fraction is slow, so it is only done on request.
  explicit RangeStatistics(bool find_exact_fraction = false) : find_exact_fraction_(find_exact_fraction) {}

  void add(const Number& value);

  /// Adds a block, up to the first value that no Number holds. Returns the count.
  size_t add(const Doubles& values);

  bool all_integers() const { return all_integers_; }
  bool overflows(const Format& format, Modes modes) const;

  /// Finds a format of `width` bits, with as many fraction bits as avoid overflow, up to `most_fraction`.
  std::optional<Format> placed(int width, bool is_signed, int most_fraction, Modes modes) const;

  /// Finds the narrowest format of up to 32 bits that loses nothing, if there is one. It is signed where it can be.
  std::optional<Format> lossless(Modes modes) const;

 private:
  struct Extreme {
    Number exact;
    long double approximate = 0;
  };
  static void extend(Extreme& extreme, const Number& value, long double approximate, int direction);

  bool find_exact_fraction_;
  bool all_integers_ = true;
  std::optional<int> exact_fraction_ = 0;
  Extreme lowest_;  // Both start at 0, which every format holds.
  Extreme highest_;
};

}  // namespace minfilt::tb
