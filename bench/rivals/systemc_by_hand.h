#pragma once

#include <cstdint>
#include <vector>

// The 11-tap minimal datapath as one would write it by hand: int16 in, and a module for each multiplier, adder and
// pipeline register. Each takes an even number of samples, and returns the sum of the outputs modulo 2^64.
namespace minfilt::bench {

uint64_t run_with_sc_fixed_signals(const std::vector<int64_t>& weights, const std::vector<int64_t>& samples);
uint64_t run_with_int64_signals(const std::vector<int64_t>& weights, const std::vector<int64_t>& samples);

}  // namespace minfilt::bench
