#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace minfilt::bench {

/// A loop for the compiler to vectorise. It models nothing, and its sums wrap at 32 bits, so it bounds every engine.
void correlate_plainly(const int16_t* samples, const std::array<int16_t, 11>& weights, uint32_t* sums, size_t count);

}  // namespace minfilt::bench
