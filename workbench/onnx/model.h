#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "tb/io/warnings.h"
#include "workbench/onnx/graph.h"

namespace minfilt::workbench {

/// An input of the graph that has no initialiser.
struct ModelInput {
  std::string name;
  std::optional<Dimensions> shape;  ///< The declared shape, with -1 for an open size, if the rank is known.
  ElementType type;

  /// The input must be known before any run, because a convolution's weights or a Reshape's shape, say, depend on it.
  bool is_parameter = false;
};

/// The shape, and perhaps the values, of one ModelInput.
struct GivenInput {
  Dimensions shape;
  std::optional<std::vector<double>> constant;  ///< Its values, if every run has the same.
};

enum class Purpose {
  Run,
  Shapes,  ///< It finds only the convolutions' shapes. No weights are read, and other operators need only known shapes.
  LastWeights,  ///< It does the same, but reads the weights and the bias of the last convolution.
};

/// An ONNX file. Every failure is an Error that names the file, and the node or tensor.
class Model {
 public:
  /// External data may only lie in or below the file's folder.
  explicit Model(InputFile& file);
  ~Model();

  /// Lists the inputs in the graph's order.
  const std::vector<ModelInput>& inputs() const;

  /// Lists the files of external data that the model names, so that no result replaces one.
  std::vector<std::string> data_files() const;

  /// Lists the convolutions' names, in the order in which they run.
  std::vector<std::string> convolution_names() const;

  /// Keeps only what one convolution depends on, so that it becomes the last. Returns the former numbers of those left.
  std::vector<size_t> cut_behind(size_t convolution);

  /// From now on, all of the model is to be hardware, but for a last Softmax. Dense layers then count as convolutions.
  /// Throws one Error that names every operator that has no hardware.
  void make_pipeline();

  /// Throws one Error that names every operator that cannot run.
  void require_supported_operators() const;

  /// `given` has an entry for each input.
  Graph prepare(const std::vector<GivenInput>& given, Purpose purpose, Warnings& warnings) const;

  /// Frees the file's graph and weights, which a prepared Graph does not need. The inputs and the data files stay.
  void forget_graph();

 private:
  struct Content;
  std::unique_ptr<Content> content_;
};

/// Reads a .pb file of one TensorProto. Throws Error.
Tensor read_onnx_tensor(InputFile& file);

}  // namespace minfilt::workbench
