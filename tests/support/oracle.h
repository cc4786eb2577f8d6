#pragma once

#include <cstdint>
#include <vector>

#include "models/layer/layer.h"
#include "models/netlist/netlist.h"

// What the product must give, worked out with SystemC's own sc_fix and none of the product's arithmetic.
namespace minfilt::test {

struct Assigned {
  Int128 code = 0;
  bool overflowed = false;
};

/// Assigns code / 2^fraction to an sc_fix or sc_ufix.
Assigned assign_with_sc_fix(Int128 code, int fraction, const Format& to, Modes modes);

struct Expected {
  std::vector<Int128> outputs;
  ByStage<uint64_t> overflows;
};

/// The published formulas, written out. `design` has its split and its binary points filled in.
Expected run_with_sc_fix(const Design& design, const Format& output_format, const std::vector<int64_t>& weights,
                         const std::vector<int64_t>& samples);

/// y[j] = x[j]*w[0] + x[j+1]*w[1] + ...
std::vector<Int128> correlate(const std::vector<int64_t>& samples, const std::vector<int64_t>& weights);

/// The same with the design's strides, of a signal or of its image.
std::vector<Int128> correlate(const Design& design, const std::vector<int64_t>& samples,
                              const std::vector<int64_t>& weights);

/// Any design's matrices, applied stage by stage to each whole window: with no delays, shifts, trees or line buffers.
/// Of the netlist it takes the formats and the scale.
Expected run_matrices_with_sc_fix(const Netlist& netlist, const std::vector<int64_t>& weights,
                                  const std::vector<int64_t>& samples);

/// The same for a layer, whose accumulators are assigned once for each set of parallel input channels.
std::vector<Int128> run_layer_with_sc_fix(const Layer& layer, const LayerWeights& weights,
                                          const std::vector<int64_t>& image);

}  // namespace minfilt::test
