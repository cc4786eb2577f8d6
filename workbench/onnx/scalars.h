#pragma once

#include <cstdint>

#include "workbench/onnx/graph.h"

// These convert between element types, on values held as doubles. All are defined for NaN and infinity.
namespace minfilt::workbench::graph {

constexpr ElementType kFloat32{'f', 4};
constexpr ElementType kFloat64{'f', 8};
constexpr ElementType kBool{'b', 1};
constexpr ElementType kUint8{'u', 1};
constexpr ElementType kInt32{'i', 4};
constexpr ElementType kInt64{'i', 8};

/// Rounds towards zero, and saturates. NaN gives 0.
int64_t to_int64(double value);

/// Returns the range of an integer type.
ValueRange range_of(ElementType type);

/// Converts as Cast does. Floats round to the nearest; integers drop the fraction, and wrap unless they have 64 bits.
double convert(double value, ElementType type);

/// Rounds a magnitude below 2^51 to the nearest integer, with ties to even. Larger ones stay large. It vectorises.
inline double round_small(double value) {
  constexpr double kWithoutFraction = 0x1.8p52;
  return value + kWithoutFraction - kWithoutFraction;
}

}  // namespace minfilt::workbench::graph
