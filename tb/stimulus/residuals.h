#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

namespace minfilt::tb {

/// By the bits, since compilers make vector code of that.
inline bool any_nonzero(const std::vector<double>& residuals) {
  uint64_t all = 0;
  for (const double residual : residuals) {
    uint64_t bits = 0;
    std::memcpy(&bits, &residual, sizeof bits);
    all |= bits << 1;
  }
  return all != 0;
}

}  // namespace minfilt::tb
