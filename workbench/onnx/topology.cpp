#include "workbench/onnx/topology.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "workbench/onnx/model_scales.h"
#include "workbench/onnx/operators.h"

namespace minfilt::workbench::graph {
namespace {

constexpr size_t kNoWriter = SIZE_MAX;

/// Finds the node that writes each tensor.
std::map<std::string, size_t> find_writers(const Description& description) {
  std::map<std::string, size_t> writers;
  const auto add = [&writers](const std::string& name, size_t writer) {
    if (!writers.emplace(name, writer).second)
      throw Error("two tensors are named " + detail::quote(name) + "; give each its own name");
  };
  for (const auto& [name, tensor] : description.initializers) add(name, kNoWriter);
  for (const std::string& name : description.inputs) {
    if (name.empty()) throw Error("an input of the graph has no name; export the model again");
    add(name, kNoWriter);
  }
  for (size_t i = 0; i < description.nodes.size(); ++i) {
    for (const std::string& name : description.nodes[i].outputs) {
      if (!name.empty()) add(name, i);
    }
  }
  for (const std::string& name : description.outputs) {
    if (writers.count(name) == 0)
      throw Error("nothing produces the graph's output " + detail::quote(name) + "; export the model again");
  }
  return writers;
}

/// Returns null unless one node alone reads the tensor, as its first input.
const OnnxNode* only_reader_of(const std::string& tensor, const Description& description) {
  auto readings = std::count(description.outputs.begin(), description.outputs.end(), tensor);
  const OnnxNode* reader = nullptr;
  for (const OnnxNode& node : description.nodes) {
    readings += std::count(node.inputs.begin(), node.inputs.end(), tensor);
    if (!node.inputs.empty() && node.inputs[0] == tensor) reader = &node;
  }
  return readings == 1 ? reader : nullptr;
}

bool is_quantizer(const OnnxNode& node) {
  return find_operator(node) != nullptr &&
         (node.type == "QuantizeLinear" || node.type == "Quant" || node.type == "IntQuant");
}

}  // namespace

void sort_nodes(Description& description) {
  std::vector<OnnxNode>& nodes = description.nodes;
  const std::map<std::string, size_t> writers = find_writers(description);
  enum class Visit { None, Begun, Done };
  std::vector<Visit> visits(nodes.size(), Visit::None);
  std::vector<size_t> inputs_seen(nodes.size(), 0);
  std::vector<OnnxNode> sorted;
  std::vector<size_t> path;
  for (size_t first = 0; first < nodes.size(); ++first) {
    if (visits[first] == Visit::None) path.push_back(first);
    while (!path.empty()) {
      const size_t at = path.back();
      visits[at] = Visit::Begun;
      if (inputs_seen[at] == nodes[at].inputs.size()) {
        visits[at] = Visit::Done;
        sorted.push_back(std::move(nodes[at]));
        path.pop_back();
        continue;
      }
      const std::string& name = nodes[at].inputs[inputs_seen[at]++];
      if (name.empty()) continue;
      const auto writer = writers.find(name);
      if (writer == writers.end()) {
        throw Error(fmt::format("{}: nothing produces its input {}; export the model again", label_of(nodes[at]),
                                detail::quote(name)));
      }
      if (writer->second == kNoWriter || visits[writer->second] == Visit::Done) continue;
      if (visits[writer->second] == Visit::Begun) {
        throw Error(fmt::format("{}: its input {} depends on its own output; a graph may have no cycle",
                                label_of(nodes[at]), detail::quote(name)));
      }
      path.push_back(writer->second);
    }
  }
  nodes = std::move(sorted);
}

std::set<std::string> needed_tensors(const Description& description, size_t outputs) {
  std::set<std::string> needed(description.outputs.begin(),
                               description.outputs.begin() + static_cast<ptrdiff_t>(outputs));
  for (auto node = description.nodes.rbegin(); node != description.nodes.rend(); ++node) {
    if (is_convolution(*node)) needed.insert(node->outputs[0]);
    if (writes_any(*node, needed)) needed.insert(node->inputs.begin(), node->inputs.end());
    needed.erase("");
  }
  return needed;
}

bool writes_any(const OnnxNode& node, const std::set<std::string>& tensors) {
  return std::any_of(node.outputs.begin(), node.outputs.end(),
                     [&tensors](const std::string& name) { return tensors.count(name) > 0; });
}

std::vector<size_t> cut_behind(Description& description, size_t convolution) {
  std::vector<const OnnxNode*> convolutions;
  for (const OnnxNode& node : description.nodes) {
    if (is_convolution(node)) convolutions.push_back(&node);
  }
  std::string end = convolutions.at(convolution)->outputs[0];
  const OnnxNode* next = only_reader_of(end, description);
  if (next != nullptr && next->type == "BatchNormalization") {
    end = next->outputs[0];
    next = only_reader_of(end, description);
  }
  while (next != nullptr && commutes_with_quantizing(*next)) next = only_reader_of(next->outputs[0], description);
  if (next != nullptr && is_quantizer(*next)) end = next->outputs[0];

  std::set<std::string> needed{end};
  for (auto node = description.nodes.rbegin(); node != description.nodes.rend(); ++node) {
    if (writes_any(*node, needed)) needed.insert(node->inputs.begin(), node->inputs.end());
    needed.erase("");
  }
  std::vector<size_t> kept;
  for (size_t number = 0; number < convolutions.size(); ++number) {
    if (writes_any(*convolutions[number], needed)) kept.push_back(number);
  }
  const auto is_dropped = [&needed](const OnnxNode& node) { return !writes_any(node, needed); };
  description.nodes.erase(std::remove_if(description.nodes.begin(), description.nodes.end(), is_dropped),
                          description.nodes.end());
  description.declarations.try_emplace(end);
  description.outputs = {end};
  return kept;
}

std::set<std::string> parameter_tensors(const Description& description) {
  const std::set<std::string> needed = needed_tensors(description, 1);
  std::set<std::string> parameters;
  for (auto node = description.nodes.rbegin(); node != description.nodes.rend(); ++node) {
    const Operator* known = find_operator(*node);
    if (!writes_any(*node, needed) || node->type == "Shape") continue;
    const bool gives_parameter = writes_any(*node, parameters);
    for (size_t i = 0; i < node->inputs.size(); ++i) {
      if (node->inputs[i].empty()) continue;
      if (gives_parameter || (known != nullptr && known->takes_parameter(i))) parameters.insert(node->inputs[i]);
    }
  }
  return parameters;
}

}  // namespace minfilt::workbench::graph
