#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/weighted_sum.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <algorithm>
#include <type_traits>

#include "models/fast/lanes-inl.h"
#include "models/fast/weighted_sum.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// Portable vectors are arrays, of which the registers hold few, and large groups of them are very slow to compile.
constexpr bool kIsPortable = HWY_TARGET == HWY_EMU128;

struct ExactProducts {
  template <class Vector>
  HWY_INLINE Vector operator()(Vector product) const {
    return product;
  }
};

template <class Int, class Rounder>
struct RoundedProducts {
  using Tag = hn::ScalableTag<Int>;

  HWY_INLINE explicit RoundedProducts(const Rounder& rounder)
      : round(rounder), lowest(hn::Zero(Tag())), highest(hn::Zero(Tag())) {}

  template <class Vector>
  HWY_INLINE Vector operator()(Vector product) {
    const auto code = hn::BitCast(Tag(), product);
    lowest = hn::Min(lowest, code);
    highest = hn::Max(highest, code);
    return hn::BitCast(hn::RebindToUnsigned<Tag>(), round(code));
  }

  Rounder round;
  hn::Vec<Tag> lowest;
  hn::Vec<Tag> highest;
};

template <class Value, class Factor, class Sum>
struct RowAdder {
  // Unsigned lanes wrap around, also in the portable code.
  using Lane = std::conditional_t<std::is_integral_v<Sum>, hwy::MakeUnsigned<Sum>, Sum>;
  using Tag = hn::ScalableTag<Lane>;
  using SumTag = hn::ScalableTag<Sum>;
  using Vector = hn::Vec<Tag>;
  static constexpr size_t kLanes = hn::MaxLanes(Tag());
  static constexpr size_t kValuesOfAnEntry = std::is_same_v<Value, Sum> ? 1 : 2;

  const WeightedRows<Value, Factor> rows;
  int dropped;
  size_t count;
  Sum* result;

  HWY_INLINE static Vector times(Vector a, Vector b) {
    if constexpr (kValuesOfAnEntry == 2) {
      const hn::ScalableTag<int16_t> halves;
      return hn::BitCast(Tag(), multiply_pairs(SumTag(), hn::BitCast(halves, a), hn::BitCast(halves, b)));
    } else if constexpr (sizeof(Factor) < sizeof(Sum)) {
      const hn::ScalableTag<int32_t> halves;
      return hn::BitCast(Tag(), hn::MulEven(hn::BitCast(halves, a), hn::BitCast(halves, b)));
    } else {
      return hn::Mul(a, b);
    }
  }

  /// Adds one row to the sums, which stay in registers.
  template <size_t kSums, size_t kVectors, class Products>
  HWY_INLINE void add_row(const Value* entries, const Factor* factors, Products& products,
                          Vector (&sums)[kSums][kVectors]) const {
    Vector data[kVectors];
#pragma GCC unroll 8
    for (size_t i = 0; i < kVectors; ++i)
      data[i] = hn::BitCast(Tag(), hn::LoadU(hn::ScalableTag<Value>(), entries + i * kLanes * kValuesOfAnEntry));
    // Few processors multiply lanes of 64 bits, and an adder's factors are mostly 1 and -1.
    if constexpr (std::is_same_v<Factor, Value> && std::is_integral_v<Value> && sizeof(Value) > 4 && kSums == 1 &&
                  std::is_same_v<Products, ExactProducts>) {
      if (*factors == 1) {
#pragma GCC unroll 8
        for (size_t i = 0; i < kVectors; ++i) sums[0][i] = sums[0][i] + data[i];
        return;
      }
      if (*factors == -1) {
#pragma GCC unroll 8
        for (size_t i = 0; i < kVectors; ++i) sums[0][i] = sums[0][i] - data[i];
        return;
      }
    }
#pragma GCC unroll 4
    for (size_t sum = 0; sum < kSums; ++sum) {
      const Vector factor = hn::Set(Tag(), static_cast<Lane>(factors[sum * rows.factor_pitch]));
#pragma GCC unroll 8
      for (size_t i = 0; i < kVectors; ++i) sums[sum][i] = sums[sum][i] + products(times(data[i], factor));
    }
  }

  /// Computes kSums sums from entry `at` on: in runs of kVectors vectors while they fit, and then in shorter ones.
  template <size_t kSums, size_t kVectors, class Products>
  HWY_INLINE void add_runs(size_t first, size_t at, Products& products) const {
    const size_t pitch = whole_row(count);
    for (; at + (kVectors - 1) * kLanes < count; at += kVectors * kLanes) {
      Vector sums[kSums][kVectors];
#pragma GCC unroll 8
      for (size_t i = 0; i < kSums * kVectors; ++i) sums[i / kVectors][i % kVectors] = hn::Zero(Tag());
      const Value* base = rows.base + at * kValuesOfAnEntry;
      const Factor* factors = rows.factors + first * rows.factor_pitch;
      for (size_t row = 0; row < rows.rows; ++row) add_row(base + rows.offsets[row], factors + row, products, sums);
#pragma GCC unroll 8
      for (size_t i = 0; i < kSums * kVectors; ++i) {
        auto sum = hn::BitCast(SumTag(), sums[i / kVectors][i % kVectors]);
        if constexpr (std::is_integral_v<Sum>) sum = dropped == 0 ? sum : hn::ShiftRightSame(sum, dropped);
        hn::StoreU(sum, SumTag(), result + (first + i / kVectors) * pitch + at + i % kVectors * kLanes);
      }
    }
    if constexpr (kVectors > 1) add_runs<kSums, kVectors / 2>(first, at, products);
  }

  /// Computes the sums from `first` on, in kRegisters vectors. kSums of them share each entry that is loaded.
  template <size_t kSums, size_t kRegisters, class Products>
  HWY_INLINE void add(size_t first, Products& products) const {
    for (; first + kSums <= rows.sums; first += kSums) add_runs<kSums, kRegisters / kSums>(first, 0, products);
    if constexpr (kSums > 1) add<kSums / 2, kRegisters>(first, products);
  }
};

template <class Value, class Factor, class Sum>
void add_exactly(const WeightedRows<Value, Factor>& rows, int dropped, size_t count, Sum* result) {
  constexpr bool kHasOneSum = kIsPortable || sizeof(Sum) == 2;
  ExactProducts products;
  RowAdder<Value, Factor, Sum>{rows, dropped, count, result}.template add<kHasOneSum ? 1 : 4, kIsPortable ? 1 : 8>(
      0, products);
}

template <class Value, class Factor, class Sum>
CodeExtremes add_rounded(const WeightedRows<Value, Factor>& rows, const Carry& carry, int dropped, size_t count,
                         Sum* result) {
  CodeExtremes seen;
  with_rounder<Sum>(carry, dropped, [&](auto rounder) HWY_ATTR {
    const hn::ScalableTag<Sum> tag;
    RoundedProducts<Sum, decltype(rounder)> products(rounder);
    RowAdder<Value, Factor, Sum>{rows, 0, count, result}.template add<1, kIsPortable ? 1 : 4>(0, products);
    seen = {hn::GetLane(hn::MinOfLanes(tag, products.lowest)), hn::GetLane(hn::MaxOfLanes(tag, products.highest))};
  });
  return seen;
}

// Highway dispatches through tables of plain functions.
void add_doubles(const WeightedRows<double>& rows, size_t count, double* result) {
  add_exactly(rows, 0, count, result);
}
void add_short(const WeightedRows<int16_t>& rows, int dropped, size_t count, int16_t* result) {
  add_exactly(rows, dropped, count, result);
}
void add_narrow(const WeightedRows<int32_t>& rows, int dropped, size_t count, int32_t* result) {
  add_exactly(rows, dropped, count, result);
}
void add_wide(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result) {
  add_exactly(rows, dropped, count, result);
}
void add_halves(const HalfRows& rows, int dropped, size_t count, int64_t* result) {
  add_exactly(rows, dropped, count, result);
}
void add_pairs(const PairRows& rows, int dropped, size_t count, int32_t* result) {
  add_exactly(rows, dropped, count, result);
}
CodeExtremes round_narrow(const WeightedRows<int32_t>& rows, const Carry& carry, int dropped, size_t count,
                          int32_t* result) {
  return add_rounded(rows, carry, dropped, count, result);
}
CodeExtremes round_halves(const HalfRows& rows, const Carry& carry, int dropped, size_t count, int64_t* result) {
  return add_rounded(rows, carry, dropped, count, result);
}
CodeExtremes round_pairs(const PairRows& rows, const Carry& carry, int dropped, size_t count, int32_t* result) {
  return add_rounded(rows, carry, dropped, count, result);
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(add_doubles);
HWY_EXPORT(add_short);
HWY_EXPORT(add_narrow);
HWY_EXPORT(add_wide);
HWY_EXPORT(add_halves);
HWY_EXPORT(add_pairs);
HWY_EXPORT(round_narrow);
HWY_EXPORT(round_halves);
HWY_EXPORT(round_pairs);

void weighted_sum(const WeightedRows<double>& rows, size_t count, double* result) {
  HWY_DYNAMIC_DISPATCH(add_doubles)(rows, count, result);
}

void weighted_sum(const WeightedRows<int16_t>& rows, int dropped, size_t count, int16_t* result) {
  HWY_DYNAMIC_DISPATCH(add_short)(rows, dropped, count, result);
}

void weighted_sum(const WeightedRows<int32_t>& rows, int dropped, size_t count, int32_t* result) {
  HWY_DYNAMIC_DISPATCH(add_narrow)(rows, dropped, count, result);
}

void weighted_sum(const WeightedRows<int64_t>& rows, int dropped, size_t count, int64_t* result) {
  HWY_DYNAMIC_DISPATCH(add_wide)(rows, dropped, count, result);
}

void weighted_sum(const HalfRows& rows, int dropped, size_t count, int64_t* result) {
  HWY_DYNAMIC_DISPATCH(add_halves)(rows, dropped, count, result);
}

void weighted_sum(const PairRows& rows, int dropped, size_t count, int32_t* result) {
  HWY_DYNAMIC_DISPATCH(add_pairs)(rows, dropped, count, result);
}

void weighted_sum(const WeightedRows<Int128>& rows, int dropped, size_t count, Int128* result) {
  const Int128* factors = rows.factors;
  for (size_t left = rows.sums; left > 0; --left, factors += rows.factor_pitch, result += whole_row(count)) {
    for (size_t i = 0; i < count; ++i) {
      UInt128 sum = 0;
      for (size_t row = 0; row < rows.rows; ++row)
        sum += static_cast<UInt128>(factors[row]) * static_cast<UInt128>(rows.base[rows.offsets[row] + i]);
      result[i] = static_cast<Int128>(sum) >> dropped;
    }
  }
}

CodeExtremes rounded_sum(const WeightedRows<int32_t>& rows, const Carry& carry, int dropped, size_t count,
                         int32_t* result) {
  return HWY_DYNAMIC_DISPATCH(round_narrow)(rows, carry, dropped, count, result);
}

CodeExtremes rounded_sum(const HalfRows& rows, const Carry& carry, int dropped, size_t count, int64_t* result) {
  return HWY_DYNAMIC_DISPATCH(round_halves)(rows, carry, dropped, count, result);
}

CodeExtremes rounded_sum(const PairRows& rows, const Carry& carry, int dropped, size_t count, int32_t* result) {
  return HWY_DYNAMIC_DISPATCH(round_pairs)(rows, carry, dropped, count, result);
}

}  // namespace minfilt::fast
#endif
