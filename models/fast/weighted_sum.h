#pragma once

#include <cstddef>
#include <cstdint>

#include "models/numeric/format.h"

namespace minfilt::fast {

/// Rows are read and written in whole multiples of this many entries, so they need that much room.
constexpr size_t kRowQuantum = 16;

constexpr size_t whole_row(size_t count) {
  return (count + kRowQuantum - 1) / kRowQuantum * kRowQuantum;
}

/// Some rows of one array, each with a factor.
template <class Value>
struct WeightedRows {
  const Value* base = nullptr;
  const size_t* offsets = nullptr;  ///< The start of each row.
  const Value* factors = nullptr;
  size_t rows = 0;
};

/// Sets result[i] to the sum of factors[r] * base[offsets[r] + i], for i below `count`. The rows are added in order,
/// with no fused multiply-add, so every instruction set gives the same bits.
void weighted_sum(const WeightedRows<double>& rows, size_t count, double* result);

// These sum modulo the integer's size, and then shift down by `dropped` bits.
void weighted_sum(const WeightedRows<int32_t>& rows, int dropped, size_t count, int32_t* result);
void weighted_sum(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result);
void weighted_sum(const WeightedRows<Int128>& rows, int dropped, size_t count, Int128* result);

/// This is quicker, but every factor and every entry must fit int32_t.
void weighted_sum_of_halves(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result);

}  // namespace minfilt::fast
