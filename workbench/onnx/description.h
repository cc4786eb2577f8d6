#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/tensor.h"
#include "workbench/workbench.h"

// These plain structs hold what an ONNX file says, so that only the loader needs protobuf's headers.
namespace minfilt::workbench::graph {

constexpr size_t kMaxNodes = 1 << 16;
constexpr int64_t kMaxDescribedValues = int64_t{1} << 32;  ///< It limits a tensor that is measured but never held.

/// A tensor whose size agrees with its data, which stay encoded until they are needed.
struct StoredTensor {
  Dimensions shape;
  ElementType type;
  std::string unusable;    ///< The reason why nothing can be done with it, if any.
  std::string unreadable;  ///< The reason why it has only a shape, if any.
  std::function<void(double*)> decode;
};

struct Attribute {
  enum class Kind { Integer, Real, Text, Integers, Reals, Tensor, Other };

  Kind kind = Kind::Other;
  std::vector<int64_t> integers;
  std::vector<double> reals;
  std::string text;
  StoredTensor tensor;
};

struct OnnxNode {
  std::string name;  ///< The node's name, or else its first output's.
  std::string type;
  std::string domain;               ///< It is empty for ONNX's own operators.
  std::vector<std::string> inputs;  ///< An empty name leaves an input out.
  std::vector<std::string> outputs;
  std::map<std::string, Attribute> attributes;
  int position = 0;  ///< The node's index in the file.
};

/// The type and shape that the file declares for a tensor that it does not hold.
struct Declaration {
  std::optional<ElementType> type;  ///< It is empty unless the tensor has numbers that doubles can hold.
  std::optional<Dimensions> shape;  ///< An open size is -1.
};

struct Description {
  int64_t opset = 0;
  std::vector<OnnxNode> nodes;
  std::map<std::string, StoredTensor> initializers;
  std::vector<std::string> inputs;  ///< The inputs that have no initialiser.
  std::vector<std::string> outputs;
  std::map<std::string, Declaration> declarations;

  bool is_pipeline = false;               ///< This and the next are set by make_pipeline().
  std::vector<std::string> left_to_host;  ///< The operators that were taken off the output.
};

/// Returns the type that a number of TensorProto.DataType stands for, if it is supported.
std::optional<ElementType> element_type(int64_t code);

/// Returns a label such as "node 'conv1' (Conv)".
std::string label_of(const OnnxNode& node);

/// Returns the operator's name with any domain, in quotes unless it is a plain word.
std::string operator_of(const OnnxNode& node);

}  // namespace minfilt::workbench::graph
