#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace minfilt::tb {

constexpr int64_t kMaxTensorValues = int64_t{1} << 28;  ///< The limit for a tensor that is held in memory.
constexpr size_t kMaxTensorRank = 8;
constexpr double kFirstInexactInteger = 0x1p53;  ///< From here on, a double may stand for several integers.

/// The last axis changes fastest.
using Dimensions = std::vector<int64_t>;

/// The type limits what a tensor's values may be, although they are always held as doubles.
struct ElementType {
  char kind = 'f';  ///< The kind is NumPy's 'f', 'i', 'u' or 'b'.
  int bytes = 4;

  bool is_integer() const { return kind != 'f'; }

  /// Tells whether this integer or bool type has the value.
  bool holds(double value) const {
    const double end = kind == 'b' ? 2 : static_cast<double>(uint64_t{1} << (bytes * 8 - 1)) * (kind == 'i' ? 1 : 2);
    return value >= (kind == 'i' ? -end : 0) && value < end && value == std::trunc(value);
  }
  bool operator==(const ElementType& other) const { return kind == other.kind && bytes == other.bytes; }
  bool operator!=(const ElementType& other) const { return !(*this == other); }
};

struct Tensor {
  Dimensions shape;
  ElementType type;
  std::vector<double> values;
};

template <class Size>
std::vector<Size> without_unit_axes(std::vector<Size> shape) {
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  return shape;
}

/// Multiplies the sizes. Throws Error if one is negative, if there are too many, or if the product passes `limit`.
int64_t count_values(const Dimensions& shape, int64_t limit = kMaxTensorValues);

/// Gives "1x3x28x28", with "?" for a negative size, or "a scalar" if there are no axes.
std::string to_string(const Dimensions& shape);

/// Gives NumPy's name, such as "float32".
std::string to_string(const ElementType& type);

}  // namespace minfilt::tb
