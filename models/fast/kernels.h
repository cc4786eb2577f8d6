#pragma once

#include <cstddef>
#include <cstdint>

#include "models/fast/program.h"
#include "models/fast/views.h"

// These are the vector kernels. Each call runs the processor's best version, or the one that instruction_sets.h chose.
namespace minfilt::fast {

/// Runs a Sum step for `tiles` entries.
void run_sum(const Step& step, int narrow_bits, std::byte* memory, size_t tiles);

/// Runs a LongSum step that `suits_vectors`: one whose shift is under 64, and whose rough sum errs by little.
void run_long_sum(const Step& step, std::byte* memory, size_t tiles);

/// Says how large a LongSum's terms may be. A rough code errs by 2^12, and each addition by 2^-53 of all the terms.
constexpr int kMostLongFactorBits = 48;  ///< It counts the bits of the number of terms too.
constexpr int kMostLongTermBits = 112;   ///< It counts those twice.

void run_narrow(const Step& step, int narrow_bits, std::byte* memory, size_t tiles);

/// Converts `count` codes of `bits` bits, and returns the number of overflows among the first `counted`.
uint64_t convert(const Conversion& conversion, int bits, const void* from, void* to, size_t count, size_t counted);

/// Rounds codes in place, and leaves their range unchecked. Returns the extremes of 0 and the codes as they were.
/// They have 16, 32 or 64 bits, and fill whole vectors.
CodeExtremes round_codes(const Conversion& conversion, int bits, void* codes, size_t count);

/// Returns the sum of the first `count` codes, modulo 2^64.
uint64_t add_up(const Codes& codes, size_t count);

/// Deals `count` samples to one row of the Phases, and fills each array with zeros up to `beats` entries.
void deal_row(const int32_t* samples, size_t count, const Phases& phases, int row, size_t beats);

}  // namespace minfilt::fast
