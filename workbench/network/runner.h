#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/layer/figures.h"
#include "tb/run/summary.h"
#include "workbench/network/calibration.h"
#include "workbench/network/inference.h"
#include "workbench/network/pipeline.h"

namespace minfilt::workbench {

constexpr size_t kMaxNetworkPoints = 4096;

/// One convolution as hardware, and what the images have shown of it.
struct LayerOutcome {
  std::string name;
  std::string type;
  LayerShape shape;
  bool has_folded_normalization = false;
  std::string asked_algorithm;
  std::string fallback;            ///< Why the layer is direct instead; empty if it is not.
  bool lost_every_weight = false;  ///< They are all 0 in their format, though not in the model.

  DesignSummary summary;  ///< Its resources and its cost are the whole layer's.
  StageSummary accumulator;
  std::optional<Format> bias;
  Parallelism parallel;
  LayerFigures figures;

  Measurements measured;  ///< Without an input it has only the cycles, which are always for one image.
  uint64_t accumulator_overflows = 0;

  std::optional<Format> gain;
  int channel_shift = 0;
  int64_t input_zero = 0;
  int64_t output_zero = 0;
  bool may_clip = false;

  /// Says what has become of a quantised model's scales.
  enum class Scales { None, Kept, ReplacedUnasked, Missing };
  Scales scales = Scales::None;
  bool has_model_outputs = false;  ///< The layer does the work of the quantiser behind it.

  std::optional<int64_t> interval;  ///< In a pipeline, the cycles that it needs from one image to the next.

  std::string bias_advice;
  std::optional<double> bias_share;  ///< Of the error's energy, where some rounding leans one way.
};

/// One choice of algorithms and formats for a whole network. Each layer has hardware of its own. They take turns,
/// unless there is a `pipeline`.
struct NetworkOutcome {
  std::string failure;  ///< If it is not empty, nothing else is set.
  std::string model;
  std::shared_ptr<const cost::Device> device;
  std::vector<LayerOutcome> layers;
  OtherWork other_work;
  std::optional<PipelineOutcome> pipeline;

  uint64_t images = 0;  ///< Without an input it is 0, and nothing below is set.
  uint64_t calibration_images = 0;
  Measurements measured;          ///< The accuracy of the network's worst output, the engine and the seconds.
  std::optional<uint64_t> right;  ///< The images that got their label's class.
  std::optional<uint64_t> right_in_floating_point;
  std::optional<uint64_t> changed;  ///< This and the next are those of NetworkTally.
  uint64_t right_in_only_one = 0;
  std::vector<std::pair<std::string, Accuracy>> outputs;
  bool has_calibration_file = false;
  Job job;  ///< What was asked of the whole network.
};

struct NetworkRequest {
  std::string model;
  /// Gives what is asked of the whole network, or of one layer, at a study's point. Throws Error.
  std::function<LayerRequest(const std::vector<std::string>& values, std::optional<size_t> layer)> request_at;
  std::optional<uint64_t> calibration_images;
  bool has_labels = false;
  InferenceOptions inference;
  Engine engine = Engine::Fast;
  Passes* calibration = nullptr;  ///< It is set if other images than those that run place the bare widths.
  bool is_pipeline = false;
  Budget budget = {};
};

/// One layer as a whole run would build it, with the first images that reach it.
struct SingleLayer {
  std::shared_ptr<const FixedLayer> fixed;
  NetworkOutcome outcome;  ///< The layer is its last.
  std::vector<std::vector<int64_t>> images;
};

/// A pipeline as a whole run would build it, with the codes of its first images.
struct WholeNetwork {
  std::shared_ptr<const Dataflow> dataflow;
  NetworkOutcome outcome;
  std::vector<std::vector<int64_t>> images;
};

/// Builds a network at the points of a study, and runs the images through each.
class NetworkRunner {
 public:
  /// `passes` is null if there is no input. The runner refers to it and to the graph.
  NetworkRunner(const Graph& graph, Passes* passes, NetworkRequest request);

  /// The most points that run() should get: they share the floating-point network, but must all be in memory.
  size_t points_at_once() const;

  /// A point that cannot be built keeps its reason. `on_progress` gets the share of the work that is done, which for
  /// a single point is that of the images.
  std::vector<NetworkOutcome> run(const std::vector<std::vector<std::string>>& points,
                                  const std::function<void(double share)>& on_progress);

  /// Builds the network with no varied values, and takes one layer out, or all of it. The outcome is measured on the
  /// first `images` alone. Throws Error.
  SingleLayer single_layer(size_t index, size_t images);
  WholeNetwork whole_network(size_t images);

  /// Builds the network at a point, for a caller that runs it by itself. Throws Error.
  FixedNetwork build(const std::vector<std::string>& values, NetworkOutcome& outcome);
  void add_tally(NetworkOutcome& outcome, const NetworkTally& tally) const;

  /// Forgets the layers that no build has used since the last call.
  void forget_unused_layers();

  /// Fits each layer that has a request, and places its bare widths. Throws Error.
  std::vector<std::optional<FittedLayer>> fit(const std::vector<const LayerRequest*>& requests);

 private:
  struct BuiltLayer {
    std::shared_ptr<FixedLayer> fixed;
    LayerOutcome outcome;
    bool is_recent = true;
  };

  void join_layers(const std::vector<LayerRequest>& requests, const Job& job, FixedNetwork& network,
                   NetworkOutcome& outcome);

  /// Measures the outcome on the first images, and returns them as they enter the layer, or else the dataflow.
  std::vector<std::vector<int64_t>> take_images(const FixedNetwork& network, std::optional<size_t> layer, size_t images,
                                                NetworkOutcome& outcome);

  const Graph& graph_;
  const std::vector<Convolution>& convolutions_;
  Passes* passes_;
  NetworkRequest request_;
  std::optional<Calibration> calibration_;
  std::map<std::pair<size_t, std::string>, BuiltLayer> built_;  ///< By their number and their settings.
};

}  // namespace minfilt::workbench
