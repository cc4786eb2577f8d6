#pragma once

#include "models/network/network.h"
#include "tests/support/draw.h"

namespace minfilt::test {

/// Draws a small network with branches, strides and odd sizes, whose layers have any parallelism and implementation.
Network draw_network(Draw& draw);

/// Returns the outputs of the fast engine for some images, one behind the other.
Outputs outputs_of_the_fast_engine(const Network& network, const Codes& images, uint64_t* overflows = nullptr);

}  // namespace minfilt::test
