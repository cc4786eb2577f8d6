#pragma once

#include <cstddef>
#include <cstdint>

#include "models/fast/program.h"
#include "models/fast/views.h"

// The vector code. Each call runs the best version that the processor has, or the one that instruction_sets.h chose.
namespace minfilt::fast {

/// A Sum step, for `tiles` entries.
void run_sum(const Step& step, int narrow_bits, std::byte* memory, size_t tiles);

/// A Narrow step.
void run_narrow(const Step& step, int narrow_bits, std::byte* memory, size_t tiles);

/// Converts `count` codes of `bits` bits, and gives the number of overflows among the first `counted`.
uint64_t convert(const Conversion& conversion, int bits, const void* from, void* to, size_t count, size_t counted);

struct CodeExtremes {
  Int128 lowest = 0;
  Int128 highest = 0;
};

/// Of 0 and some codes of 32 or 64 bits, which fill whole vectors.
CodeExtremes find_extremes(int bits, const void* codes, size_t count);

/// The sum of the first `count` codes, modulo 2^64.
uint64_t add_up(const Codes& codes, size_t count);

/// Deals `count` samples to one row of the Phases, and fills each array with zeros up to `beats` entries.
void deal_row(const int32_t* samples, size_t count, const Phases& phases, int row, size_t beats);

}  // namespace minfilt::fast
