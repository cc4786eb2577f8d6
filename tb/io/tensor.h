#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace minfilt::tb {

constexpr int64_t kMaxTensorValues = int64_t{1} << 28;  ///< Of a tensor that is held in memory.
constexpr size_t kMaxTensorRank = 8;

/// The last axis changes fastest.
using Dimensions = std::vector<int64_t>;

/// What a tensor's values may be. Whatever it says, they are held as doubles.
struct ElementType {
  char kind = 'f';  ///< 'f', 'i', 'u' or 'b', as in NumPy.
  int bytes = 4;

  bool is_integer() const { return kind != 'f'; }

  /// Whether this integer or bool type has the value.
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

/// The product of the sizes. Throws Error if one is negative, if there are too many, or if it passes `limit`.
int64_t count_values(const Dimensions& shape, int64_t limit = kMaxTensorValues);

/// "1x3x28x28", with "?" for a negative size; "a scalar" for none.
std::string to_string(const Dimensions& shape);

/// "float32", "uint8".
std::string to_string(const ElementType& type);

}  // namespace minfilt::tb
