#pragma once

#include <cmath>

#include "tb/io/tensor.h"

namespace minfilt::tb {

/// The values of an integer or bool type.
class StorableIntegers {
 public:
  explicit StorableIntegers(ElementType type)
      : end_(type.kind == 'b' ? 2 : std::ldexp(1.0, type.bytes * 8 - (type.kind == 'i' ? 1 : 0))),
        lowest_(type.kind == 'i' ? -end_ : 0) {}

  bool include(double value) const { return value >= lowest_ && value < end_ && value == std::trunc(value); }

 private:
  double end_;  ///< One past the highest, which a double may not hold.
  double lowest_;
};

}  // namespace minfilt::tb
