#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "workbench/onnx/call.h"

namespace minfilt::workbench::graph {

constexpr size_t kAnyNumber = SIZE_MAX;

struct Operator {
  std::string_view type;
  size_t least_inputs = 1;
  size_t most_inputs = 1;
  Value (*translate)(Call&) = nullptr;  ///< Adds the steps that compute the node, and returns its first output.
  std::vector<size_t> parameters = {};  ///< The inputs whose values it needs before a run.

  bool takes_parameter(size_t input) const;
};

/// Returns null if no operator has the node's type.
const Operator* find_operator(const Node& node);

/// Returns whether the node is a Conv, ConvInteger or QLinearConv.
bool is_convolution(const Node& node);

// Each family has a file of its name.
std::vector<Operator> activation_operators();
std::vector<Operator> arithmetic_operators();
std::vector<Operator> constant_operators();
std::vector<Operator> convolution_operators();
std::vector<Operator> joining_operators();
std::vector<Operator> normalization_operators();
std::vector<Operator> pooling_operators();
std::vector<Operator> product_operators();
std::vector<Operator> quantization_operators();
std::vector<Operator> reshaping_operators();
std::vector<Operator> slicing_operators();

}  // namespace minfilt::workbench::graph
