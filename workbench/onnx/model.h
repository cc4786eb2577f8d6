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
  std::optional<Dimensions> shape;  ///< As declared, with -1 for an open size; empty if even the rank is open.
  ElementType type;

  /// It must be known before any run: a convolution's weights or bias, say, or a Reshape's shape, depend on its values.
  bool is_parameter = false;
};

/// What is known of one ModelInput.
struct GivenInput {
  Dimensions shape;
  std::optional<std::vector<double>> constant;  ///< Its values, if every run has the same.
};

enum class Purpose {
  Run,
  Shapes,  ///< Only the convolutions' shapes: no weights are read, and other operators need only have known shapes.
};

/// An ONNX file. Every failure is an Error that names the file, and the node or tensor.
class Model {
 public:
  /// External data may only lie in or below the file's folder.
  explicit Model(InputFile& file);
  ~Model();

  /// In the graph's order.
  const std::vector<ModelInput>& inputs() const;

  /// The files of external data that it names, so that no result replaces one.
  std::vector<std::string> data_files() const;

  /// Throws one Error that names every operator that cannot run.
  void require_supported_operators() const;

  /// `given` has an entry for each input.
  Graph prepare(const std::vector<GivenInput>& given, Purpose purpose, Warnings& warnings) const;

 private:
  struct Content;
  std::unique_ptr<Content> content_;
};

/// A .pb file of one TensorProto. Throws Error.
Tensor read_onnx_tensor(InputFile& file);

}  // namespace minfilt::workbench
