#pragma once

#include <deque>
#include <vector>

#include "workbench/network/joint_probe.h"
#include "workbench/network/layer_ports.h"

namespace minfilt::workbench {

/// What each of a layer's stages that still have bare widths is likely to see, as far as there is a guess.
using Guesses = std::deque<Sightings>;

/// Watches a layer's next stages with bare widths, each behind the formats that are guessed for the earlier ones.
class FormatTrial {
 public:
  /// The layer must have a bare width left. Throws Error.
  FormatTrial(const FittedLayer& fitted, Guesses guesses, size_t workers);
  FormatTrial(const FormatTrial&) = delete;
  FormatTrial& operator=(const FormatTrial&) = delete;

  /// One thread's memory, which the layers may use in turn.
  struct Memory {
    std::vector<int32_t> codes;
    fast::LayerMemory layer;
  };

  void watch(size_t worker, const double* image, Memory& memory);

  /// Returns other guesses if the images so far have refuted one, or give a first one for another stage.
  std::optional<Guesses> better_guesses();

  /// Call it after all images. It places each stage whose guesses were right, and returns what the others saw.
  Guesses conclude(FittedLayer& fitted) const;

 private:
  JointProbe join_probes();
  Sightings seen_by(size_t stage) const;

  Guesses guesses_;
  std::vector<FittedLayer> states_;  ///< The layer as each probe finds it.
  std::vector<Probe> probes_;
  JointProbe joint_ = join_probes();
  LayerPorts ports_{states_.back()};
  fast::LayerMachine machine_{joint_.layer, states_.back().weights()};
  std::vector<fast::LayerExtremes> seen_;  ///< One for each worker.
};

}  // namespace minfilt::workbench
