#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/fast/views.h"

// The vector code of the reference. It works in doubles, which hold every integer of up to 52 bits.
// Each function may read and write fast::kSlackTiles entries past `count`.
namespace minfilt::tb {

constexpr int kExactDoubleBits = 52;

/// The codes times `scale`, a power of two.
void to_doubles(const fast::Codes& codes, size_t count, double scale, double* values);

/// Of values that are integers.
void to_integers(const double* values, size_t count, int64_t* even, int64_t* odd);

/// One place of the window, and its weight for each of two outputs.
struct Tap {
  size_t offset = 0;
  std::array<double, 2> weights = {};
};

/// sums[k][i] is the sum of weights[k] * samples[offset + i], where no step of it is rounded.
void correlate_exactly(const std::vector<Tap>& taps, const double* samples, size_t count,
                       const std::array<double*, 2>& sums);

/// Adds those sums, rounded alike on every processor.
void add_correlation(const std::vector<Tap>& taps, const double* samples, size_t count,
                     const std::array<double*, 2>& sums);

bool are_equal(const double* a, const double* b, size_t count);

/// Sums of squares. Tile i goes to entry i % kSlots, so that the order of the additions depends on no vector's size.
struct Energies {
  static constexpr size_t kSlots = 16;
  std::array<double, kSlots> signal = {};
  std::array<double, kSlots> error = {};
  std::array<double, kSlots> largest_error = {};
};

/// The signal is exact + residual. `residual` may be null. All three must hold zeros up to a multiple of kSlots.
void tally(const double* actual, const double* exact, const double* residual, size_t count, Energies& energies);

}  // namespace minfilt::tb
