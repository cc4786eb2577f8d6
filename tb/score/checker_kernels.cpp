#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tb/score/checker_kernels.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <algorithm>

#include "models/fast/lanes-inl.h"
#include "tb/score/checker_kernels.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::tb::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

const hn::ScalableTag<double> kReal;
const hn::ScalableTag<int64_t> kInteger;
const hn::ScalableTag<int32_t> kPairs;
using Vector = hn::Vec<decltype(kReal)>;
constexpr size_t kLanes = hn::MaxLanes(hn::ScalableTag<double>());

/// Near this number, doubles lie 1 apart, so an integer can be added to its bits. Before AVX-512, x86 has no
/// conversion.
constexpr double kPivot = 0x1.8p52;

HWY_INLINE Vector load_scaled(const int64_t* codes, double scale) {
  const Vector pivot = hn::Set(kReal, kPivot * scale);
  return hn::BitCast(kReal, hn::LoadU(kInteger, codes) + hn::BitCast(kInteger, pivot)) - pivot;
}

HWY_INLINE Vector load_scaled(const int32_t* codes, double scale) {
  return hn::PromoteTo(kReal, hn::LoadU(hn::Rebind<int32_t, decltype(kReal)>(), codes)) * hn::Set(kReal, scale);
}

template <class Int>
void join_halves(const fast::Codes& codes, size_t count, double scale, double* values) {
  const auto* even = static_cast<const Int*>(codes.even);
  const auto* odd = static_cast<const Int*>(codes.odd);
  for (size_t i = 0; 2 * i < count; i += kLanes) {
    hn::StoreInterleaved2(load_scaled(even + i, scale), load_scaled(odd + i, scale), kReal, values + 2 * i);
  }
}

void to_doubles_kernel(const fast::Codes& codes, size_t count, double scale, double* values) {
  const void* all = codes.even;
  switch (codes.layout) {
    case fast::Codes::Layout::Int32:
      for (size_t i = 0; i < count; i += kLanes)
        hn::StoreU(load_scaled(static_cast<const int32_t*>(all) + i, scale), kReal, values + i);
      break;
    case fast::Codes::Layout::Int64:
      for (size_t i = 0; i < count; i += kLanes)
        hn::StoreU(load_scaled(static_cast<const int64_t*>(all) + i, scale), kReal, values + i);
      break;
    case fast::Codes::Layout::Int32Halves: return join_halves<int32_t>(codes, count, scale, values);
    case fast::Codes::Layout::Int64Halves: return join_halves<int64_t>(codes, count, scale, values);
    case fast::Codes::Layout::Int128:
      for (size_t i = 0; i < count; ++i) values[i] = static_cast<double>(static_cast<const Int128*>(all)[i]) * scale;
      break;
  }
}

void to_integers_kernel(const double* values, size_t count, int64_t* even, int64_t* odd) {
  const Vector pivot = hn::Set(kReal, kPivot);
  for (size_t i = 0; 2 * i < count; i += kLanes) {
    Vector first;
    Vector second;
    hn::LoadInterleaved2(kReal, values + 2 * i, first, second);
    hn::StoreU(hn::BitCast(kInteger, first + pivot) - hn::BitCast(kInteger, pivot), kInteger, even + i);
    hn::StoreU(hn::BitCast(kInteger, second + pivot) - hn::BitCast(kInteger, pivot), kInteger, odd + i);
  }
}

template <Summing kSumming>
void correlate_in(const std::vector<Tap>& taps, const double* samples, size_t count, std::array<double*, 2> results) {
  constexpr size_t kVectors = 4;
  for (size_t tile = 0; tile < count; tile += kVectors * kLanes) {
    Vector sums[2][kVectors];
    for (size_t k = 0; k < 2; ++k) {
      for (size_t i = 0; i < kVectors; ++i)
        sums[k][i] = kSumming == Summing::Onward ? hn::LoadU(kReal, results[k] + tile + i * kLanes) : hn::Zero(kReal);
    }
    for (const Tap& tap : taps) {
      for (size_t i = 0; i < kVectors; ++i) {
        const Vector data = hn::LoadU(kReal, samples + tap.offset + tile + i * kLanes);
        for (size_t k = 0; k < 2; ++k) {
          const Vector weight = hn::Set(kReal, tap.weights[k]);
          sums[k][i] = kSumming == Summing::Exact ? hn::MulAdd(data, weight, sums[k][i]) : data * weight + sums[k][i];
        }
      }
    }
    for (size_t k = 0; k < 2; ++k) {
      for (size_t i = 0; i < kVectors; ++i) hn::StoreU(sums[k][i], kReal, results[k] + tile + i * kLanes);
    }
  }
}

void correlate_kernel(const std::vector<Tap>& taps, const double* samples, size_t count,
                      const std::array<double*, 2>& sums, Summing summing) {
  switch (summing) {
    case Summing::Exact: return correlate_in<Summing::Exact>(taps, samples, count, sums);
    case Summing::Rounded: return correlate_in<Summing::Rounded>(taps, samples, count, sums);
    case Summing::Onward: return correlate_in<Summing::Onward>(taps, samples, count, sums);
  }
}

void pair_up_kernel(const int32_t* low, const int32_t* high, size_t count, int32_t* pairs) {
  for (size_t i = 0; i < count; i += 2 * kLanes) {
    const auto low_half = hn::LoadU(kPairs, low + i) & hn::Set(kPairs, 0xFFFF);
    hn::StoreU(low_half | hn::ShiftLeft<16>(hn::LoadU(kPairs, high + i)), kPairs, pairs + i);
  }
}

using Pairs = hn::Vec<decltype(kPairs)>;

template <size_t kLimbs>
HWY_INLINE void store_limbs(Pairs low, Pairs high, Vector scale, double* values) {
  const auto store = [&](auto low_half, auto high_half, double* to) HWY_ATTR {
    const Vector value = hn::PromoteTo(kReal, low_half);
    hn::StoreU(kLimbs == 1 ? value : hn::MulAdd(hn::PromoteTo(kReal, high_half), scale, value), kReal, to);
  };
  const hn::Half<hn::ScalableTag<int32_t>> half;
  store(hn::LowerHalf(half, low), hn::LowerHalf(half, high), values);
  store(hn::UpperHalf(half, low), hn::UpperHalf(half, high), values + kLanes);
}

template <size_t kLimbs>
void correlate_limbs(const std::vector<PairTap>& taps, int cut, const int32_t* pairs, size_t count,
                     std::array<double*, 2> results) {
  constexpr size_t kTiles = 2 * kLanes;
  constexpr size_t kVectors = std::min(4 / kLimbs, fast::kSlackTiles / kTiles);
  const hn::ScalableTag<int16_t> halves;
  const Vector scale = hn::Set(kReal, static_cast<double>(1 << cut));
  for (size_t tile = 0; tile < count; tile += kVectors * kTiles) {
    Pairs sums[kVectors][2 * kLimbs];
    for (auto& of_vector : sums) {
      for (Pairs& sum : of_vector) sum = hn::Zero(kPairs);
    }
    for (const PairTap& tap : taps) {
      for (size_t i = 0; i < kVectors; ++i) {
        const auto data = hn::BitCast(halves, hn::LoadU(kPairs, pairs + tap.offset + tile + i * kTiles));
        for (size_t k = 0; k < 2 * kLimbs; ++k) {
          sums[i][k] +=
              fast::HWY_NAMESPACE::multiply_pairs(kPairs, data, hn::BitCast(halves, hn::Set(kPairs, tap.weights[k])));
        }
      }
    }
    for (size_t i = 0; i < kVectors; ++i) {
      for (size_t k = 0; k < 2; ++k)
        store_limbs<kLimbs>(sums[i][k], sums[i][2 * kLimbs - 2 + k], scale, results[k] + tile + i * kTiles);
    }
  }
}

void correlate_pairs_kernel(const std::vector<PairTap>& taps, int cut, const int32_t* pairs, size_t count,
                            const std::array<double*, 2>& sums) {
  return cut == 0 ? correlate_limbs<1>(taps, cut, pairs, count, sums)
                  : correlate_limbs<2>(taps, cut, pairs, count, sums);
}

bool are_equal_kernel(const double* a, const double* b, size_t count) {
  auto equal = hn::FirstN(kReal, kLanes);
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes)
    equal = hn::And(equal, hn::Eq(hn::LoadU(kReal, a + i), hn::LoadU(kReal, b + i)));
  return hn::AllTrue(kReal, equal) && std::equal(a + i, a + count, b + i);
}

template <bool kHasResidual>
void tally_in(Measured measured, const double* actual, const double* exact, const double* residual, size_t count,
              Energies& energies) {
  constexpr size_t kVectors = 2;
  const auto subtracts = hn::FirstN(kReal, measured == Measured::Outputs ? kLanes : 0);
  for (size_t slot = 0; slot < Energies::kSlots; slot += kVectors * kLanes) {
    Vector signals[kVectors];
    Vector errors[kVectors];
    Vector largest[kVectors];
    for (size_t k = 0; k < kVectors; ++k) {
      signals[k] = hn::LoadU(kReal, &energies.signal[slot + k * kLanes]);
      errors[k] = hn::LoadU(kReal, &energies.error[slot + k * kLanes]);
      largest[k] = hn::LoadU(kReal, &energies.largest_error[slot + k * kLanes]);
    }
    for (size_t i = slot; i < count; i += Energies::kSlots) {
      for (size_t k = 0; k < kVectors; ++k) {
        Vector signal = hn::LoadU(kReal, exact + i + k * kLanes);
        Vector error = hn::LoadU(kReal, actual + i + k * kLanes) - hn::IfThenElseZero(subtracts, signal);
        if (kHasResidual) {
          const Vector lost = hn::LoadU(kReal, residual + i + k * kLanes);
          signal += lost;
          error -= lost;
        }
        signals[k] += signal * signal;
        errors[k] += error * error;
        largest[k] = hn::Max(largest[k], hn::Abs(error));
      }
    }
    for (size_t k = 0; k < kVectors; ++k) {
      hn::StoreU(signals[k], kReal, &energies.signal[slot + k * kLanes]);
      hn::StoreU(errors[k], kReal, &energies.error[slot + k * kLanes]);
      hn::StoreU(largest[k], kReal, &energies.largest_error[slot + k * kLanes]);
    }
  }
}

void tally_kernel(Measured measured, const double* actual, const double* exact, const double* residual, size_t count,
                  Energies& energies) {
  return residual == nullptr ? tally_in<false>(measured, actual, exact, residual, count, energies)
                             : tally_in<true>(measured, actual, exact, residual, count, energies);
}

}  // namespace
}  // namespace minfilt::tb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::tb {

HWY_EXPORT(to_doubles_kernel);
HWY_EXPORT(to_integers_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(pair_up_kernel);
HWY_EXPORT(correlate_pairs_kernel);
HWY_EXPORT(are_equal_kernel);
HWY_EXPORT(tally_kernel);

void to_doubles(const fast::Codes& codes, size_t count, double scale, double* values) {
  HWY_DYNAMIC_DISPATCH(to_doubles_kernel)(codes, count, scale, values);
}

void to_integers(const double* values, size_t count, int64_t* even, int64_t* odd) {
  HWY_DYNAMIC_DISPATCH(to_integers_kernel)(values, count, even, odd);
}

void correlate(const std::vector<Tap>& taps, const double* samples, size_t count, const std::array<double*, 2>& sums,
               Summing summing) {
  HWY_DYNAMIC_DISPATCH(correlate_kernel)(taps, samples, count, sums, summing);
}

void pair_up(const int32_t* low, const int32_t* high, size_t count, int32_t* pairs) {
  HWY_DYNAMIC_DISPATCH(pair_up_kernel)(low, high, count, pairs);
}

void correlate_pairs(const std::vector<PairTap>& taps, int cut, const int32_t* pairs, size_t count,
                     const std::array<double*, 2>& sums) {
  HWY_DYNAMIC_DISPATCH(correlate_pairs_kernel)(taps, cut, pairs, count, sums);
}

bool are_equal(const double* a, const double* b, size_t count) {
  return HWY_DYNAMIC_DISPATCH(are_equal_kernel)(a, b, count);
}

void tally(Measured measured, const double* actual, const double* exact, const double* residual, size_t count,
           Energies& energies) {
  HWY_DYNAMIC_DISPATCH(tally_kernel)(measured, actual, exact, residual, count, energies);
}

}  // namespace minfilt::tb
#endif
