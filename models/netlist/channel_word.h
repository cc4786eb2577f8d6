#pragma once

#include <cstdint>
#include <optional>

#include "models/numeric/bits.h"
#include "models/numeric/format.h"

namespace minfilt {

constexpr int kMaxChannelShift = 7;

/// What a layer stores for each output channel, as the fields of one word. The channel's sums are divided by
/// 2^shift, the bias is added, and the result is multiplied by the gain. The shift lies lowest, and the bias highest.
struct ChannelWord {
  std::optional<Format> bias;
  int most_shift = 0;  ///< A greater shift counts as this one.
  std::optional<Format> gain = {};

  int shift_bits() const { return detail::bit_length(most_shift); }
  int bias_place() const { return shift_bits() + (gain ? gain->width : 0); }

  /// Returns the whole word's format. A word with no other field is the bias itself.
  std::optional<Format> format() const {
    if (bias_place() == 0) return bias;
    return Format{bias_place() + (bias ? bias->width : 0), 0, bias && bias->is_signed};
  }

  /// Returns the word of these codes, which must fit their fields.
  int64_t pack(int64_t bias_code, int shift, int64_t gain_code) const {
    const int64_t unit = int64_t{1} << bias_place();
    return bias_code * unit + (gain_code * (int64_t{1} << shift_bits()) & (unit - 1)) + shift;
  }
};

}  // namespace minfilt
