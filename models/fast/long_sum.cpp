#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/long_sum.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include "models/fast/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::ScalableTag<uint64_t>;
using Reals = hn::ScalableTag<double>;
using Word = hn::Vec<Words>;
using Real = hn::Vec<Reals>;

/// No lane holds 128 bits. But the low 64 and a rough value give the high ones, if that errs by well under 2^63.
struct Long {
  Word low;
  Real rough;  ///< In units of 2^64.
};

/// Near this number, doubles lie 1 apart, so their low bits are an integer.
HWY_INLINE Real pivot() {
  return hn::Set(Reals(), 0x1.8p52);
}

/// Returns the word over 2^64, less what lies below its first 52 bits.
HWY_INLINE Real fraction_of(Word bits) {
  const Real one = hn::Set(Reals(), 1);
  return hn::BitCast(Reals(), hn::ShiftRight<12>(bits) | hn::BitCast(Words(), one)) - one;
}

HWY_INLINE Long from_halves(Word low, Word high) {
  return {low, hn::BitCast(Reals(), high + hn::BitCast(Words(), pivot())) - pivot() + fraction_of(low)};
}

HWY_INLINE Long from_wide(const std::byte* codes, size_t entry) {
  const Word bits = hn::LoadU(Words(), reinterpret_cast<const uint64_t*>(codes) + entry);
  return {bits, fraction_of(bits ^ hn::Set(Words(), uint64_t{1} << 63)) - hn::Set(Reals(), 0.5)};
}

HWY_INLINE void add(const Long& code, int64_t factor, Long& sum) {
  sum.low += factor == 1 ? code.low : code.low * hn::Set(Words(), static_cast<uint64_t>(factor));
  sum.rough = hn::MulAdd(code.rough, hn::Set(Reals(), static_cast<double>(factor)), sum.rough);
}

/// Shifts the sum down by under 64 bits, and returns its high half.
HWY_INLINE Word finish(Long& sum, int shift) {
  const Word high = hn::BitCast(Words(), sum.rough - fraction_of(sum.low) + pivot()) - hn::BitCast(Words(), pivot());
  if (shift == 0) return high;
  sum.low = hn::ShiftRightSame(sum.low, shift) | hn::ShiftLeftSame(high, 64 - shift);
  return hn::BitCast(Words(), hn::ShiftRightSame(hn::BitCast(hn::ScalableTag<int64_t>(), high), shift));
}

void long_sum_kernel(const Step& step, std::byte* memory, size_t tiles) {
  for (size_t tile = 0; tile < tiles; tile += 2 * hn::Lanes(Words())) {
    Long even{hn::Zero(Words()), hn::Zero(Reals())};
    Long odd = even;
    for (const Term& term : step.terms) {
      if (term.a.storage == Storage::Wide) {
        add(from_wide(memory + term.a.even, tile / 2), term.factor, even);
        add(from_wide(memory + term.a.odd, tile / 2), term.factor, odd);
        continue;
      }
      Word halves[4];
      hn::LoadInterleaved4(Words(), reinterpret_cast<const uint64_t*>(memory + term.a.even) + 2 * tile, halves[0],
                           halves[1], halves[2], halves[3]);
      add(from_halves(halves[0], halves[1]), term.factor, even);
      add(from_halves(halves[2], halves[3]), term.factor, odd);
    }
    const Word even_high = finish(even, step.shift);
    const Word odd_high = finish(odd, step.shift);
    auto* const result = reinterpret_cast<uint64_t*>(memory + step.result.even);
    if (step.result.storage == Storage::Int128) {
      hn::StoreInterleaved4(even.low, even_high, odd.low, odd_high, Words(), result + 2 * tile);
    } else {
      hn::StoreU(even.low, Words(), result + tile / 2);
      hn::StoreU(odd.low, Words(), reinterpret_cast<uint64_t*>(memory + step.result.odd) + tile / 2);
    }
  }
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(long_sum_kernel);

void run_long_sum(const Step& step, std::byte* memory, size_t tiles) {
  HWY_DYNAMIC_DISPATCH(long_sum_kernel)(step, memory, tiles);
}

}  // namespace minfilt::fast
#endif
