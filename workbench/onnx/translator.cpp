#include "workbench/onnx/translator.h"

#include <map>
#include <numeric>

#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/model_scales.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/pipeline_tracer.h"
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
        wanted_(needed_tensors(description_, description_.outputs.size())),
        needed_(needed_tensors(description_, 1)),
        ahead_of_convolutions_(needed_tensors(description_, 0)) {
    for (const OnnxNode& node : description_.nodes) {
      for (const std::string& name : node.inputs) ++readers_[name];
    }
    for (const std::string& name : description_.outputs) ++readers_[name];
    if (description_.is_pipeline) tracer_.emplace(builder, readers_);
  }

  Translation run(const std::vector<ModelInput>& inputs, const std::vector<GivenInput>& given) {
    for (size_t i = 0; i < inputs.size(); ++i) {
      const std::string& name = inputs[i].name;
      if (wanted_.count(name) == 0) continue;
      work_on("input " + detail::quote(name), needed_.count(name) > 0,
              [&] { values_[name] = add_input(i, inputs[i], given[i]); });
    }
    for (const auto& stored : description_.initializers) {
      const std::string& name = stored.first;
      if (wanted_.count(name) == 0) continue;
      work_on("tensor " + detail::quote(name), needed_.count(name) > 0,
              [&] { values_[name] = builder_.stored(stored.second); });
    }
    for (const OnnxNode& node : description_.nodes) {
      if (writes_any(node, wanted_)) work_on(label_of(node), writes_any(node, needed_), [&] { add_node(node); });
      if (!has_lost_a_convolution_) continue;
      refuse_unsupported(description_);
      throw Error(first_unknown_);
    }
    for (const std::string& name : description_.outputs) result_.outputs.push_back(value_named(name));
    if (tracer_) result_.operations = std::move(*tracer_).finish(result_.outputs.front());
    return std::move(result_);
  }

 private:
  std::optional<Value> value_named(const std::string& name) const {
    const auto found = values_.find(name);
    return found == values_.end() ? std::nullopt : std::optional(found->second);
  }

  /// What only a later output needs may fail, and the rest of the model still runs.
  void work_on(std::string label, bool is_needed, const std::function<void()>& work) {
    label_ = std::move(label);
    builder_.set_label(label_);
    try {
      work();
    } catch (const Error& error) {
      if (is_needed) throw Error(label_ + ": " + error.what());
      skip(error.what());
    }
  }

  void skip(const std::string& reason) {
    if (result_.first_skipped.empty()) result_.first_skipped = label_ + ": " + reason;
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
    Value images = builder_.input(index, given.shape, input.type);
    if (tracer_) tracer_->add_input(input.name, images);
    return images;
  }

  void add_node(const OnnxNode& node) {
    OptionalValues inputs;
    bool knows_inputs = true;
    for (const std::string& name : node.inputs) {
      inputs.push_back(value_named(name));
      knows_inputs = knows_inputs && (name.empty() || inputs.back());
    }
    if (!knows_inputs && purpose_ == Purpose::Run) return;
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
  }

  OptionalValues call_operator(const OnnxNode& node, OptionalValues inputs) {
    const Operator& known = *find_operator(node);
    if (inputs.size() < known.least_inputs || inputs.size() > known.most_inputs) {
      const bool has_too_few = inputs.size() < known.least_inputs;
      throw Error(fmt::format("it has {} inputs, and takes at {} {}; export the model again", inputs.size(),
                              has_too_few ? "least" : "most", has_too_few ? known.least_inputs : known.most_inputs));
    }
    for (size_t i = 0; is_channels_last(node) && i < (is_convolution(node) ? 2 : 1); ++i) {
      if (std::optional<Value>& input = inputs[i]) input = with_channels_first(*input);
    }
    Call call(builder_, node, description_.opset, inputs);
    call.is_only_reader = !inputs.empty() && readers_[node.inputs[0]] == 1 && conv_outputs_.count(node.inputs[0]) > 0;
    const size_t earlier_sources = builder_.sources().size();
    const Value result = tracer_ ? tracer_->translate(call, known) : known.translate(call);
    call.refuse_unknown_attributes();
    if (node.type == "Conv" || (tracer_ && tracer_->gives_layer_outputs(node))) conv_outputs_.insert(node.outputs[0]);
    scales_.follow(call, result, readers_[node.outputs[0]]);
    if (result.source >= earlier_sources && !builder_.is_constant(result) && !is_convolution(node))
      builder_.note_other_work(node.type);

    OptionalValues outputs{is_channels_last(node) ? with_channels_last(result) : result};
    outputs.insert(outputs.end(), call.later_outputs.begin(), call.later_outputs.end());
    outputs.resize(node.outputs.size());
    for (size_t i = 0; i < outputs.size(); ++i) {
      if (outputs[i] || wanted_.count(node.outputs[i]) == 0) continue;
      const std::string reason = fmt::format("its output number {}, {}, is not supported; export the model without it",
                                             i + 1, detail::quote(node.outputs[i]));
      if (needed_.count(node.outputs[i]) > 0) throw Error(reason);
      skip(reason);
    }
    return outputs;
  }

  Value with_axis_moved(const Value& input, size_t from, size_t to) {
    std::vector<size_t> order(input.rank());
    std::iota(order.begin(), order.end(), 0);
    order.erase(order.begin() + static_cast<ptrdiff_t>(from));
    order.insert(order.begin() + static_cast<ptrdiff_t>(to), from);
    return transpose(builder_, input, order);
  }

  /// It undoes a move and makes no second one, so that a BatchNormalization still finds the Conv ahead of it.
  Value with_channels_first(const Value& input) {
    const auto known = moved_.find({input.source, input.shape});
    if (known != moved_.end()) return known->second;
    return input.rank() < 3 ? input : with_axis_moved(input, input.rank() - 1, 1);
  }

  Value with_channels_last(const Value& input) {
    Value moved = input.rank() < 3 ? input : with_axis_moved(input, 1, input.rank() - 1);
    moved_[{moved.source, moved.shape}] = input;
    return moved;
  }

  const Description& description_;
  Purpose purpose_;
  Builder& builder_;
  ShapeFinder finder_;
  ScaleTracker scales_;
  std::optional<PipelineTracer> tracer_;
  std::set<std::string> wanted_;
  std::set<std::string> needed_;  ///< The part of `wanted_` that the first output and the convolutions depend on.
  std::set<std::string> ahead_of_convolutions_;
  std::map<std::string, size_t> readers_;
  std::set<std::string> conv_outputs_;
  std::map<std::pair<size_t, Dimensions>, Value> moved_;
  Translation result_;
  std::map<std::string, Value> values_;
  std::string label_;
  std::string first_unknown_;  ///< The reason why a supported node ahead of a convolution has no shape.
  bool has_lost_a_convolution_ = false;
};

}  // namespace

Translation translate(const OnnxFile& file, const std::vector<ModelInput>& inputs, const std::vector<GivenInput>& given,
                      Purpose purpose, Builder& builder) {
  return Translator(file, given, purpose, builder).run(inputs, given);
}

}  // namespace minfilt::workbench::graph
