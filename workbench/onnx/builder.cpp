#include "workbench/onnx/builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "models/fast/weighted_sum.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {

int64_t Value::count_between(size_t first, size_t last) const {
  int64_t product = 1;
  for (size_t axis = first; axis < last; ++axis) product *= shape[axis];
  return product;
}

Value Value::reshaped(Dimensions new_shape) const {
  if (count_values(new_shape, kMaxDescribedValues) != count()) {
    throw Error(fmt::format("a tensor of {} cannot take the shape {}; check the size of the model's input",
                            to_string(shape), to_string(new_shape)));
  }
  return {std::move(new_shape), type, source};
}

int64_t Builder::checked_count(const Dimensions& shape) const {
  return count_values(shape, purpose_ == Purpose::Run ? kMaxTensorValues : kMaxDescribedValues);
}

Value Builder::add(Source source, const Dimensions& shape, ElementType type) {
  if (sources_.size() == kMaxSteps)
    throw Error(fmt::format("the graph needs more than {} steps, which is the limit; give a part of it", kMaxSteps));
  source.count = checked_count(shape);
  source.work = std::max(source.work, 1.0) * static_cast<double>(source.count);
  source.label = label_;
  sources_.push_back(std::move(source));
  return {shape, type, sources_.size() - 1};
}

Value Builder::input(size_t index, const Dimensions& shape, ElementType type) {
  Source source;
  source.kind = Source::Kind::Input;
  source.index = index;
  return add(std::move(source), shape, type);
}

Value Builder::stored(const StoredTensor& tensor) {
  if (!tensor.unusable.empty()) throw Error(tensor.unusable);
  if (!tensor.unreadable.empty() && purpose_ == Purpose::Run) throw Error(tensor.unreadable);
  if (!tensor.unreadable.empty()) return unknown(tensor.shape, tensor.type, label_ + ": " + tensor.unreadable);
  return step({}, tensor.shape, tensor.type,
              [decode = tensor.decode](const double* const*, double* output) { decode(output); });
}

Value Builder::literal(const Dimensions& shape, ElementType type, std::vector<double> values) {
  return step({}, shape, type, [values = std::move(values)](const double* const*, double* output) {
    std::copy(values.begin(), values.end(), output);
  });
}

Value Builder::scalar(double value) {
  return literal({}, kFloat64, {value});
}

Value Builder::unknown(const Dimensions& shape, ElementType type, std::string reason) {
  Source source;
  source.kind = Source::Kind::Constant;
  source.unknown = std::move(reason);
  return add(std::move(source), shape, type);
}

Value Builder::step(const std::vector<Value>& operands, const Dimensions& shape, ElementType type, Kernel kernel,
                    int64_t work) {
  Source source;
  source.kind = Source::Kind::Constant;
  for (const Value& operand : operands) {
    source.operands.push_back(operand.source);
    if (!is_constant(operand)) source.kind = Source::Kind::Step;
  }
  source.kernel = std::move(kernel);
  source.work = static_cast<double>(work);
  return add(std::move(source), shape, type);
}

Value Builder::convolution(PendingLayer layer, const Value& images, const Dimensions& shape, ElementType type) {
  Source source;
  source.kind = Source::Kind::Convolution;
  source.index = layers_.size();
  source.operands = {images.source};
  layer.label = label_;
  layers_.push_back(std::move(layer));
  return add(std::move(source), shape, type);
}

void Builder::reserve_table(int64_t entries) {
  planning_room_ -= static_cast<double>(entries);
  if (planning_room_ >= 0) return;
  throw Error(fmt::format("the graph is too large: planning it takes over {} values", kMaxPlanningValues));
}

std::vector<double> Builder::values_of(const Value& value) {
  if (!is_constant(value)) {
    throw UnknownValues(
        "a shape, an axis or a mode depends on values that are only known in a run; make them constants of the model");
  }
  std::set<size_t> unfolded;
  auto work = static_cast<double>(value.count());
  for (std::vector<size_t> open{value.source}; !open.empty();) {
    const size_t at = open.back();
    open.pop_back();
    const Source& source = sources_[at];
    if (!source.unknown.empty()) throw UnknownValues("it needs values that are not known: " + source.unknown);
    if (source.values.empty() && unfolded.insert(at).second) {
      work += source.work;
      open.insert(open.end(), source.operands.begin(), source.operands.end());
    }
    // The search itself is paid for, so that many failures cannot add up to a long wait.
    if (--planning_room_ < work) {
      throw UnknownValues(fmt::format("a shape depends on too large a tensor: the limit is {} values for all shapes",
                                      kMaxPlanningValues));
    }
  }
  planning_room_ -= work;
  for (const size_t source : unfolded) fold(source);
  const double* values = sources_[value.source].values.data();
  return {values, values + value.count()};
}

std::vector<double> Builder::values_if_known(const Value& value) {
  try {
    return values_of(value);
  } catch (const UnknownValues&) {
    return {};
  }
}

PendingLayer* Builder::layer_of(const Value& value) {
  const Source& source = sources_[value.source];
  return source.kind == Source::Kind::Convolution ? &layers_[source.index] : nullptr;
}

void Builder::note_other_work(const std::string& type) {
  std::vector<std::string>& types = other_work.operators;
  if (std::find(types.begin(), types.end(), type) == types.end()) types.push_back(type);
}

void Builder::note_products(const Value& weights, double multiplications) {
  if (is_constant(weights)) other_work.weights += weights.count();
  other_work.multiplications = to_int64(static_cast<double>(other_work.multiplications) + multiplications);
}

void Builder::fold(size_t source) {
  Source& constant = sources_[source];
  std::vector<const double*> operands;
  operands.reserve(constant.operands.size());
  for (const size_t operand : constant.operands) operands.push_back(sources_[operand].values.data());
  constant.values.resize(constant.count + fast::kRowQuantum);
  try {
    if (constant.count > 0) constant.kernel(operands.data(), constant.values.data());
  } catch (const Error& error) {
    throw Error(constant.label + ": " + error.what());
  }
}

}  // namespace minfilt::workbench::graph
