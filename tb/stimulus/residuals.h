#pragma once

#include <cstdint>
#include <vector>

#include "tb/io/float_bits.h"

namespace minfilt::tb {

/// This tests the bits without the sign, because compilers vectorise that and not a comparison of doubles.
inline bool any_nonzero(const std::vector<double>& residuals) {
  uint64_t all = 0;
  for (const double residual : residuals) all |= bit_cast<uint64_t>(residual) << 1;
  return all != 0;
}

}  // namespace minfilt::tb
