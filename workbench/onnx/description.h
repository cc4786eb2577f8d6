#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/tensor.h"
#include "workbench/workbench.h"

// What an ONNX file says, in plain structs, so that only the loader needs protobuf's headers.
namespace minfilt::workbench::graph {

constexpr size_t kMaxNodes = 1 << 16;
constexpr int64_t kMaxDescribedValues = int64_t{1} << 32;  ///< Of a tensor that is only measured, and never held.

/// A tensor whose size agrees with its data, which stay encoded until they are needed.
struct StoredTensor {
  Dimensions shape;
  ElementType type;
  std::string unusable;    ///< If not empty, why nothing can be done with it.
  std::string unreadable;  ///< If not empty, why it has only a shape.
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

struct Node {
  std::string name;  ///< Or else its first output's.
  std::string type;
  std::string domain;               ///< Empty for ONNX's own.
  std::vector<std::string> inputs;  ///< An empty name leaves one out.
  std::vector<std::string> outputs;
  std::map<std::string, Attribute> attributes;
  int position = 0;  ///< In the file.
};

/// What the file claims about a tensor that it does not hold.
struct Declaration {
  std::optional<ElementType> type;  ///< Empty unless it is a tensor of numbers that doubles can hold.
  std::optional<Dimensions> shape;  ///< With -1 for an open size.
};

struct Description {
  int64_t opset = 0;
  std::vector<Node> nodes;
  std::map<std::string, StoredTensor> initializers;
  std::vector<std::string> inputs;  ///< Without the initialisers.
  std::vector<std::string> outputs;
  std::map<std::string, Declaration> declarations;
};

/// The type that a number of TensorProto.DataType stands for, if it is supported.
std::optional<ElementType> element_type(int64_t code);

/// "node 'conv1' (Conv)".
std::string label_of(const Node& node);

/// The operator's name with any domain, in quotes unless it is a plain word.
std::string operator_of(const Node& node);

}  // namespace minfilt::workbench::graph
