#include "workbench/onnx/operators.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace minfilt::workbench::graph {
namespace {

size_t stated_rank(const std::string& name, const Description& description) {
  const auto stored = description.initializers.find(name);
  if (stored != description.initializers.end()) return stored->second.shape.size();
  const auto declared = description.declarations.find(name);
  return declared == description.declarations.end() ? 0 : declared->second.shape.value_or(Dimensions()).size();
}

/// Returns a convolution's dimensions if there are more than two, and otherwise 0. Where the evidence disagrees, the
/// node is damaged rather than unsupported, and translating it will say so.
size_t excess_dimensions(const OnnxNode& node, const Description& description) {
  if (!is_convolution(node)) return 0;
  std::set<size_t> evidence;
  for (const size_t input : {0, node.type == "QLinearConv" ? 3 : 1}) {
    const size_t rank = input < node.inputs.size() ? stated_rank(node.inputs[input], description) : 0;
    if (rank > 2) evidence.insert(rank - 2);
  }
  for (const char* name : {"kernel_shape", "strides", "dilations"}) {
    const auto found = node.attributes.find(name);
    if (found != node.attributes.end()) evidence.insert(found->second.integers.size());
  }
  return evidence.size() == 1 && *evidence.begin() > 2 ? *evidence.begin() : 0;
}

}  // namespace

bool Operator::takes_parameter(size_t input) const {
  return std::count(parameters.begin(), parameters.end(), input) > 0;
}

const Operator* find_operator(const OnnxNode& node) {
  static const std::map<std::string_view, Operator> operators = [] {
    std::map<std::string_view, Operator> all;
    for (const auto family :
         {activation_operators, arithmetic_operators, constant_operators, convolution_operators, joining_operators,
          normalization_operators, pooling_operators, product_operators, qonnx_operators, quantization_operators,
          resampling_operators, reshaping_operators, slicing_operators}) {
      for (const Operator& member : family()) all[member.type] = member;
    }
    return all;
  }();
  static const std::map<std::string_view, std::string> prefixes{{"", ""},
                                                                {"com.microsoft", "runtime:"},
                                                                {"qonnx.custom_op.general", "qonnx:"},
                                                                {"finn.custom_op.general", "qonnx:"},
                                                                {"onnx.brevitas", "qonnx:"}};
  const auto prefix = is_channels_last(node) ? prefixes.find("") : prefixes.find(node.domain);
  if (prefix == prefixes.end() || node.type.find(':') != std::string::npos) return nullptr;
  const auto found = operators.find(prefix->second + node.type);
  return found != operators.end() ? &found->second : nullptr;
}

bool is_channels_last(const OnnxNode& node) {
  return (node.domain == "qonnx.custom_op.channels_last" || node.domain == "finn.custom_op.channels_last") &&
         (node.type == "Conv" || node.type == "MaxPool" || node.type == "BatchNormalization");
}

bool is_convolution(const OnnxNode& node) {
  return (node.domain.empty() || is_channels_last(node)) &&
         (node.type == "Conv" || node.type == "ConvInteger" || node.type == "QLinearConv");
}

bool is_supported(const OnnxNode& node, const Description& description) {
  return find_operator(node) != nullptr && excess_dimensions(node, description) == 0;
}

std::string list_unsupported(const Description& description) {
  std::vector<std::pair<std::string, const OnnxNode*>> nodes;
  for (const OnnxNode& node : description.nodes) {
    if (is_supported(node, description)) continue;
    const size_t dimensions = excess_dimensions(node, description);
    nodes.emplace_back((dimensions > 0 ? fmt::format("{}-D ", dimensions) : "") + operator_of(node), &node);
  }
  return list_by_kind(nodes);
}

std::string list_by_kind(const std::vector<std::pair<std::string, const OnnxNode*>>& nodes) {
  std::map<std::string, std::vector<const OnnxNode*>> by_operator;
  for (const auto& [kind, node] : nodes) by_operator[kind].push_back(node);
  std::string list;
  for (const auto& [name, alike] : by_operator) {
    list += fmt::format("{}{} ({} {})", list.empty() ? "" : ", ", name,
                        alike.size() == 1 ? "1 node," : fmt::format("{} nodes, first", alike.size()),
                        detail::quote(alike[0]->name));
  }
  return list;
}

void refuse_unsupported(const Description& description) {
  const std::string list = list_unsupported(description);
  if (!list.empty()) throw Error("unsupported operators: " + list + "; replace them, or cut the model ahead of them");
}

}  // namespace minfilt::workbench::graph
