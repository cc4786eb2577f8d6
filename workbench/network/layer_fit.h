#pragma once

#include <optional>
#include <string>

#include "models/fast/layer_machine.h"
#include "tb/job/job.h"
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

  bool may_clip() const { return clips.value_or(job.design.scaling.by_multiplier || job.design.scaling.by_channel); }
};

/// A layer's design and its quantised weights. Bare widths behind the coefficients are still to be calibrated.
struct FittedLayer {
  LayerDesign design;
  LayerWeights weights;  ///< Empty if the convolution has none.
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
};

/// `samples` is what calibration saw of the layer's input, if there was any. The result refers to the convolution.
/// Throws Error.
FittedLayer fit_layer(const Convolution& convolution, const LayerRequest& request,
                      const std::optional<fast::Histogram>& samples);

/// The layer that shows how far the first stage with a bare width goes. Nothing if no such stage is left.
std::optional<Layer> probe_of(const FittedLayer& fitted);

/// Places that stage's binary point, from what the probe's wires saw.
void place_first_bare_width(FittedLayer& fitted, const Layer& probe, const std::vector<fast::Histogram>& wires);

}  // namespace minfilt::workbench
