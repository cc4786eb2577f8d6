#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "workbench/onnx/builder.h"

namespace minfilt::workbench::graph {

/// One node, as its operator meets it. It notes which attributes were asked for, so that no other is ignored.
/// Whatever is missing, or has the wrong type, is an Error.
class Call {
 public:
  Call(Builder& destination, const Node& called, int64_t version, std::vector<std::optional<Value>> inputs)
      : builder(destination), node(called), opset(version), inputs_(std::move(inputs)) {}

  Builder& builder;
  const Node& node;
  const int64_t opset;
  bool is_only_reader = false;       ///< Of its first input, which comes straight from a Conv.
  std::vector<Value> later_outputs;  ///< Those behind the first.

  size_t input_count() const { return inputs_.size(); }
  bool has(size_t index) const { return index < inputs_.size() && inputs_[index]; }
  const Value& input(size_t index) const;
  const Value& float_input(size_t index) const;
  const Value& byte_input(size_t index) const;  ///< Of int8 or uint8.

  /// With the same type as the first.
  const Value& matching_input(size_t index) const;

  /// With at least this many axes.
  const Value& input_of_rank(size_t index, size_t least) const;

  /// As a scalar, from any shape that has one value.
  Value single_input(size_t index) const;

  /// Null if it is absent.
  const Attribute* attribute(const std::string& name, Attribute::Kind kind);

  int64_t integer(const std::string& name, std::optional<int64_t> otherwise = std::nullopt);
  bool flag(const std::string& name, bool otherwise = false) { return integer(name, otherwise ? 1 : 0) != 0; }
  double real(const std::string& name, double otherwise);

  /// One of the `choices`, of which the first is the default.
  std::string choice(const std::string& name, const std::vector<std::string>& choices);

  /// From the attribute, or from the constant input that took its place in later opsets. The numbers are held within
  /// 2^61 of zero, so that a few can be added.
  std::optional<Dimensions> list(const std::string& name, size_t index = SIZE_MAX);
  Dimensions required_list(const std::string& name, size_t index = SIZE_MAX);

  /// For an attribute that cannot change the result.
  void ignore(const std::string& name) { known_.insert(name); }

  void refuse_unknown_attributes() const;

 private:
  [[noreturn]] void refuse_input(size_t index, const std::string& expected) const;

  std::vector<std::optional<Value>> inputs_;
  std::set<std::string> known_{"consumed_inputs"};  // A hint about memory, in the first opsets.
};

/// An axis below `rank`, where a negative one counts from the end. Throws Error.
size_t resolve_axis(int64_t axis, size_t rank);

/// The same for several, which must differ.
std::vector<size_t> resolve_axes(const Dimensions& axes, size_t rank);

/// 0, 1, 2 and so on.
Dimensions first_axes(size_t count);

}  // namespace minfilt::workbench::graph
