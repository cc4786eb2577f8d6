#pragma once

#include <cstdint>
#include <vector>

#include "tb/io/number_quantizer.h"
#include "workbench/network/layer_fit.h"

namespace minfilt::workbench {

/// `limits` with as many of its fraction bits as keep what was seen from overflowing. Throws Error.
Format fitted_format(const fast::Extremes& seen, const Format& limits, Modes modes);

/// Sets the formats of the samples and of the weights, and quantises the weights. Throws Error.
void quantize_layer(const Convolution& convolution, const LayerRequest& request,
                    const std::optional<fast::Extremes>& samples, FittedLayer& fitted);

/// Likewise for the bias, which is added to sums of `sum_fraction` fraction bits.
void quantize_bias(int sum_fraction, FittedLayer& fitted);

/// Brings doubles to a format of up to 62 bits.
class TensorQuantizer {
 public:
  TensorQuantizer(const Format& format, Modes modes) : quantize_(format, modes) {}

  /// Gives the number of overflows. Throws Error at a value that is not finite.
  uint64_t operator()(const double* values, size_t count, std::vector<int64_t>& codes) const;

 private:
  NumberQuantizer quantize_;
};

/// Throws Error at a value that is not finite.
fast::Extremes extremes_of(const double* values, size_t count);

}  // namespace minfilt::workbench
