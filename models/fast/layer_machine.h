#pragma once

#include <cstdint>
#include <limits>
#include <memory>

#include "models/fast/aligned.h"
#include "models/fast/histogram.h"
#include "models/fast/views.h"
#include "models/layer/layer.h"

namespace minfilt::fast {

/// The extremes of the values that each of a layer's formats converts, among those that reach an output.
struct LayerExtremes {
  ByStage<Extremes> stages;
  Extremes accumulator;
  std::vector<Histogram> wires = {};  ///< If it has an entry for each node of the slice, those get their own.
  bool counts_values = false;         ///< If not, the wires get their extremes alone.

  /// If it has an entry for each node, only the marked ones are watched. A run then ends with the last of their stages.
  std::vector<bool> watched = {};

  Extremes& of(const Node& node) { return node.accumulates ? accumulator : stages[node.stage]; }
};

/// A range of tiles, numbered in the order of the schedule.
struct TileRange {
  int64_t first = 0;
  int64_t end = std::numeric_limits<int64_t>::max();
};

/// One thread's memory for running layers, which they may use in turn.
struct LayerMemory {
  AlignedVector<int32_t> pairs;
  AlignedVector<int32_t> planes;
  AlignedVector<int32_t> short_sums;
  AlignedVector<std::byte> front;
  AlignedVector<std::byte> back;
  AlignedVector<std::byte> outputs;
};

/// Gives the bits and the overflows of LayerDatapath from vector code, many tiles at a time.
///
///   const LayerMachine machine(layer, weights);
///   LayerMemory memory;
///   machine.run(image.data(), memory, overflows).copy_to(outputs.data(), outputs.size());
class LayerMachine {
 public:
  class Runner;

  /// The layer must outlive the machine. Throws Error if the weights do not suit it.
  LayerMachine(const Layer& layer, const LayerWeights& weights);

  uint64_t coefficient_overflows() const { return coefficient_overflows_; }

  /// Runs one image, laid out as LayerShape says and given as the low 32 bits of its codes. It adds to `overflows`, and
  /// widens any `extremes`. Some of the tiles read only the samples under them, and give only their own outputs.
  /// The outputs lie in the memory. Threads may share the machine.
  Codes run(const int32_t* image, LayerMemory& memory, LayerOverflows& overflows, TileRange tiles = {},
            LayerExtremes* extremes = nullptr) const;

  // These take and give whole codes, in memory of their own.
  void run(const int64_t* image, Int128* outputs, LayerOverflows& overflows, LayerExtremes* extremes = nullptr) const;
  void run(TileRange tiles, const int64_t* image, Int128* outputs, LayerOverflows& overflows,
           LayerExtremes* extremes = nullptr) const;

  LayerMachine clone() const { return *this; }

 private:
  const Layer* layer_;
  std::shared_ptr<const Runner> runner_;
  uint64_t coefficient_overflows_ = 0;
};

}  // namespace minfilt::fast
