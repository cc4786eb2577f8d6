#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tb/stimulus/noise_kernel.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include "tb/stimulus/noise_kernel.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::tb::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

const hn::ScalableTag<uint64_t> kWide;
const hn::ScalableTag<uint32_t> kNarrow;
using Wide = hn::Vec<decltype(kWide)>;
using Narrow = hn::Vec<decltype(kNarrow)>;

HWY_INLINE Narrow high_halves(Wide even, Wide odd) {
  return hn::OddEven(hn::BitCast(kNarrow, odd), hn::Shuffle2301(hn::BitCast(kNarrow, even)));
}

HWY_INLINE Narrow high_halves_of_products(Wide even, Wide odd, uint64_t factor) {
  if constexpr (HWY_TARGET != HWY_AVX2) return high_halves(even * hn::Set(kWide, factor), odd * hn::Set(kWide, factor));
  // AVX2 builds a 64-bit product from three of 32 bits. Two of those need no wide lanes here.
  const Narrow even_words = hn::BitCast(kNarrow, even);
  const Narrow odd_words = hn::BitCast(kNarrow, odd);
  const Narrow low_factor = hn::Set(kNarrow, static_cast<uint32_t>(factor));
  return high_halves(hn::MulEven(even_words, low_factor), hn::MulEven(odd_words, low_factor)) +
         hn::OddEven(hn::Shuffle2301(odd_words), even_words) * hn::Set(kNarrow, static_cast<uint32_t>(factor >> 32)) +
         high_halves(even, odd) * low_factor;
}

/// Does RandomSequence's mix, up to its second multiplication.
HWY_INLINE Wide half_mixed(Wide bits) {
  bits = (bits ^ hn::ShiftRight<30>(bits)) * hn::Set(kWide, RandomSequence::kFirstFactor);
  return bits ^ hn::ShiftRight<27>(bits);
}

void noise_kernel(uint64_t state, uint64_t increment, const Format& format, int32_t* codes, size_t count) {
  Wide even = hn::Set(kWide, state) + hn::Iota(kWide, 0) * hn::Set(kWide, 2 * increment);
  Wide odd = even + hn::Set(kWide, increment);
  const Wide stride = hn::Set(kWide, increment * hn::Lanes(kNarrow));
  const auto lowest = hn::Set(kNarrow, static_cast<uint32_t>(detail::lowest_code(format)));
  const int unused = 32 - format.width;
  for (size_t i = 0; i < count; i += hn::Lanes(kNarrow), even += stride, odd += stride) {
    Narrow high = high_halves_of_products(half_mixed(even), half_mixed(odd), RandomSequence::kSecondFactor);
    // The mix's last step changes only the lowest bit of the high half.
    high = unused == 0 ? high ^ hn::ShiftRight<31>(high) : hn::ShiftRightSame(high, unused);
    hn::StoreU(high + lowest, kNarrow, reinterpret_cast<uint32_t*>(codes) + i);
  }
}

}  // namespace
}  // namespace minfilt::tb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::tb {

HWY_EXPORT(noise_kernel);

void draw_noise(const RandomSequence& sequence, const Format& format, uint64_t first, uint64_t step, int32_t* codes,
                size_t count) {
  HWY_DYNAMIC_DISPATCH(noise_kernel)(sequence.state_at(first), step * RandomSequence::kIncrement, format, codes, count);
}

}  // namespace minfilt::tb
#endif
