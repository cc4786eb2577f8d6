#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "workbench/onnx/builder.h"

namespace minfilt::workbench::graph {

/// One node, as its operator sees it. It notes which attributes were asked for, so that no other is ignored. An input
/// or attribute that is missing, or has the wrong type, is an Error.
class Call {
 public:
  Call(Builder& destination, const OnnxNode& called, int64_t version, std::vector<std::optional<Value>> inputs)
      : builder(destination), node(called), opset(version), inputs_(std::move(inputs)) {}

  Builder& builder;
  const OnnxNode& node;
  const int64_t opset;
  bool is_only_reader = false;       ///< The first input comes straight from a Conv, and has no other reader.
  std::vector<Value> later_outputs;  ///< The outputs after the first.

  std::optional<Quantization> rounds_to;  ///< The integers that it brings its first input to, if they are constants.
  std::optional<Quantization> lies_on;    ///< The integers of which its real output is a multiple.

  size_t input_count() const { return inputs_.size(); }
  bool has(size_t index) const { return index < inputs_.size() && inputs_[index]; }
  const Value& input(size_t index) const;
  const Value& float_input(size_t index) const;
  const Value& byte_input(size_t index) const;  ///< The input must be int8 or uint8.

  /// The input must have the same type as the first.
  const Value& matching_input(size_t index) const;

  /// The input must have at least `least` axes.
  const Value& input_of_rank(size_t index, size_t least) const;

  /// Returns the input as a scalar. It may have any shape that holds one value.
  Value single_input(size_t index) const;

  /// Returns null if the attribute is absent.
  const Attribute* attribute(const std::string& name, Attribute::Kind kind);

  int64_t integer(const std::string& name, std::optional<int64_t> otherwise = std::nullopt);
  bool flag(const std::string& name, bool otherwise = false) { return integer(name, otherwise ? 1 : 0) != 0; }
  double real(const std::string& name, double otherwise);

  /// Returns one of the `choices`, of which the first is the default.
  std::string choice(const std::string& name, const std::vector<std::string>& choices);

  /// Reads a list from the attribute, or from the constant input that took its place in later opsets. The numbers are
  /// clamped to within 2^61 of zero, so that a few can be added.
  std::optional<Dimensions> list(const std::string& name, size_t index = SIZE_MAX);
  Dimensions required_list(const std::string& name, size_t index = SIZE_MAX);

  /// Accepts an attribute that cannot change the result.
  void ignore(const std::string& name) { known_.insert(name); }

  void refuse_unknown_attributes() const;

 private:
  [[noreturn]] void refuse_input(size_t index, const std::string& expected) const;

  std::vector<std::optional<Value>> inputs_;
  std::set<std::string> known_{"consumed_inputs"};  // The first opsets have this hint about memory.
};

/// Returns an axis below `rank`. A negative `axis` counts from the end. Throws Error.
size_t resolve_axis(int64_t axis, size_t rank);

/// Resolves several axes, which must differ.
std::vector<size_t> resolve_axes(const Dimensions& axes, size_t rank);

/// Returns the axes 0, 1, 2 and so on.
Dimensions first_axes(size_t count);

}  // namespace minfilt::workbench::graph
