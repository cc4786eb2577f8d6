#pragma once

#include "workbench/network/layer_fit.h"

namespace minfilt::workbench {

/// Names the formats whose rounding leans one way, and the mode that mends it. It is empty if there are none.
std::string advice_on_bias(const FittedLayer& fitted, const Netlist& slice);

/// Estimates how much of one image's error energy is an offset. Each channel and each place of a tile has its own.
double bias_energy(const Layer& layer, const double* values, const double* reference);

}  // namespace minfilt::workbench
