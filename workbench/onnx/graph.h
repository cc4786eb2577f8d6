#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/network/network.h"
#include "models/numeric/format.h"
#include "tb/io/tensor.h"
#include "workbench/onnx/real_weights.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

struct ValueRange {
  double lowest = 0;
  double highest = 0;
};

/// The integers that a quantised model has for a tensor. A value is (code - zero) * step.
struct Quantization {
  ValueRange codes;
  std::vector<double> steps = {1};  ///< This and `zeros` have one entry, or one for each output channel.
  std::vector<double> zeros = {0};
  Rounding rounding = Rounding::RndConv;

  double step(size_t channel) const { return steps[steps.size() == 1 ? 0 : channel]; }
};

/// The integers of a convolution, in the units of its own samples, weights and outputs.
struct ModelScales {
  std::optional<Quantization> samples;  ///< A first layer may take real values.
  Quantization weights;
  std::optional<Quantization> outputs = {};  ///< It is set if nothing reads them before they are quantised.

  double sample_step() const { return samples ? samples->step(0) : 1; }
};

/// A Conv, ConvInteger or QLinearConv node, as a datapath meets it: with any zero points taken off its samples and
/// weights, so that padding is 0, and with any BatchNormalization behind it folded in.
struct Convolution {
  std::string name;  ///< The node's name, or else its output's.
  std::string type;  ///< The operator's name.
  LayerShape shape;
  int64_t images = 1;  ///< The images that pass through it in one run of the graph.
  bool has_bias = false;
  bool has_folded_normalization = false;
  bool is_dense = false;  ///< In a pipeline, a Gemm or a MatMul is a convolution of one pixel.

  // The weights and the bias are finite. Both are empty where only shapes were asked for.
  RealWeights weights;
  std::vector<double> bias;

  // Only integer operators have these: the element type's range less the zero point, or less any if it is unknown.
  std::optional<ValueRange> integer_samples;
  std::optional<ValueRange> integer_weights;

  std::optional<ModelScales> scales;
};

struct GraphOutput {
  std::string name;
  Dimensions shape;
  ElementType type;
};

/// The work that lies outside the convolutions, for one image.
struct OtherWork {
  std::vector<std::string> operators;
  int64_t weights = 0;  ///< This and the next count matrix products and transposed convolutions.
  int64_t multiplications = 0;
};

/// Fills `outputs` from one image, both laid out as LayerShape says. `layer` indexes Graph::convolutions().
using Convolve = std::function<void(size_t layer, const double* image, double* outputs)>;

/// A model for inputs of known shapes, with its constants folded. Threads may share it.
class Graph {
 public:
  struct Plan;
  explicit Graph(std::shared_ptr<const Plan> plan) : plan_(std::move(plan)) {}

  /// Lists the convolutions in the order in which they run.
  const std::vector<Convolution>& convolutions() const;

  const OtherWork& other_work() const;

  /// Lists what a pipeline does for one image. It is empty unless the model was made one.
  const std::vector<Operation>& operations() const;

  /// Lists the outputs that a run computes.
  const std::vector<GraphOutput>& outputs() const;

  // These describe the first output. A graph of shapes alone may not know them.
  const Dimensions& output_shape() const;
  ElementType output_type() const;

 private:
  friend class Evaluator;
  std::shared_ptr<const Plan> plan_;
};

/// One thread's memory for running a Graph. It allocates nothing after its first run.
///
///   Evaluator evaluator(graph);
///   const double* scores = evaluator.run({image.data()}, [&](size_t layer, const double* in, double* out) {
///     evaluator.convolve_exactly(layer, in, out);
///   });
class Evaluator {
 public:
  explicit Evaluator(const Graph& graph);
  ~Evaluator();

  /// Returns the first output's values, valid until the next run. `inputs` has an entry for each input of the model; a
  /// constant input's entry is not read. A run that ends behind a `last_layer` has no outputs. Throws Error.
  const double* run(const std::vector<const double*>& inputs, const Convolve& convolve,
                    std::optional<size_t> last_layer = std::nullopt);

  /// Returns the last run's values for one of Graph::outputs().
  const double* output(size_t index) const;

  /// Computes plain correlation and the bias, in doubles.
  void convolve_exactly(size_t layer, const double* image, double* outputs);

 private:
  struct Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace minfilt::workbench
