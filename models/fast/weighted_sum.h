#pragma once

#include <cstddef>
#include <cstdint>

#include "models/fast/conversion.h"

namespace minfilt::fast {

/// Rows are read and written in whole multiples of this many entries, so they need that much room.
constexpr size_t kRowQuantum = 16;

constexpr size_t whole_row(size_t count) {
  return (count + kRowQuantum - 1) / kRowQuantum * kRowQuantum;
}

/// Some rows of one array, and a factor for each of them in each of `sums` sums: a product of two matrices.
template <class Value, class Factor = Value>
struct WeightedRows {
  const Value* base = nullptr;
  const size_t* offsets = nullptr;  ///< The start of each row.
  const Factor* factors = nullptr;
  size_t rows = 0;
  size_t sums = 1;
  size_t factor_pitch = 0;  ///< The distance from one sum's factors to the next one's.
};

/// The entries and the factors fit int32_t, which makes their products quicker.
using HalfRows = WeightedRows<int64_t, int32_t>;

/// Each entry and each factor is two numbers of 16 bits, and their product is the sum of two. Offsets count the halves.
using PairRows = WeightedRows<int16_t, int32_t>;

/// Sets result[i] to the sum of factors[r] * base[offsets[r] + i], for i below `count`. Further sums follow, each
/// whole_row(count) entries on. The rows are added in order, with no fused multiply-add, so every instruction set
/// gives the same bits.
void weighted_sum(const WeightedRows<double>& rows, size_t count, double* result);

// These sum modulo the result's size, and then shift down by `dropped` bits.
void weighted_sum(const WeightedRows<int16_t>& rows, int dropped, size_t count, int16_t* result);
void weighted_sum(const WeightedRows<int32_t>& rows, int dropped, size_t count, int32_t* result);
void weighted_sum(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result);
void weighted_sum(const WeightedRows<Int128>& rows, int dropped, size_t count, Int128* result);
void weighted_sum(const HalfRows& rows, int dropped, size_t count, int64_t* result);
void weighted_sum(const PairRows& rows, int dropped, size_t count, int32_t* result);

// These round each product before they add it, and return the extremes of 0 and the exact products.
CodeExtremes rounded_sum(const WeightedRows<int32_t>& rows, const Carry& carry, int dropped, size_t count,
                         int32_t* result);
CodeExtremes rounded_sum(const HalfRows& rows, const Carry& carry, int dropped, size_t count, int64_t* result);
CodeExtremes rounded_sum(const PairRows& rows, const Carry& carry, int dropped, size_t count, int32_t* result);

}  // namespace minfilt::fast
