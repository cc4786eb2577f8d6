#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/real_kernels.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <algorithm>

#include "models/fast/real_kernels.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::ScalableTag<double>;
using Integers = hn::ScalableTag<int64_t>;
using Vector = hn::Vec<Reals>;
constexpr size_t kLanes = hn::MaxLanes(Reals());

/// Near this number, doubles lie 1 apart, so their low bits are an integer. Before AVX-512, x86 has no conversion.
constexpr double kPivot = 0x1.8p52;

HWY_INLINE Vector real(double number) {
  return hn::Set(Reals(), number);
}

/// Every step is exact, where adding a half to the value itself would not be.
template <Rounding kMode>
HWY_INLINE Vector rounded(Vector scaled) {
  const Vector half = real(0.5);
  if constexpr (kMode == Rounding::Rnd) return hn::Ceil(hn::Floor(scaled + scaled) * half);
  if constexpr (kMode == Rounding::RndMinInf) return hn::Floor(hn::Ceil(scaled + scaled) * half);
  if constexpr (kMode == Rounding::RndInf) return hn::CopySign(rounded<Rounding::Rnd>(hn::Abs(scaled)), scaled);
  if constexpr (kMode == Rounding::RndZero) return hn::CopySign(rounded<Rounding::RndMinInf>(hn::Abs(scaled)), scaled);
  if constexpr (kMode == Rounding::TrnZero) return hn::Trunc(scaled);
  if constexpr (kMode == Rounding::RndConv) return hn::Round(scaled);
  return hn::Floor(scaled);
}

template <Rounding kMode, class Code>
size_t round_in(const Grid& grid, const double* values, size_t count, Code* codes, double* residuals) {
  const Vector step = real(grid.step);
  const Vector scale = real(1 / grid.step);
  const Vector lowest = real(grid.lowest - grid.zero);
  const Vector highest = real(grid.highest - grid.zero);
  const Vector offset = real(kPivot + grid.zero);
  const auto round = [&](const double* from, Code* to, double* rest) HWY_ATTR {
    const Vector value = hn::LoadU(Reals(), from);
    Vector steps = rounded<kMode>(value * scale);
    // A tiny value may have vanished in the scaling.
    if constexpr (kMode == Rounding::Trn) steps -= hn::IfThenElseZero(steps * step > value, real(1));
    const auto bits = hn::BitCast(hn::ScalableTag<uint64_t>(), steps + offset);
    if constexpr (sizeof(Code) == sizeof(int64_t)) {
      hn::StoreU(hn::BitCast(Integers(), bits - hn::BitCast(hn::ScalableTag<uint64_t>(), real(kPivot))), Integers(),
                 to);
      hn::StoreU(value - steps * step, Reals(), rest);
    } else {
      const hn::Rebind<uint32_t, Reals> narrow;
      hn::StoreU(hn::TruncateTo(narrow, bits), narrow, reinterpret_cast<uint32_t*>(to));
    }
    return hn::Not(hn::And(steps >= lowest, steps <= highest));
  };
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    const auto misfits = round(values + i, codes + i, sizeof(Code) == sizeof(int64_t) ? residuals + i : nullptr);
    if (!hn::AllFalse(Reals(), misfits)) return i + hn::FindFirstTrue(Reals(), misfits);
  }
  double last_values[kLanes] = {};
  double last_residuals[kLanes] = {};
  Code last_codes[kLanes];
  std::copy_n(values + i, count % kLanes, last_values);
  const auto misfit = static_cast<size_t>(hn::FindFirstTrue(Reals(), round(last_values, last_codes, last_residuals)));
  const size_t fitting = std::min(misfit, count % kLanes);
  std::copy_n(last_codes, fitting, codes + i);
  if (residuals != nullptr) std::copy_n(last_residuals, fitting, residuals + i);
  return i + fitting;
}

template <class Code>
size_t round_by_mode(const Grid& grid, const double* values, size_t count, Code* codes, double* residuals) {
  switch (grid.rounding) {
    case Rounding::Trn: break;
    case Rounding::TrnZero: return round_in<Rounding::TrnZero>(grid, values, count, codes, residuals);
    case Rounding::Rnd: return round_in<Rounding::Rnd>(grid, values, count, codes, residuals);
    case Rounding::RndZero: return round_in<Rounding::RndZero>(grid, values, count, codes, residuals);
    case Rounding::RndMinInf: return round_in<Rounding::RndMinInf>(grid, values, count, codes, residuals);
    case Rounding::RndInf: return round_in<Rounding::RndInf>(grid, values, count, codes, residuals);
    case Rounding::RndConv: return round_in<Rounding::RndConv>(grid, values, count, codes, residuals);
  }
  return round_in<Rounding::Trn>(grid, values, count, codes, residuals);
}

size_t round_to_wide(const Grid& grid, const double* values, size_t count, int64_t* codes, double* residuals) {
  return round_by_mode(grid, values, count, codes, residuals);
}

size_t round_to_narrow(const Grid& grid, const double* values, size_t count, int32_t* codes) {
  return round_by_mode(grid, values, count, codes, nullptr);
}

template <class Code>
uint64_t values_one_by_one(const Code* codes, size_t first, size_t count, double step, double zero, double* values) {
  uint64_t sum = 0;
  for (size_t i = first; i < count; ++i) {
    const auto low = static_cast<int64_t>(codes[i]);
    sum += static_cast<uint64_t>(low);
    values[i] = step * ((low == codes[i] ? static_cast<double>(low) : static_cast<double>(codes[i])) - zero);
  }
  return sum;
}

uint64_t values_kernel(const Codes& from, size_t count, double step, double zero, double* values) {
  if (from.layout == Codes::Layout::Int128)
    return values_one_by_one(static_cast<const Int128*>(from.even), 0, count, step, zero, values);
  if (from.layout == Codes::Layout::Int64)
    return values_one_by_one(static_cast<const int64_t*>(from.even), 0, count, step, zero, values);
  const auto* codes = static_cast<const int32_t*>(from.even);
  auto sum = hn::Zero(Integers());
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    const auto code = hn::LoadU(hn::Rebind<int32_t, Reals>(), codes + i);
    sum += hn::PromoteTo(Integers(), code);
    hn::StoreU(real(step) * (hn::PromoteTo(Reals(), code) - real(zero)), Reals(), values + i);
  }
  return hn::GetLane(hn::SumOfLanes(Integers(), sum)) + values_one_by_one(codes, i, count, step, zero, values);
}

Extremes real_extremes_kernel(const double* values, size_t count) {
  Vector lowest = real(0);
  Vector highest = real(0);
  Vector poison = real(0);  // A value less itself is 0 only if it is finite.
  const auto include = [&](const double* from) HWY_ATTR {
    const Vector value = hn::LoadU(Reals(), from);
    lowest = hn::Min(lowest, value);
    highest = hn::Max(highest, value);
    poison = hn::Or(poison, hn::Sub(value, value));
  };
  size_t i = 0;
  for (; i + kLanes <= count; i += kLanes) include(values + i);
  double last[kLanes] = {};
  std::copy_n(values + i, count % kLanes, last);
  include(last);
  const double nothing = hn::GetLane(hn::SumOfLanes(Reals(), poison));
  return {hn::GetLane(hn::MinOfLanes(Reals(), lowest)) + nothing,
          hn::GetLane(hn::MaxOfLanes(Reals(), highest)) + nothing};
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(round_to_wide);
HWY_EXPORT(round_to_narrow);
HWY_EXPORT(values_kernel);
HWY_EXPORT(real_extremes_kernel);

size_t round_to_codes(const Grid& grid, const double* values, size_t count, int64_t* codes, double* residuals) {
  return HWY_DYNAMIC_DISPATCH(round_to_wide)(grid, values, count, codes, residuals);
}

size_t round_to_codes(const Grid& grid, const double* values, size_t count, int32_t* codes) {
  return HWY_DYNAMIC_DISPATCH(round_to_narrow)(grid, values, count, codes);
}

uint64_t to_values(const Codes& codes, size_t count, double step, double zero, double* values) {
  return HWY_DYNAMIC_DISPATCH(values_kernel)(codes, count, step, zero, values);
}

Extremes find_extremes(const double* values, size_t count) {
  return HWY_DYNAMIC_DISPATCH(real_extremes_kernel)(values, count);
}

}  // namespace minfilt::fast
#endif
