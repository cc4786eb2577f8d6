#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/convert_kernel.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <utility>

#include "models/fast/kernels.h"
#include "models/fast/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Does a Quantizer's work on vectors: one pass rounds, and one limits. No loop branches on a mode or on the data.
template <class Int>
class Converter {
 public:
  Converter(const Conversion& conversion, const Int* from, Int* to, size_t count)
      : conversion_(conversion), from_(from), to_(to), count_(count) {}

  uint64_t run(size_t counted) {
    if (conversion_.dropped != 0 || conversion_.added != 0 || !conversion_.checks_range) {
      round();
      from_ = to_;
    }
    return conversion_.checks_range ? limit(counted) : 0;
  }

 private:
  using Tag = hn::ScalableTag<Int>;
  using Vector = hn::Vec<Tag>;
  static constexpr size_t kLanes = hn::MaxLanes(Tag());

  HWY_INLINE static Vector constant(int64_t number) { return hn::Set(Tag(), static_cast<Int>(number)); }

  /// Returns all ones where the bit is set.
  HWY_INLINE static Vector spread(Vector code, int bit) {
    return hn::BroadcastSignBit(hn::ShiftLeftSame(code, static_cast<int>(sizeof(Int)) * 8 - 1 - bit));
  }

  template <class Function>
  HWY_INLINE void transform(size_t begin, size_t end, const Function& function) const {
    const Int* from = from_;  // No store can alias these copies.
    Int* to = to_;
    for (size_t i = begin; i < end; i += kLanes) hn::StoreU(function(hn::LoadU(Tag(), from + i)), Tag(), to + i);
  }

  HWY_INLINE void round() const {
    if (conversion_.dropped == 0) {
      const int added = conversion_.added;
      return transform(0, count_, [=](Vector code) HWY_ATTR { return hn::ShiftLeftSame(code, added); });
    }
    with_rounder<Int>(conversion_.carry, conversion_.dropped,
                      [this](auto rounder) HWY_ATTR { this->transform(0, count_, rounder); });
  }

  HWY_INLINE uint64_t limit(size_t counted) const {
    const Vector lowest = constant(conversion_.lowest);
    const Vector highest = constant(conversion_.highest);
    const Vector mask = highest - lowest;
    const int width = conversion_.width;
    const auto saturated = [=](Vector code) HWY_ATTR { return hn::Min(hn::Max(code, lowest), highest); };
    const auto wrapped = [=](Vector code) HWY_ATTR { return ((code - lowest) & mask) + lowest; };
    switch (conversion_.overflow) {
      case Overflow::Wrap: return count_changes(counted, wrapped);
      case Overflow::Sat:
      case Overflow::SatSym: break;
      case Overflow::SatZero:
        return count_changes(counted,
                             [=](Vector code) HWY_ATTR { return hn::IfThenElseZero(wrapped(code) == code, code); });
      case Overflow::WrapSm:
        return count_changes(counted, [=](Vector code) HWY_ATTR {
          return wrapped(code ^ spread(code, width) ^ spread(code, width - 1));
        });
    }
    return count_changes(counted, saturated);
  }

  /// Every mode changes the codes that overflow, and no others.
  template <class Function>
  HWY_INLINE uint64_t count_changes(size_t counted, const Function& limited) const {
    const size_t whole = counted / kLanes * kLanes;
    Vector kept = hn::Zero(Tag());
    transform(0, whole, [&](Vector code) HWY_ATTR {
      const Vector result = limited(code);
      kept -= hn::VecFromMask(Tag(), result == code);
      return result;
    });
    size_t changes = whole - hn::GetLane(hn::SumOfLanes(Tag(), kept));
    size_t left = counted - whole;
    transform(whole, count_, [&](Vector code) HWY_ATTR {
      const Vector result = limited(code);
      changes += hn::CountTrue(Tag(), hn::AndNot(result == code, hn::FirstN(Tag(), std::exchange(left, 0))));
      return result;
    });
    return changes;
  }

  const Conversion& conversion_;
  const Int* from_;
  Int* to_;
  size_t count_;
};

template <class Int>
uint64_t convert_in(const Conversion& conversion, const void* from, void* to, size_t count, size_t counted) {
  return Converter<Int>(conversion, static_cast<const Int*>(from), static_cast<Int*>(to), count).run(counted);
}

uint64_t convert_kernel(const Conversion& conversion, int bits, const void* from, void* to, size_t count,
                        size_t counted) {
  if (bits == 16) return convert_in<int16_t>(conversion, from, to, count, counted);
  if (bits == 32) return convert_in<int32_t>(conversion, from, to, count, counted);
  return convert_in<int64_t>(conversion, from, to, count, counted);
}

template <class Int>
CodeExtremes round_in(const Conversion& conversion, Int* codes, size_t count) {
  const hn::ScalableTag<Int> tag;
  CodeExtremes seen;
  const auto transform = [&](const auto& function) HWY_ATTR {
    auto lowest = hn::Zero(tag);
    auto highest = hn::Zero(tag);
    for (Int *at = codes, *end = codes + count; at < end; at += hn::Lanes(tag)) {
      const auto code = hn::LoadU(tag, at);
      lowest = hn::Min(lowest, code);
      highest = hn::Max(highest, code);
      hn::StoreU(function(code), tag, at);
    }
    seen = {hn::GetLane(hn::MinOfLanes(tag, lowest)), hn::GetLane(hn::MaxOfLanes(tag, highest))};
  };
  if (conversion.dropped != 0) {
    with_rounder<Int>(conversion.carry, conversion.dropped, transform);
  } else {
    transform([added = conversion.added](auto code) HWY_ATTR { return hn::ShiftLeftSame(code, added); });
  }
  return seen;
}

CodeExtremes round_kernel(const Conversion& conversion, int bits, void* codes, size_t count) {
  if (bits == 16) return round_in(conversion, static_cast<int16_t*>(codes), count);
  if (bits == 32) return round_in(conversion, static_cast<int32_t*>(codes), count);
  return round_in(conversion, static_cast<int64_t*>(codes), count);
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(convert_kernel);
HWY_EXPORT(round_kernel);

CodeExtremes round_codes(const Conversion& conversion, int bits, void* codes, size_t count) {
  return HWY_DYNAMIC_DISPATCH(round_kernel)(conversion, bits, codes, count);
}

uint64_t convert(const Conversion& conversion, int bits, const void* from, void* to, size_t count, size_t counted) {
  return HWY_DYNAMIC_DISPATCH(convert_kernel)(conversion, bits, from, to, count, counted);
}

}  // namespace minfilt::fast
#endif
