#include <algorithm>

#include "models/circuit/layer.h"
#include "models/circuit/layer_parts.h"

namespace minfilt::circuit {
namespace {

constexpr const char* kLoaderComment =
    R"(The loader takes one coefficient a beat, and gathers them into the words of the columns' memories.
Each column in turn takes the kernels of one output channel, and then its bias.)";

/// Finds the codes that each column works on. A *sum* is a column's work on one output channel.
class ColumnCodes {
 public:
  ColumnCodes(const Layer& layer, const detail::LayerCoefficients& coefficients)
      : sums(int64_t{layer.schedule.group_passes()} * layer.schedule.output_passes()),
        columns(layer.schedule.parallel().groups * layer.schedule.parallel().outputs),
        inputs(layer.schedule.input_passes() * layer.schedule.parallel().inputs),
        layer_(layer),
        coefficients_(coefficients) {}

  const int64_t sums;
  const int columns;
  const int inputs;  ///< The input channels of a sum, with the idle ones.

  int64_t coefficient(int64_t sum, int column, int input, size_t index) const {
    const std::optional<int64_t> output = channel(sum, column);
    const int channels = layer_.shape.inputs_of_a_group();
    return output && input < channels
               ? coefficients_.codes[(*output * channels + input) * coefficients_.of_a_kernel + index]
               : 0;
  }

  int64_t bias(int64_t sum, int column) const {
    const std::optional<int64_t> output = channel(sum, column);
    return output ? coefficients_.bias[*output] : 0;
  }

 private:
  std::optional<int64_t> channel(int64_t sum, int column) const {
    const LayerSchedule::Step step = layer_.schedule.step(sum * layer_.schedule.input_passes());
    const int group = step.group + column / layer_.schedule.parallel().outputs;
    const int output = step.output + column % layer_.schedule.parallel().outputs;
    if (group >= layer_.shape.groups || output >= layer_.shape.outputs_of_a_group()) return std::nullopt;
    return group * layer_.shape.outputs_of_a_group() + output;
  }

  const Layer& layer_;
  const detail::LayerCoefficients& coefficients_;
};

}  // namespace

Loader::Loader(const Layer& layer, TopInputs& top)
    : b_(*top.reset.builder), layer_(layer), top_(top), module_(b_.add_module("loader", "loader", kLoaderComment)) {
  int bits = 1;
  for (const Node& node : layer.slice.nodes) {
    if (node.kind == NodeKind::Coefficient) coefficients_.push_back(&node);
    if (node.is_stored()) bits = std::max(bits, node.format.width);
  }
  const detail::LayerCoefficients none;
  const ColumnCodes codes(layer, none);
  const int64_t of_a_sum =
      codes.inputs * static_cast<int64_t>(coefficients_.size()) + (layer.slice.channels->bias ? 1 : 0);
  top.add_coefficient_port(bits, codes.sums * codes.columns * of_a_sum);

  const Builder::Scope scope(b_, module_);
  valid_ = b_.input("coeff_valid", top.coefficient_valid);
  is_loading_ = b_.reg("is_loading");
  weights_wait_ = b_.wire("weights_wait", valid_ || is_loading_);
}

CoefficientWrites no_writes(Builder& b, const Layer& layer) {
  const Parallelism& parallel = layer.schedule.parallel();
  const Net never = b.flag(false);
  CoefficientWrites writes{never, b.flag(false, parallel.groups * parallel.outputs), never, never, {}, never, never,
                           never};
  for (const Node& node : layer.slice.nodes) {
    if (node.kind == NodeKind::Coefficient) writes.kernels.push_back(b.constant(node.format, 0, parallel.inputs));
    if (node.kind == NodeKind::Bias) writes.bias = b.constant(node.format, 0);
  }
  return writes;
}

CoefficientWrites Loader::connect(Net may_load) {
  const Builder::Scope scope(b_, module_);
  const LayerSchedule& schedule = layer_.schedule;
  const Parallelism& parallel = schedule.parallel();
  const std::optional<Format>& bias = layer_.slice.channels->bias;
  const int columns = parallel.groups * parallel.outputs;
  const Net reset = top_.reset;
  CoefficientWrites writes;

  b_.heading("These count the beats. A sum is one output channel for each column.");
  const Counter index(b_, "coeff_index", static_cast<int64_t>(coefficients_.size()));
  const Counter input(b_, "input_channel", parallel.inputs);
  const Counter pass(b_, "input_pass", schedule.input_passes());
  const Counter sum(b_, "sum", schedule.steps_of_a_tile() / schedule.input_passes());
  const Net bias_is_due = bias ? b_.reg("bias_is_due") : b_.flag(false);
  writes.selected = columns > 1 ? b_.reg("selected", kFlag, columns) : b_.flag(true);
  writes.ready = b_.wire("coeff_ready", !reset && may_load);
  const Net takes = b_.wire("takes", valid_ && writes.ready);
  const Net takes_coefficient = b_.wire("takes_coefficient", takes && !bias_is_due);
  writes.stores_kernels = input.count("stores_kernels", index.count("ends_kernel", takes_coefficient, reset), reset);
  const Net ends_kernels = pass.count("ends_kernels", writes.stores_kernels, reset);
  writes.stores_bias = b_.wire("stores_bias", takes && bias_is_due);
  const Net ends_column = bias ? writes.stores_bias : ends_kernels;
  const Net ends_columns = b_.wire("ends_columns", ends_column && b_.lane(writes.selected, columns - 1));
  const Net ends_set = sum.count("ends_set", ends_columns, reset);
  b_.drive(is_loading_, !ends_set, takes, reset);
  if (bias) b_.drive(bias_is_due, ends_kernels, takes, reset);
  if (columns > 1) {
    const Net next = b_.gather({b_.lane(writes.selected, columns - 1), b_.lanes(writes.selected, 0, columns - 1)});
    b_.drive(writes.selected, next, ends_column, reset, b_.gather({b_.flag(true), b_.flag(false, columns - 1)}));
    b_.let_rest(writes.selected);
  }
  Net address = sum.value().constant() ? pass.value() : sum.value();
  if (!sum.value().constant() && !pass.value().constant()) {
    const Net first = b_.reg("first_word_of_sum", unsigned_bits(counter_bits(schedule.steps_of_a_tile() - 1)));
    b_.drive(first, first + schedule.input_passes(), ends_columns, reset || ends_set);
    address = first + pass.value();
  }
  writes.kernels_address = b_.wire("kernels_address", address);
  writes.bias_address = b_.wire("new_bias_address", sum.value());

  b_.heading(
      "Each coefficient of a kernel shifts through its input channels. A word's last goes straight into the memory.");
  const Net data = b_.input("coeff_data", top_.coefficient_data);
  for (const Node* node : coefficients_) {
    const Net arriving = b_.slice(data, 0, node->format);
    const bool is_last = node == coefficients_.back();
    const int lanes = parallel.inputs - (is_last ? 1 : 0);
    Net word = arriving;
    if (lanes > 0) {
      const Net held = b_.reg((is_last ? "held_" : "new_") + node->name, node->format, lanes);
      const Net enable = takes_coefficient && index.value() == static_cast<int64_t>(writes.kernels.size());
      b_.drive(held, lanes == 1 ? arriving : b_.gather({b_.lanes(held, 1, lanes - 1), arriving}), enable);
      b_.let_rest(held);
      word = is_last ? b_.gather({held, arriving}) : held;
    }
    writes.kernels.push_back(is_last ? b_.wire("new_" + node->name, word) : word);
  }
  if (bias) writes.bias = b_.wire("new_bias", b_.slice(data, 0, *bias));
  return writes;
}

std::vector<MemoryContents> memory_contents(const Circuit& circuit, const Layer& layer,
                                            const detail::LayerCoefficients& coefficients, const std::string& prefix) {
  const ColumnCodes codes(layer, coefficients);
  const int parallel = layer.schedule.parallel().inputs;
  const int channels = layer.slice.hardware().channels->outputs;
  std::vector<MemoryContents> all;
  for (int channel = 0; channel < channels; ++channel) {
    const auto memory_of = [&](const char* name) { return circuit.probes.at(prefix + name + memory_suffix(channel)); };
    MemoryContents kernels{memory_of("coefficients"), {}};
    MemoryContents biases{coefficients.bias.empty() ? kNoSignal : memory_of("biases"), {}};
    for (int column = channel; column < codes.columns; column += channels) {
      for (int64_t sum = 0; sum < codes.sums; ++sum) {
        if (biases.memory != kNoSignal) biases.codes.push_back(codes.bias(sum, column));
        for (int first = 0; first < codes.inputs; first += parallel) {
          for (size_t index = 0; index < coefficients.of_a_kernel; ++index) {
            for (int input = first; input < first + parallel; ++input)
              kernels.codes.push_back(codes.coefficient(sum, column, input, index));
          }
        }
      }
    }
    all.push_back(std::move(kernels));
    if (biases.memory != kNoSignal) all.push_back(std::move(biases));
  }
  return all;
}

std::vector<Int128> port_words(const Layer& layer, const detail::LayerCoefficients& coefficients) {
  const ColumnCodes codes(layer, coefficients);
  std::vector<Int128> words;
  for (int64_t sum = 0; sum < codes.sums; ++sum) {
    for (int column = 0; column < codes.columns; ++column) {
      for (int input = 0; input < codes.inputs; ++input) {
        for (size_t index = 0; index < coefficients.of_a_kernel; ++index)
          words.push_back(codes.coefficient(sum, column, input, index));
      }
      if (!coefficients.bias.empty()) words.push_back(codes.bias(sum, column));
    }
  }
  return words;
}

}  // namespace minfilt::circuit
