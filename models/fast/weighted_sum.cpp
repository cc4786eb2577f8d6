#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/weighted_sum.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <algorithm>
#include <type_traits>

#include "models/fast/weighted_sum.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class Value, bool kHalves = false>
struct RowAdder {
  // Unsigned lanes wrap around, also in the portable code.
  using Lane = std::conditional_t<std::is_integral_v<Value>, hwy::MakeUnsigned<Value>, Value>;
  using Tag = hn::ScalableTag<Lane>;
  using ValueTag = hn::ScalableTag<Value>;
  using Vector = hn::Vec<Tag>;
  static constexpr size_t kLanes = hn::MaxLanes(Tag());

  HWY_INLINE static Vector times(Vector a, Vector b) {
    if constexpr (kHalves) {
      const hn::ScalableTag<int32_t> halves;
      return hn::BitCast(Tag(), hn::MulEven(hn::BitCast(halves, a), hn::BitCast(halves, b)));
    } else {
      return hn::Mul(a, b);
    }
  }

  /// Does as many runs of kVectors vectors as fit, with their sums in registers. Returns the entry behind them.
  template <size_t kVectors>
  HWY_INLINE static size_t add_runs(const WeightedRows<Value> rows, int dropped, size_t at, size_t end, Value* result) {
    for (; at + kVectors * kLanes <= end; at += kVectors * kLanes) {
      Vector sums[kVectors];
#pragma GCC unroll 8
      for (size_t i = 0; i < kVectors; ++i) sums[i] = hn::Zero(Tag());
      for (size_t row = 0; row < rows.rows; ++row) {
        const Vector factor = hn::Set(Tag(), static_cast<Lane>(rows.factors[row]));
        const Value* entries = rows.base + rows.offsets[row] + at;
#pragma GCC unroll 8
        for (size_t i = 0; i < kVectors; ++i)
          sums[i] = sums[i] + times(hn::BitCast(Tag(), hn::LoadU(ValueTag(), entries + i * kLanes)), factor);
      }
#pragma GCC unroll 8
      for (size_t i = 0; i < kVectors; ++i) {
        auto sum = hn::BitCast(ValueTag(), sums[i]);
        if constexpr (std::is_integral_v<Value>) sum = hn::ShiftRightSame(sum, dropped);
        hn::StoreU(sum, ValueTag(), result + at + i * kLanes);
      }
    }
    return at;
  }

  HWY_INLINE static void add(const WeightedRows<Value>& rows, int dropped, size_t count, Value* result) {
    const size_t end = (count + kLanes - 1) / kLanes * kLanes;
    size_t at = add_runs<8>(rows, dropped, 0, end, result);
    at = add_runs<4>(rows, dropped, at, end, result);
    at = add_runs<2>(rows, dropped, at, end, result);
    add_runs<1>(rows, dropped, at, end, result);
  }
};

void add_doubles(const WeightedRows<double>& rows, size_t count, double* result) {
  RowAdder<double>::add(rows, 0, count, result);
}
void add_narrow(const WeightedRows<int32_t>& rows, int dropped, size_t count, int32_t* result) {
  RowAdder<int32_t>::add(rows, dropped, count, result);
}
void add_wide(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result) {
  RowAdder<int64_t>::add(rows, dropped, count, result);
}
void add_halves(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result) {
  RowAdder<int64_t, true>::add(rows, dropped, count, result);
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(add_doubles);
HWY_EXPORT(add_narrow);
HWY_EXPORT(add_wide);
HWY_EXPORT(add_halves);

void weighted_sum(const WeightedRows<double>& rows, size_t count, double* result) {
  HWY_DYNAMIC_DISPATCH(add_doubles)(rows, count, result);
}

void weighted_sum(const WeightedRows<int32_t>& rows, int dropped, size_t count, int32_t* result) {
  HWY_DYNAMIC_DISPATCH(add_narrow)(rows, dropped, count, result);
}

void weighted_sum(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result) {
  HWY_DYNAMIC_DISPATCH(add_wide)(rows, dropped, count, result);
}

void weighted_sum_of_halves(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result) {
  HWY_DYNAMIC_DISPATCH(add_halves)(rows, dropped, count, result);
}

void weighted_sum(const WeightedRows<Int128>& rows, int dropped, size_t count, Int128* result) {
  for (size_t i = 0; i < count; ++i) {
    UInt128 sum = 0;
    for (size_t row = 0; row < rows.rows; ++row)
      sum += static_cast<UInt128>(rows.factors[row]) * static_cast<UInt128>(rows.base[rows.offsets[row] + i]);
    result[i] = static_cast<Int128>(sum) >> dropped;
  }
}

}  // namespace minfilt::fast
#endif
