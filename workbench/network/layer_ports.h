#pragma once

#include "workbench/network/layer_formats.h"

namespace minfilt::workbench {

/// Translates between the graph's values and the codes at a layer's ports. It refers to the fitted layer.
class LayerPorts {
 public:
  explicit LayerPorts(const FittedLayer& fitted)
      : fitted_(fitted), quantize_(fitted.design.tile.input, fitted.input_modes) {}

  /// Gives the codes' low 32 bits, in a vector that it only ever grows, and returns the number of overflows. Throws
  /// Error at a value that is not finite.
  uint64_t encode(const double* image, std::vector<int32_t>& codes) const;

  /// Returns the codes' checksum.
  uint64_t decode(const fast::Codes& codes, const Format& format, double* values) const;

  /// Does to exact outputs what the model's own quantiser does, if the layer has taken that over.
  void quantize_as_the_model(double* values) const;

 private:
  const FittedLayer& fitted_;
  TensorQuantizer quantize_;
};

}  // namespace minfilt::workbench
