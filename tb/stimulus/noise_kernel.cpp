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

// mixed() gives the high halves of RandomSequence's mix, without its last step, for the states of two vectors.
// The first's go to the narrow lanes first_places(), and the second's kSecondPlace further.
#if HWY_TARGET == HWY_AVX2
// AVX2 builds a 64-bit product from three of 32 bits. Two of those need no wide lanes, so the mix goes on in halves.

constexpr uint64_t kSecondPlace = 2;
HWY_INLINE Wide first_places() {
  return hn::Iota(kWide, 0) + (hn::Iota(kWide, 0) & hn::Set(kWide, 2));
}

/// Takes the low or the high half of each lane. Highway has no such shuffle of two vectors.
template <bool kHigh>
HWY_INLINE Narrow halves_of(Wide first, Wide second) {
  return Narrow{_mm256_castps_si256(
      _mm256_shuffle_ps(_mm256_castsi256_ps(first.raw), _mm256_castsi256_ps(second.raw), kHigh ? 0xDD : 0x88))};
}

/// Returns what a number's halves add to the high half of its product, beyond the product of the two low halves.
HWY_INLINE Narrow cross_products(Narrow low, Narrow high, uint64_t factor) {
  return low * hn::Set(kNarrow, static_cast<uint32_t>(factor >> 32)) +
         high * hn::Set(kNarrow, static_cast<uint32_t>(factor));
}

HWY_INLINE Wide low_product(Narrow lanes, uint64_t factor) {
  return hn::MulEven(lanes, hn::Set(kNarrow, static_cast<uint32_t>(factor)));
}

HWY_INLINE Narrow mixed(Wide first, Wide second) {
  first ^= hn::ShiftRight<30>(first);
  second ^= hn::ShiftRight<30>(second);
  const Wide first_product = low_product(hn::BitCast(kNarrow, first), RandomSequence::kFirstFactor);
  const Wide second_product = low_product(hn::BitCast(kNarrow, second), RandomSequence::kFirstFactor);
  Narrow low = halves_of<false>(first_product, second_product);
  Narrow high =
      halves_of<true>(first_product, second_product) +
      cross_products(halves_of<false>(first, second), halves_of<true>(first, second), RandomSequence::kFirstFactor);
  low ^= hn::ShiftRight<27>(low) ^ hn::ShiftLeft<5>(high);
  high ^= hn::ShiftRight<27>(high);
  const Wide even = low_product(low, RandomSequence::kSecondFactor);
  const Wide odd = low_product(hn::Shuffle2301(low), RandomSequence::kSecondFactor);
  return high_halves(even, odd) + cross_products(low, high, RandomSequence::kSecondFactor);
}
#else
constexpr uint64_t kSecondPlace = 1;
HWY_INLINE Wide first_places() {
  return hn::Iota(kWide, 0) + hn::Iota(kWide, 0);
}

HWY_INLINE Narrow mixed(Wide even, Wide odd) {
  const auto mix = [](Wide bits) HWY_ATTR {
    bits = (bits ^ hn::ShiftRight<30>(bits)) * hn::Set(kWide, RandomSequence::kFirstFactor);
    return (bits ^ hn::ShiftRight<27>(bits)) * hn::Set(kWide, RandomSequence::kSecondFactor);
  };
  return high_halves(mix(even), mix(odd));
}
#endif

void noise_kernel(uint64_t state, uint64_t increment, const Format& format, int32_t* codes, size_t count) {
  Wide first = hn::Set(kWide, state) + first_places() * hn::Set(kWide, increment);
  Wide second = first + hn::Set(kWide, kSecondPlace * increment);
  const Wide stride = hn::Set(kWide, increment * hn::Lanes(kNarrow));
  const auto lowest = hn::Set(kNarrow, static_cast<uint32_t>(detail::lowest_code(format)));
  const int unused = 32 - format.width;
  for (size_t i = 0; i < count; i += hn::Lanes(kNarrow), first += stride, second += stride) {
    Narrow high = mixed(first, second);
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
