#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "workbench/onnx/call.h"

namespace minfilt::workbench::graph {

constexpr size_t kAnyNumber = SIZE_MAX;

struct Operator {
  std::string_view type;  ///< It has the prefix "runtime:" for ONNX Runtime's own domain, and "qonnx:" for QONNX's.
  size_t least_inputs = 1;
  size_t most_inputs = 1;
  Value (*translate)(Call&) = nullptr;  ///< Adds the steps that compute the node, and returns its first output.
  std::vector<size_t> parameters = {};  ///< The inputs whose values it needs before a run.

  bool takes_parameter(size_t input) const;
};

/// Returns null if no operator has the node's type.
const Operator* find_operator(const OnnxNode& node);

/// Returns whether the node is a Conv, ConvInteger or QLinearConv.
bool is_convolution(const OnnxNode& node);

/// Returns whether it is a Conv, MaxPool or BatchNormalization of QONNX, whose channels are on the last axis.
bool is_channels_last(const OnnxNode& node);

/// Returns whether the node can run, as far as is known before any shape is.
bool is_supported(const OnnxNode& node, const Description& description);

/// Returns a list such as "LSTM (2 nodes, first 'a'), 3-D Conv (node 'b')", or "" if all nodes can run.
std::string list_unsupported(const Description& description);

/// Spells some nodes in the same way. Each comes with the name of its kind.
std::string list_by_kind(const std::vector<std::pair<std::string, const OnnxNode*>>& nodes);

/// Throws one Error that names every operator that cannot run, if there is any.
void refuse_unsupported(const Description& description);

// Each family has a file of its name.
std::vector<Operator> activation_operators();
std::vector<Operator> arithmetic_operators();
std::vector<Operator> constant_operators();
std::vector<Operator> convolution_operators();
std::vector<Operator> joining_operators();
std::vector<Operator> normalization_operators();
std::vector<Operator> pooling_operators();
std::vector<Operator> product_operators();
std::vector<Operator> qonnx_operators();
std::vector<Operator> quantization_operators();
std::vector<Operator> resampling_operators();
std::vector<Operator> reshaping_operators();
std::vector<Operator> slicing_operators();

// The integer convolutions and matrix products share these steps of quantization.cpp.

/// Returns input number `index`, which must have its tensor's `type`, or zero if it is left out.
Value zero_point_of(Call& call, size_t index, ElementType type);

// These turn integer sums into the zero point's type, in float32 and in ONNX Runtime's order. All inputs must
// broadcast.
Value requantizing_factor(Builder& builder, const Value& left_scale, const Value& right_scale,
                          const Value& output_scale);
Value requantize(Builder& builder, const Value& sums, const Value& factor, const Value& zero_point);

}  // namespace minfilt::workbench::graph
