#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "models/layer/figures.h"
#include "tb/run/summary.h"
#include "workbench/explore/axis.h"
#include "workbench/network/inference.h"

namespace minfilt::workbench {

constexpr size_t kMaxNetworkPoints = 4096;

struct LayerOutcome {
  std::string name;
  std::string type;
  LayerShape shape;
  bool has_folded_normalization = false;
  std::string asked_algorithm;
  std::string fallback;  ///< Why the layer is direct instead; empty if it is not.

  DesignSummary summary;  ///< With the whole layer's resources and cost.
  StageSummary accumulator;
  std::optional<Format> bias;
  Parallelism parallel;
  LayerFigures figures;
};

/// Of all layers, each on hardware of its own, one after the other.
struct NetworkTotals {
  int64_t multipliers = 0;
  int64_t direct_multipliers = 0;
  int64_t cycles = 0;
  int64_t dsp = 0;
  int64_t area = 0;
  double energy = 0;  ///< Of an image, in picojoules.
  uint64_t overflows = 0;
};

/// One choice of algorithms and formats for a whole network.
struct NetworkPoint {
  std::vector<std::string> labels;  ///< Each axis's value.
  std::string failure;              ///< If not empty, nothing else is set.
  std::vector<LayerOutcome> layers;
  std::shared_ptr<const cost::Device> device;
  std::optional<NetworkTally> tally;  ///< Empty without an input.
  bool pareto = false;

  NetworkTotals totals() const;
};

struct NetworkStudy {
  std::string model;
  std::vector<Axis> axes;
  std::vector<NetworkPoint> points;
  bool has_labels = false;
  bool has_reference = false;
  uint64_t calibration_images = 0;
  Engine engine = Engine::Fast;
  double seconds = 0;

  const NetworkPoint& first_built() const;

  /// What the Pareto front holds against the area: the share of right answers, or else the output's SQNR.
  double quality_of(const NetworkPoint& point) const;
};

struct NetworkRequest {
  /// What is asked of the whole network, and of each layer, at a point. Throws Error.
  std::function<LayerRequest(const std::vector<std::string>& values, std::optional<size_t> layer)> request_at;
  std::optional<uint64_t> calibration_images;
  InferenceOptions inference;
  std::function<void(const std::string& state, double share)> on_progress;
};

/// Fills in the points of `study`, one for each combination of its axes. `passes` is null if there is no input.
/// A point that cannot be built is kept with its failure; if all are, that is thrown as an Error.
void run_study(const Graph& graph, Passes* passes, const NetworkRequest& request, NetworkStudy& study);

}  // namespace minfilt::workbench
