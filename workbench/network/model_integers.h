#pragma once

#include "workbench/network/layer_fit.h"

namespace minfilt::workbench {

/// Gives a layer that has fitted formats the model's own weights, bias, zero points and widths, and a requantiser.
/// Throws Error.
void take_model_integers(const ModelScales& scales, const FormatSpec& gain, FittedLayer& fitted);

}  // namespace minfilt::workbench
