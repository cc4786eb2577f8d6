#pragma once

#include <cstddef>
#include <cstdint>

#include "models/fast/histogram.h"
#include "models/fast/views.h"

// These vector kernels convert between doubles and codes. They touch nothing past `count`.
namespace minfilt::fast {

/// A value is (code - zero) * step. Unless the step is a power of two, a value near a tie may round either way.
struct Grid {
  double step = 1;
  double zero = 0;
  Rounding rounding = Rounding::Rnd;
  double lowest = 0;  ///< This and `highest` are codes, within 2^50 of 0.
  double highest = 0;
};

/// Rounds the values, up to the first that is off the grid's range or no number. Returns their count. A residual is a
/// value less its code's value.
size_t round_to_codes(const Grid& grid, const double* values, size_t count, int64_t* codes, double* residuals);

/// Does the same for the codes' low 32 bits.
size_t round_to_codes(const Grid& grid, const double* values, size_t count, int32_t* codes);

/// Gives the values of codes that lie in one array, and returns the codes' sum, modulo 2^64.
uint64_t to_values(const Codes& codes, size_t count, double step, double zero, double* values);

/// Returns the extremes of 0 and the values. If one is not finite, both are NaN.
Extremes find_extremes(const double* values, size_t count);

}  // namespace minfilt::fast
