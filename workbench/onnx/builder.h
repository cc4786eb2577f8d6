#pragma once

#include <functional>
#include <string>
#include <vector>

#include "models/numeric/error.h"
#include "workbench/onnx/description.h"
#include "workbench/onnx/model.h"

namespace minfilt::workbench::graph {

constexpr size_t kMaxSteps = 1 << 18;
constexpr int64_t kMaxPlanningValues = 1 << 23;  ///< It limits the constants and tables needed to fix shapes.

/// A tensor of the graph. Several may give different shapes to one source.
struct Value {
  Dimensions shape;
  ElementType type;
  size_t source = 0;

  size_t rank() const { return shape.size(); }
  int64_t count() const { return count_between(0, rank()); }

  /// Returns the product of the sizes from axis `first` up to, but not including, `last`.
  int64_t count_between(size_t first, size_t last) const;

  /// Throws Error if the number of values would change.
  Value reshaped(Dimensions new_shape) const;
};

/// A kernel may read and write fast::kRowQuantum entries past each tensor's end. It never gets an empty output.
using Kernel = std::function<void(const double* const* operands, double* output)>;

/// The producer of a tensor's values. Its operands are earlier sources.
struct Source {
  enum class Kind { Input, Constant, Step, Convolution };

  Kind kind = Kind::Step;
  int64_t count = 0;
  double work = 0;  ///< A rough count of its arithmetic operations.
  std::vector<size_t> operands;
  Kernel kernel;
  size_t index = 0;            ///< The index of the input or the layer.
  std::string label;           ///< The name of its node or tensor, for messages.
  std::string unknown;         ///< The reason why this constant's values cannot be had, if any.
  std::vector<double> values;  ///< A constant's values, once it has been folded.
};

/// A convolution whose weights are yet to be folded.
struct PendingLayer {
  Convolution convolution;
  std::string label;
  Value weights;
  Value bias;
  std::optional<Value> factors = {};  ///< Each output channel's weights are yet to be multiplied by one of these.
};

/// Reports that values are needed to fix a shape, and cannot be had.
class UnknownValues : public Error {
 public:
  using Error::Error;
};

/// Collects the steps of a graph. It computes only the constants that are asked for, so that a model is checked and
/// measured in full before anything large is allocated.
class Builder {
 public:
  explicit Builder(Purpose purpose) : purpose_(purpose) {}

  /// Labels the sources that are added from now on.
  void set_label(std::string label) { label_ = std::move(label); }

  Value input(size_t index, const Dimensions& shape, ElementType type);
  Value stored(const StoredTensor& tensor);
  Value literal(const Dimensions& shape, ElementType type, std::vector<double> values);
  Value scalar(double value);

  /// Adds a constant that has only a shape.
  Value unknown(const Dimensions& shape, ElementType type, std::string reason);

  /// Adds a step, which is a constant if all its operands are. `work` is for each value of the output.
  Value step(const std::vector<Value>& operands, const Dimensions& shape, ElementType type, Kernel kernel,
             int64_t work = 1);

  /// Adds a convolution. It is never a constant, since the Evaluator's caller computes it.
  Value convolution(PendingLayer layer, const Value& images, const Dimensions& shape, ElementType type);

  /// Throws Error if a tensor of this shape would be too large.
  int64_t checked_count(const Dimensions& shape) const;

  /// Throws Error unless there is room for a table of this many entries.
  void reserve_table(int64_t entries);

  bool is_constant(const Value& value) const { return sources_[value.source].kind == Source::Kind::Constant; }

  /// Folds a small constant now. Throws UnknownValues.
  std::vector<double> values_of(const Value& value);

  /// Does the same, but returns no values where that would throw.
  std::vector<double> values_if_known(const Value& value);

  /// Returns the layer whose output this is, or null.
  PendingLayer* layer_of(const Value& value);

  /// Records an operator that no datapath computes, and any products of weights in it.
  void note_other_work(const std::string& type);
  void note_products(const Value& weights, double multiplications);
  OtherWork other_work;

  std::vector<Source>& sources() { return sources_; }
  std::vector<PendingLayer>& layers() { return layers_; }

  /// Computes a constant whose operands have their values.
  void fold(size_t source);

 private:
  Value add(Source source, const Dimensions& shape, ElementType type);

  Purpose purpose_;
  std::string label_;
  std::vector<Source> sources_;
  std::vector<PendingLayer> layers_;
  double planning_room_ = kMaxPlanningValues;
};

}  // namespace minfilt::workbench::graph
