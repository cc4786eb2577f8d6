// Compiled once for each instruction set, so it has Highway's toggle in place of an include guard.
#if defined(MINFILT_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MINFILT_LANES_INL_H
#undef MINFILT_LANES_INL_H
#else
#define MINFILT_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {

/// The vectors that a kernel keeps its sums in: half of the registers.
constexpr size_t kAccumulators = HWY_MAX_BYTES >= 64 || HWY_ARCH_ARM_A64 ? 16 : 8;

/// The sum of the products of each two neighbouring 16-bit lanes.
template <class Tag32, class Vector16>
HWY_INLINE auto multiply_pairs(Tag32 tag, Vector16 a, Vector16 b) {
  auto second = Zero(tag);
  const auto first = ReorderWidenMulAccumulate(tag, a, b, Zero(tag), second);
  return RearrangeToOddPlusEven(first, second);
}

/// Moves each odd 32-bit lane to the even one below it.
template <class Vector32>
HWY_INLINE Vector32 odd_lanes(Vector32 lanes) {
  return Shuffle2301(lanes);
}

}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
