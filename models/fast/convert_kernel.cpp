#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/convert_kernel.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <algorithm>

#include "models/fast/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Quantizer, a vector at a time and with no branch on the data.
template <class Int>
class Converter {
 public:
  explicit Converter(const Conversion& conversion) : conversion_(conversion) {}

  HWY_NOINLINE uint64_t run(const Int* from, Int* to, size_t count, size_t counted) const {
    const size_t lanes = hn::Lanes(tag_);
    const Conversion constants = conversion_;  // A copy, which no store can alias.
    const Vector lowest = constant(constants.lowest);
    const Vector highest = constant(constants.highest);
    uint64_t overflows = 0;
    for (size_t i = 0; i < count; i += lanes) {
      Vector code = rounded(constants, hn::LoadU(tag_, from + i));
      if (constants.checks_range) {
        const Vector nearest = hn::Min(hn::Max(code, lowest), highest);
        const auto outside = hn::Ne(nearest, code);
        const size_t left = counted - std::min(counted, i);
        overflows += hn::CountTrue(tag_, left >= lanes ? outside : hn::And(outside, hn::FirstN(tag_, left)));
        code = hn::IfThenElse(outside, limited(constants, code, nearest), code);
      }
      hn::StoreU(code, tag_, to + i);
    }
    return overflows;
  }

 private:
  using Tag = hn::ScalableTag<Int>;
  using Vector = hn::Vec<Tag>;

  HWY_INLINE Vector constant(int64_t number) const { return hn::Set(tag_, static_cast<Int>(number)); }

  /// All ones where the bit is set.
  HWY_INLINE static Vector spread(Vector code, int bit) {
    return hn::BroadcastSignBit(hn::ShiftLeftSame(code, static_cast<int>(sizeof(Int)) * 8 - 1 - bit));
  }

  HWY_INLINE Vector rounded(const Conversion& constants, Vector code) const {
    if (constants.dropped == 0) return hn::ShiftLeftSame(code, constants.added);
    Vector carry = constant(constants.carry);
    if (constants.carry_if_negative != 0) carry += hn::BroadcastSignBit(code) & constant(constants.carry_if_negative);
    if (constants.carry_if_odd != 0)
      carry += hn::ShiftRightSame(code, constants.dropped) & constant(constants.carry_if_odd);
    return hn::ShiftRightSame(code + carry, constants.dropped);
  }

  HWY_INLINE Vector limited(const Conversion& constants, Vector code, Vector nearest) const {
    if (constants.overflow == Overflow::Sat || constants.overflow == Overflow::SatSym) return nearest;
    if (constants.overflow == Overflow::SatZero) return hn::Zero(tag_);
    if (constants.overflow == Overflow::WrapSm)
      code ^= spread(code, constants.width) ^ spread(code, constants.width - 1);
    const Vector lowest = constant(constants.lowest);
    return ((code - lowest) & constant(constants.highest - constants.lowest)) + lowest;
  }

  Tag tag_;
  const Conversion& conversion_;
};

template <class Int>
uint64_t convert_in(const Conversion& conversion, const void* from, void* to, size_t count, size_t counted) {
  return Converter<Int>(conversion).run(static_cast<const Int*>(from), static_cast<Int*>(to), count, counted);
}

uint64_t convert_kernel(const Conversion& conversion, int bits, const void* from, void* to, size_t count,
                        size_t counted) {
  if (bits == 16) return convert_in<int16_t>(conversion, from, to, count, counted);
  if (bits == 32) return convert_in<int32_t>(conversion, from, to, count, counted);
  return convert_in<int64_t>(conversion, from, to, count, counted);
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(convert_kernel);

uint64_t convert(const Conversion& conversion, int bits, const void* from, void* to, size_t count, size_t counted) {
  return HWY_DYNAMIC_DISPATCH(convert_kernel)(conversion, bits, from, to, count, counted);
}

}  // namespace minfilt::fast
#endif
