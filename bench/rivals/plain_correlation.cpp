#include "bench/rivals/plain_correlation.h"

namespace minfilt::bench {

void correlate_plainly(const int16_t* samples, const std::array<int16_t, 11>& weights, uint32_t* sums, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    uint32_t sum = 0;
    for (size_t tap = 0; tap < weights.size(); ++tap) sum += samples[i + tap] * weights[tap];
    sums[i] = sum;
  }
}

}  // namespace minfilt::bench
