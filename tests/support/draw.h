#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "models/layer/layer.h"
#include "models/netlist/netlist.h"

namespace minfilt::test {

using Codes = std::vector<int64_t>;
using Outputs = std::vector<Int128>;

/// How many seeded cases a test draws: `usual`, or a tenth of that under sanitizers, which are far slower.
int cases(int usual);

/// Seeded random cases. It uses no std:: distribution, so that a seed gives the same case with every library.
class Draw {
 public:
  explicit Draw(uint64_t seed) : engine_(seed) {}

  uint64_t bits() { return engine_(); }
  int between(int lowest, int highest) { return lowest + static_cast<int>(bits() % (highest - lowest + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }

  /// A quarter of the codes are the format's extremes, where faults hide.
  Int128 code(const Format& format);
  std::vector<int64_t> codes(const Format& format, size_t count);

  Modes modes(bool is_signed);

  /// A minimal or direct design of any size and pipeline, with exact stages.
  Design exact_design(int most_bits);

  /// The same, with some stages given formats that round, overflow, or do neither.
  Design lossy_design(int most_bits);

  /// Any family, stride and sharing, in one dimension or two, with exact stages.
  Design any_design(int most_bits);

  /// The same, with some stages given formats that round, overflow, or do neither.
  Netlist any_lossy_netlist(int most_bits);

  /// A small layer of any family, geometry and parallelism; if `lossy`, with formats as above.
  Layer layer(int most_bits, bool lossy);
  LayerWeights weights(const Layer& layer);

  /// An exact layer of little arithmetic, whose images are many tiles wide, with any stride, dilation and padding.
  LayerDesign wide_layer();

  /// Builds for any device, in any form, with any kind of multiplier, and mostly for the fastest clock that works.
  /// It may be folded, and a filter may be continuous or take video.
  Netlist implemented(const Design& design, bool must_frame = false);
  Layer implemented(const LayerDesign& design);
  LayerDesign buildable_layer(int most_bits, bool lossy);

  /// With the design's symmetry.
  Codes weights(const Design& design);

  /// The design's image; or a signal of at least one output.
  Codes samples(const Design& design);

  /// The same, with zeros where the hardware pads.
  Codes samples(const Netlist& netlist);

  /// Weights that often have zeros, or are separable.
  Codes baked_weights(const Design& design);

 private:
  template <class AnyDesign, class Build>
  auto for_any_device(AnyDesign& design, Design& tile, bool has_forms, Implementation wanted, const Build& build);

  Design made_lossy(Design design);
  FormatSpec lossy_format(const Format& natural, Scaling scaling);
  void add_scales(LayerDesign& design);
  LayerAxis axis(const Direction& tile);
  LayerDesign layer_design(int most_bits, bool lossy);
  Direction direction(const Design& design, int most_taps, int most_outputs);
  std::vector<int> split(int taps, int largest);

  std::mt19937_64 engine_;
};

}  // namespace minfilt::test
