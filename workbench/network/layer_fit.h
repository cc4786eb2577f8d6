#pragma once

#include <map>
#include <optional>
#include <string>

#include "models/fast/layer_machine.h"
#include "tb/job/job.h"
#include "workbench/network/stored_codes.h"
#include "workbench/onnx/graph.h"

namespace minfilt::workbench {

/// The options that a layer has and a filter has not.
struct LayerOptions {
  FormatSpec accumulator;
  FormatSpec bias;
  int parallel_inputs = 0;
  int parallel_outputs = 0;
  bool states_overflow = false;  ///< If not, a format that is fitted to data saturates.
  std::optional<bool> clips;     ///< By default it does wherever the scaling is finer than a stage.
  std::optional<bool> keeps_model_scales;
  FormatSpec gain;  ///< Of the requantisers.
};

/// What the user has said about one layer.
struct LayerRequest : LayerOptions {
  Job job;  ///< The algorithm, the formats, the engine and the device.

  /// Two requests of one layer that have the same settings, as text, give the same hardware.
  std::string settings = {};

  bool may_clip() const { return clips.value_or(job.design.scaling.by_multiplier || job.design.scaling.by_channel); }
};

/// A layer's design and its quantised weights. Bare widths behind the coefficients are still to be calibrated.
struct FittedLayer {
  LayerDesign design;
  StoredCodes kernels;  ///< Empty if the convolution has none.
  std::vector<int64_t> words;
  Modes input_modes;
  Modes weight_modes;
  uint64_t weight_overflows = 0;
  uint64_t bias_overflows = 0;
  FormatSpec stated_bias;
  const Convolution* convolution = nullptr;
  std::string fallback;  ///< Why it is direct, though another algorithm was asked for.
  bool saturates_by_default = true;
  bool may_clip = false;
  bool has_bare_weights = false;  ///< Their binary point was fitted, so a channel may have a finer one.

  // The layer's words are packed from these, whose entries are output channels.
  bool has_bias = false;
  std::vector<double> bias;
  std::vector<int> shifts;
  std::vector<int64_t> gains;

  /// It is set if the layer computes on the model's own integers. Its weights' steps are those that the layer has.
  std::optional<ModelScales> scales;

  LayerWeights weights() const { return {kernels.codes(), words}; }
};

/// Returns whether the format of the layer's samples depends on what they are.
bool is_fitted_to_samples(const Convolution& convolution, const LayerRequest& request);

/// `samples` is what calibration saw of the layer's input, if there was any. The result refers to the convolution.
/// Throws Error.
FittedLayer fit_layer(const Convolution& convolution, const LayerRequest& request,
                      const std::optional<fast::Histogram>& samples);

/// A layer whose first stage with a bare width is wide enough to show how far its values go.
struct Probe {
  Layer layer;
  std::vector<NodeId> wires;  ///< The nodes that round to that stage's format.
};

/// What calibration has seen on a probe's wires, by their names.
using Sightings = std::map<std::string, fast::Histogram>;

/// Counts the stages that calibration has yet to place.
int count_bare_widths(const LayerDesign& design);

/// The layer must have such a stage left.
Probe probe_of(const FittedLayer& fitted);

/// Places the binary point of the probe's stage.
void place_first_bare_width(FittedLayer& fitted, const Probe& probe, const Sightings& seen);

/// Returns whether the stages that calibration places have the same formats.
bool are_placed_alike(const LayerDesign& one, const LayerDesign& other);

}  // namespace minfilt::workbench
