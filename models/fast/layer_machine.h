#pragma once

#include <cstdint>
#include <limits>
#include <memory>

#include "models/fast/histogram.h"
#include "models/layer/layer.h"

namespace minfilt::fast {

/// The extremes of the values that each of a layer's formats converts, among those that reach an output.
struct LayerExtremes {
  ByStage<Extremes> stages;
  Extremes accumulator;
  std::vector<Histogram> wires = {};  ///< If it has an entry for each node of the slice, those get their own.
  bool counts_values = false;         ///< If not, the wires get their extremes alone.

  Extremes& of(const Node& node) { return node.accumulates ? accumulator : stages[node.stage]; }
};

/// A range of tiles, numbered in the order of the schedule.
struct TileRange {
  int64_t first = 0;
  int64_t end = std::numeric_limits<int64_t>::max();
};

/// Gives the bits and the overflows of LayerDatapath from vector code, many tiles at a time.
///
///   const LayerMachine first(layer, weights);
///   LayerMachine mine = first.clone();
///   mine.run(image.data(), outputs.data(), overflows);
class LayerMachine {
 public:
  class Runner;

  /// The layer must outlive the machine. Throws Error if the weights do not suit it.
  LayerMachine(const Layer& layer, const LayerWeights& weights);
  LayerMachine(LayerMachine&&) noexcept;
  ~LayerMachine();

  /// Returns a machine for another thread, which shares the coefficients.
  LayerMachine clone() const;

  uint64_t coefficient_overflows() const { return coefficient_overflows_; }

  /// Runs one image of codes, laid out as LayerShape says. It adds to `overflows`, and widens any `extremes`.
  void run(const int64_t* image, Int128* outputs, LayerOverflows& overflows, LayerExtremes* extremes = nullptr);

  /// Runs some of an image's tiles, which read only the samples under them and write only their own outputs.
  void run(TileRange tiles, const int64_t* image, Int128* outputs, LayerOverflows& overflows);

 private:
  LayerMachine(std::unique_ptr<Runner> runner, uint64_t coefficient_overflows);

  std::unique_ptr<Runner> runner_;
  uint64_t coefficient_overflows_ = 0;
};

}  // namespace minfilt::fast
