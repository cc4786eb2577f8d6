#pragma once

#include "workbench/network/layer_fit.h"

namespace minfilt::workbench {

/// Gives a layer that has fitted formats the model's own weights, bias, zero points and widths, and a requantiser with
/// gains of up to `gain_width` bits. Throws Error.
void take_model_integers(const ModelScales& scales, int gain_width, FittedLayer& fitted);

}  // namespace minfilt::workbench
