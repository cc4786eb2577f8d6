#pragma once

#include <vector>

#include "tb/io/npy_header.h"

namespace minfilt::tb {

/// Fills `values` from items of up to 8 bytes that lie `stride` bytes apart. An integer that a double may not hold
/// gives NaN.
void npy_to_doubles(const NpyHeader& header, const char* items, size_t stride, std::vector<double>& values);

}  // namespace minfilt::tb
