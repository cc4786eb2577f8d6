#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "workbench/onnx/description.h"

namespace onnx {
class ModelProto;
}  // namespace onnx

namespace minfilt::workbench::graph {

/// A parsed model. Its description's tensors can be decoded while it lives.
struct OnnxFile {
  std::shared_ptr<const onnx::ModelProto> proto;
  Description description;  ///< Its nodes are in the file's order, and their names are unchecked.
  std::vector<std::string> data_files;
};

// These throw an Error that need not name the file.
OnnxFile load_model(InputFile& file);
Tensor load_tensor(InputFile& file);

/// Returns whether some version of ONNX has this operator in its own domain.
bool is_defined_by_onnx(const std::string& type);

/// Asks the ONNX library for a node's output shapes, which it may not find. `inputs` has an entry for each of the
/// node's, with values where they are known. The library trusts its input, so it works in a child process.
std::vector<Declaration> infer_outputs(const OnnxFile& file, const OnnxNode& node, const std::vector<Tensor>& inputs);

}  // namespace minfilt::workbench::graph
