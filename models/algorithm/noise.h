#pragma once

#include "models/algorithm/bilinear.h"

namespace minfilt::detail {

/// The power of the error that rounding both factors of every multiplier causes, over that in the direct form. It holds
/// for white samples and weights.
struct NoiseGain {
  double own_points = 1;    ///< Each multiplier has binary points of its own.
  double shared_point = 1;  ///< All have those of the largest factors.
};

NoiseGain noise_gain(const Bilinear& matrices);

}  // namespace minfilt::detail
