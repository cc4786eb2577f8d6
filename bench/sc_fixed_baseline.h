#pragma once

#include <cstdint>
#include <vector>

namespace minfilt::bench {

/// The 11-tap minimal datapath as one would write it by hand with sc_fixed signals: int16 in, exact widths, a module
/// for each multiplier, adder and pipeline register. It takes an even number of samples, and returns the sum of the
/// outputs modulo 2^64.
uint64_t run_sc_fixed_baseline(const std::vector<int64_t>& weights, const std::vector<int64_t>& samples);

}  // namespace minfilt::bench
