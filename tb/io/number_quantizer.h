#pragma once

#include <cstdint>

#include "models/fast/real_kernels.h"
#include "models/numeric/format.h"
#include "models/numeric/quantizer.h"
#include "tb/io/number.h"

namespace minfilt::tb {

/// Reading a file rounds and saturates, unless the format names other modes.
constexpr Modes kReadingModes{Rounding::Rnd, Overflow::Sat};

struct Quantized {
  int64_t code = 0;
  double residual = 0;  ///< The value as read, less the code's value. It is exactly 0 if nothing was lost.
  bool overflowed = false;
};

/// Brings exact numbers to a sample or weight format.
class NumberQuantizer {
 public:
  NumberQuantizer(const Format& format, Modes modes);

  Quantized operator()(const Number& number) const;

  /// Quantises a block many times faster, up to the first value that overflows or is not finite. Returns the count.
  size_t operator()(const Doubles& values, int64_t* codes, double* residuals) const;

  /// Does the same for the codes' low 32 bits.
  size_t operator()(const double* values, size_t count, int32_t* codes) const {
    return fast::round_to_codes(grid_, values, count, codes);
  }

 private:
  Format format_;
  Modes modes_;
  detail::Quantizer<Int128> from_quarters_;
  fast::Grid grid_;
};

}  // namespace minfilt::tb
