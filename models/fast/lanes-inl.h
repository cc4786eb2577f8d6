// This file is compiled once for each instruction set, so it has Highway's toggle in place of an include guard.
#if defined(MINFILT_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MINFILT_LANES_INL_H
#undef MINFILT_LANES_INL_H
#else
#define MINFILT_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "models/fast/conversion.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {

/// A kernel keeps its sums in this many vectors, which is half of the registers.
constexpr size_t kAccumulators = HWY_MAX_BYTES >= 64 || HWY_ARCH_ARM_A64 ? 16 : 8;

/// Multiplies 16-bit lanes, and adds each two neighbouring products.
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

/// The extra of a Carry that a loop is compiled for.
enum class Extra { None, BySign, ByParity };

/// Adds a carry, and drops low bits.
template <class Int, Extra kExtra>
class Rounder {
 public:
  using Tag = hwy::HWY_NAMESPACE::ScalableTag<Int>;
  using Vector = hwy::HWY_NAMESPACE::Vec<Tag>;

  HWY_INLINE Rounder(const Carry& carry, int dropped)
      : always_(Set(Tag(), static_cast<Int>(carry.always + kOffset))),
        shifted_offset_(Set(Tag(), static_cast<Int>(kOffset >> dropped))),
        extra_(Set(Tag(), static_cast<Int>(kExtra == Extra::BySign ? carry.if_negative : 1))),
        dropped_(dropped) {}

  HWY_INLINE Vector operator()(Vector code) const { return in_halves(Zero(Tag()), code, code); }

  /// Rounds the code high * 2^dropped + low, which may outgrow the lanes. It counts as negative where `signs` is.
  HWY_INLINE Vector in_halves(Vector high, Vector low, Vector signs) const {
    Vector carried = low + always_;
    if constexpr (kExtra == Extra::BySign) carried += BroadcastSignBit(signs) & extra_;
    if constexpr (kExtra == Extra::ByParity) {
      const auto kept = ShiftRightSame(BitCast(hwy::HWY_NAMESPACE::RebindToUnsigned<Tag>(), low), dropped_);
      carried += (BitCast(Tag(), kept) ^ high) & extra_;
    }
    if constexpr (kOffset == 0) return high + ShiftRightSame(carried, dropped_);
    const auto shifted = ShiftRightSame(BitCast(hwy::HWY_NAMESPACE::RebindToUnsigned<Tag>(), carried), dropped_);
    return high + (BitCast(Tag(), shifted) - shifted_offset_);
  }

 private:
  /// Before AVX-512, x86 shifts 64 bits only without their sign, so this makes every code positive first.
  static constexpr uint64_t kOffset = sizeof(Int) == 8 && HWY_ARCH_X86 && HWY_MAX_BYTES < 64 ? uint64_t{1} << 63 : 0;

  Vector always_;
  Vector shifted_offset_;
  Vector extra_;
  int dropped_;
};

/// Calls `action` with the Rounder for this carry, so that its loops do not branch on the mode.
template <class Int, class Action>
HWY_INLINE void with_rounder(const Carry& carry, int dropped, const Action& action) {
  if (!carry.depends_on_code()) return action(Rounder<Int, Extra::None>(carry, dropped));
  if (carry.one_if_odd) return action(Rounder<Int, Extra::ByParity>(carry, dropped));
  action(Rounder<Int, Extra::BySign>(carry, dropped));
}

}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
