#include "workbench/onnx/scalars.h"

#include <algorithm>
#include <cmath>

namespace minfilt::workbench::graph {
namespace {

double round_to_half(double value) {
  constexpr double kOverflows = 65520;
  constexpr int kFractionBits = 10;
  constexpr int kLeastExponent = -14;
  if (std::isnan(value) || value == 0) return value;
  if (std::abs(value) >= kOverflows) return std::copysign(HUGE_VAL, value);
  const int last_bit = std::max(std::ilogb(value), kLeastExponent) - kFractionBits;
  return std::ldexp(std::nearbyint(std::ldexp(value, -last_bit)), last_bit);
}

}  // namespace

int64_t to_int64(double value) {
  if (std::isnan(value)) return 0;
  return value >= 0x1p63 ? INT64_MAX : value <= -0x1p63 ? INT64_MIN : static_cast<int64_t>(value);
}

ValueRange range_of(ElementType type) {
  const double span = type.kind == 'b' ? 2 : std::ldexp(1, 8 * type.bytes);
  return type.kind == 'i' ? ValueRange{-span / 2, span / 2 - 1} : ValueRange{0, span - 1};
}

double convert(double value, ElementType type) {
  if (type.kind == 'b') return value != 0 ? 1 : 0;
  if (type.kind == 'f')
    return type.bytes == 8 ? value : type.bytes == 4 ? static_cast<float>(value) : round_to_half(value);
  if (type == ElementType{'u', 8} && value >= 0x1p63) return std::min(value, 0x1p64);
  const int spare = 64 - 8 * type.bytes;
  const uint64_t bits = static_cast<uint64_t>(to_int64(value)) << spare;
  return type.kind == 'i' ? static_cast<double>(static_cast<int64_t>(bits) >> spare)
                          : static_cast<double>(bits >> spare);
}

}  // namespace minfilt::workbench::graph
