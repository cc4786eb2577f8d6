#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "models/fast/views.h"

// These are the reference's vector kernels. They work in doubles, which hold every integer of up to 52 bits. Each may
// read and write fast::kSlackTiles entries past `count`.
namespace minfilt::tb {

constexpr int kExactDoubleBits = 52;

/// Converts the codes, and multiplies them by `scale`, a power of two.
void to_doubles(const fast::Codes& codes, size_t count, double scale, double* values);

/// Splits values that are whole numbers into the even and the odd tiles' integers.
void to_integers(const double* values, size_t count, int64_t* even, int64_t* odd);

/// One place of the window, and its weight for each of two outputs.
struct Tap {
  size_t offset = 0;
  std::array<double, 2> weights = {};
};

enum class Summing {
  Exact,    ///< No step needs rounding, so the fastest instructions will do.
  Rounded,  ///< The sums round alike on every processor.
  Onward,   ///< The sums are rounded, and added to those already there.
};

/// Sets sums[k][i] to the sum of weights[k] * samples[offset + i].
void correlate(const std::vector<Tap>& taps, const double* samples, size_t count, const std::array<double*, 2>& sums,
               Summing summing);

/// Two places of the window, and their 16-bit weights: the low limbs for each of two outputs, and then the high ones.
struct PairTap {
  size_t offset = 0;
  std::array<int32_t, 4> weights = {};
};

/// Packs the low 16 bits of each two codes side by side.
void pair_up(const int32_t* low, const int32_t* high, size_t count, int32_t* pairs);

/// Does what correlate() does, exactly. The high limbs count 2^cut; with a cut of 0 there are none.
void correlate_pairs(const std::vector<PairTap>& taps, int cut, const int32_t* pairs, size_t count,
                     const std::array<double*, 2>& sums);

bool are_equal(const double* a, const double* b, size_t count);

/// Sums of squares. Tile i goes to entry i % kSlots, so that the order of the additions depends on no vector's size.
struct Energies {
  static constexpr size_t kSlots = 16;
  std::array<double, kSlots> signal = {};
  std::array<double, kSlots> error = {};
  std::array<double, kSlots> largest_error = {};
};

/// Says whether the actual values are the outputs, or already their differences from the exact ones.
enum class Measured { Outputs, Differences };

/// The signal is exact + residual. `residual` may be null. All three must hold zeros up to a multiple of kSlots.
void tally(Measured measured, const double* actual, const double* exact, const double* residual, size_t count,
           Energies& energies);

}  // namespace minfilt::tb
