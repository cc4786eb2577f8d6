#include "workbench/onnx/translator.h"

#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/operators.h"
#include "workbench/onnx/shape_finder.h"
#include "workbench/onnx/topology.h"

namespace minfilt::workbench::graph {
namespace {

using OptionalValues = std::vector<std::optional<Value>>;

class Translator {
 public:
  Translator(const OnnxFile& file, const std::vector<GivenInput>& given, Purpose purpose, Builder& builder)
      : description_(file.description),
        purpose_(purpose),
        builder_(builder),
        finder_(file, given, builder),
        needed_(needed_tensors(description_, true)),
        ahead_of_convolutions_(needed_tensors(description_, false)) {
    for (const OnnxNode& node : description_.nodes) {
      if (node.type == "Conv") conv_readers_[node.outputs[0]] = 0;
      for (const std::string& name : node.inputs) count_reader(name);
    }
    for (const std::string& name : description_.outputs) count_reader(name);
  }

  std::optional<Value> run(const std::vector<ModelInput>& inputs, const std::vector<GivenInput>& given) {
    try {
      for (size_t i = 0; i < inputs.size(); ++i) {
        if (needed_.count(inputs[i].name) == 0) continue;
        work_on("input " + detail::quote(inputs[i].name));
        values_[inputs[i].name] = add_input(i, inputs[i], given[i]);
      }
      for (const auto& [name, tensor] : description_.initializers) {
        if (needed_.count(name) == 0) continue;
        work_on("tensor " + detail::quote(name));
        values_[name] = builder_.stored(tensor);
      }
      for (const OnnxNode& node : description_.nodes) {
        if (!writes_any(node, needed_)) continue;
        work_on(label_of(node));
        if (!add_node(node)) break;
      }
    } catch (const Error& error) {
      throw Error(label_ + ": " + error.what());
    }
    if (has_lost_a_convolution_) {
      refuse_unsupported(description_);
      throw Error(first_unknown_);
    }
    const auto output = values_.find(description_.outputs[0]);
    return output == values_.end() ? std::nullopt : std::optional(output->second);
  }

 private:
  void count_reader(const std::string& name) {
    if (const auto found = conv_readers_.find(name); found != conv_readers_.end()) ++found->second;
  }

  void work_on(std::string label) {
    label_ = std::move(label);
    builder_.set_label(label_);
  }

  Value add_input(size_t index, const ModelInput& input, const GivenInput& given) {
    if (!description_.declarations.at(input.name).type)
      throw Error("its type is not supported; use a tensor of floats or integers");
    const int64_t count = builder_.checked_count(given.shape);
    if (given.constant) {
      const std::vector<double>* values = &*given.constant;
      if (static_cast<int64_t>(values->size()) != count)
        throw Error(fmt::format("it was given {} values for a shape of {}", values->size(), to_string(given.shape)));
      return builder_.step({}, given.shape, input.type, [values](const double* const*, double* out) {
        std::copy(values->begin(), values->end(), out);
      });
    }
    if (purpose_ != Purpose::Run && input.is_parameter)
      return builder_.unknown(given.shape, input.type, label_ + " was given none; give its values");
    return builder_.input(index, given.shape, input.type);
  }

  /// Returns false for a convolution whose shape cannot be found.
  bool add_node(const OnnxNode& node) {
    OptionalValues inputs;
    bool knows_inputs = true;
    for (const std::string& name : node.inputs) {
      const auto found = values_.find(name);
      inputs.push_back(found == values_.end() ? std::nullopt : std::optional(found->second));
      knows_inputs = knows_inputs && (name.empty() || inputs.back());
    }
    const bool matters = writes_any(node, ahead_of_convolutions_);
    OptionalValues outputs;
    if (is_supported(node, description_)) {
      try {
        if (knows_inputs) outputs = call_operator(node, inputs);
      } catch (const UnknownValues& error) {
        if (purpose_ == Purpose::Run) throw;
        if (matters && first_unknown_.empty()) first_unknown_ = label_ + ": " + error.what();
      }
      has_lost_a_convolution_ = outputs.empty() && is_convolution(node);
    }
    if (outputs.empty()) outputs = finder_.outputs_of(node, knows_inputs && matters ? &inputs : nullptr);
    for (size_t i = 0; i < node.outputs.size(); ++i) {
      const std::optional<Value>& output = outputs[i];
      if (output && !node.outputs[i].empty()) values_[node.outputs[i]] = *output;
    }
    return !has_lost_a_convolution_;
  }

  OptionalValues call_operator(const OnnxNode& node, const OptionalValues& inputs) {
    const Operator& known = *find_operator(node);
    if (inputs.size() < known.least_inputs || inputs.size() > known.most_inputs) {
      const bool has_too_few = inputs.size() < known.least_inputs;
      throw Error(fmt::format("it has {} inputs, and takes at {} {}; export the model again", inputs.size(),
                              has_too_few ? "least" : "most", has_too_few ? known.least_inputs : known.most_inputs));
    }
    Call call(builder_, node, description_.opset, inputs);
    const auto readers = inputs.empty() ? conv_readers_.end() : conv_readers_.find(node.inputs[0]);
    call.is_only_reader = readers != conv_readers_.end() && readers->second == 1;
    OptionalValues outputs{known.translate(call)};
    call.refuse_unknown_attributes();
    outputs.insert(outputs.end(), call.later_outputs.begin(), call.later_outputs.end());
    outputs.resize(node.outputs.size());
    for (size_t i = 0; i < outputs.size(); ++i) {
      if (outputs[i] || needed_.count(node.outputs[i]) == 0) continue;
      throw Error(fmt::format("its output number {}, {}, is not supported; export the model without it", i + 1,
                              detail::quote(node.outputs[i])));
    }
    return outputs;
  }

  const Description& description_;
  Purpose purpose_;
  Builder& builder_;
  ShapeFinder finder_;
  std::set<std::string> needed_;
  std::set<std::string> ahead_of_convolutions_;
  std::map<std::string, size_t> conv_readers_;  ///< The number of readers of each Conv's output.
  std::map<std::string, Value> values_;
  std::string label_;
  std::string first_unknown_;  ///< The reason why a supported node ahead of a convolution has no shape.
  bool has_lost_a_convolution_ = false;
};

}  // namespace

std::optional<Value> translate(const OnnxFile& file, const std::vector<ModelInput>& inputs,
                               const std::vector<GivenInput>& given, Purpose purpose, Builder& builder) {
  return Translator(file, given, purpose, builder).run(inputs, given);
}

}  // namespace minfilt::workbench::graph
