#include "workbench/onnx/call.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

[[noreturn]] void refuse_absence(const std::string& name) {
  throw Error(fmt::format("its {} is missing; export the model again", name));
}

}  // namespace

const Value& Call::input(size_t index) const {
  if (index < inputs_.size()) {
    if (const std::optional<Value>& value = inputs_[index]) return *value;
  }
  refuse_absence(fmt::format("input number {}", index + 1));
}

void Call::refuse_input(size_t index, const std::string& expected) const {
  throw Error(fmt::format("its input {} is {} of {}, and must {}", detail::quote(node.inputs[index]),
                          to_string(input(index).shape), to_string(input(index).type), expected));
}

const Value& Call::float_input(size_t index) const {
  if (input(index).type.is_integer()) refuse_input(index, "hold floats");
  return input(index);
}

const Value& Call::byte_input(size_t index) const {
  if (input(index).type != kUint8 && input(index).type != ElementType{'i', 1}) refuse_input(index, "be int8 or uint8");
  return input(index);
}

const Value& Call::matching_input(size_t index) const {
  if (input(index).type != input(0).type) refuse_input(index, "be " + to_string(input(0).type) + " like the first");
  return input(index);
}

const Value& Call::input_of_rank(size_t index, size_t least) const {
  if (input(index).rank() < least) refuse_input(index, fmt::format("have {} or more axes", least));
  return input(index);
}

Value Call::single_input(size_t index) const {
  if (input(index).count() != 1) refuse_input(index, "be a single value");
  return input(index).reshaped({});
}

const Attribute* Call::attribute(const std::string& name, Attribute::Kind kind) {
  constexpr std::array<const char*, 6> kKinds{"an integer",         "a float",          "a string",
                                              "a list of integers", "a list of floats", "a tensor"};
  known_.insert(name);
  const auto found = node.attributes.find(name);
  if (found == node.attributes.end()) return nullptr;
  if (found->second.kind == kind) return &found->second;
  throw Error(
      fmt::format("its attribute '{}' must be {}; export the model again", name, kKinds.at(static_cast<size_t>(kind))));
}

int64_t Call::integer(const std::string& name, std::optional<int64_t> otherwise) {
  if (const Attribute* found = attribute(name, Attribute::Kind::Integer)) return found->integers[0];
  if (!otherwise) refuse_absence("attribute '" + name + "'");
  return *otherwise;
}

double Call::real(const std::string& name, double otherwise) {
  const Attribute* found = attribute(name, Attribute::Kind::Real);
  return found != nullptr ? found->reals[0] : otherwise;
}

std::string Call::choice(const std::string& name, const std::vector<std::string>& choices) {
  const Attribute* found = attribute(name, Attribute::Kind::Text);
  if (found == nullptr || found->text.empty()) return choices[0];
  if (std::count(choices.begin(), choices.end(), found->text) > 0) return found->text;
  throw Error(
      fmt::format("its attribute '{}' is {}; use {}", name, detail::quote(found->text), detail::list_choices(choices)));
}

std::optional<Dimensions> Call::list(const std::string& name, size_t index) {
  constexpr int64_t kBound = int64_t{1} << 61;
  const Attribute* found = attribute(name, Attribute::Kind::Integers);
  if (found == nullptr && !has(index)) return std::nullopt;
  Dimensions numbers;
  if (found != nullptr) {
    if (has(index)) throw Error(fmt::format("it has '{}' both as an attribute and as an input; keep one", name));
    numbers = found->integers;
  } else {
    if (!input(index).type.is_integer() || input(index).rank() > 1 || input(index).count() > int64_t{kMaxSteps})
      refuse_input(index, "be a short list of integers");
    for (const double number : builder.values_of(input(index))) numbers.push_back(to_int64(number));
  }
  for (int64_t& number : numbers) number = std::clamp(number, -kBound, kBound);
  return numbers;
}

Dimensions Call::required_list(const std::string& name, size_t index) {
  std::optional<Dimensions> numbers = list(name, index);
  if (!numbers) refuse_absence("list '" + name + "'");
  return std::move(*numbers);
}

void Call::refuse_unknown_attributes() const {
  for (const auto& [name, value] : node.attributes) {
    if (known_.count(name) > 0) continue;
    throw Error(fmt::format("its attribute {} is not supported; export the model without it, or for an earlier opset",
                            detail::quote(name)));
  }
}

size_t resolve_axis(int64_t axis, size_t rank) {
  const auto axes = static_cast<int64_t>(rank);
  if (axis < -axes || axis >= axes)
    throw Error(fmt::format("there is no axis {} among {}; check the rank of its input", axis, rank));
  return axis < 0 ? axis + axes : axis;
}

std::vector<size_t> resolve_axes(const Dimensions& axes, size_t rank) {
  std::vector<size_t> resolved;
  std::vector<bool> is_named(rank);
  for (const int64_t axis : axes) {
    resolved.push_back(resolve_axis(axis, rank));
    if (is_named[resolved.back()]) throw Error(fmt::format("it names axis {} twice; export the model again", axis));
    is_named[resolved.back()] = true;
  }
  return resolved;
}

Dimensions first_axes(size_t count) {
  Dimensions axes(count);
  std::iota(axes.begin(), axes.end(), 0);
  return axes;
}

}  // namespace minfilt::workbench::graph
