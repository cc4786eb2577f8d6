#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "models/layer/layer.h"

namespace minfilt {

constexpr int kMaxTensorBits = 60;  ///< It limits the values between a network's layers.
constexpr int kMaxOpenWindows = 64;
constexpr int64_t kMaxStreamedValues = int64_t{1} << 24;  ///< It limits one image's values in each tensor.

/// One image's values, laid out by channel, row and column.
struct TensorShape {
  int channels = 1;
  int rows = 1;
  int columns = 1;

  int64_t pixels() const { return int64_t{rows} * columns; }
  int64_t count() const { return channels * pixels(); }

  bool operator==(const TensorShape& other) const {
    return channels == other.channels && rows == other.rows && columns == other.columns;
  }
  bool operator!=(const TensorShape& other) const { return !(*this == other); }
};

/// Pools along one direction. A window of rows and columns takes two of these, one behind the other.
struct PoolWindow {
  enum class Kind { Max, Mean, MeanWithPadding };

  Kind kind = Kind::Max;
  bool is_vertical = false;
  LayerAxis axis;
  int outputs = 1;  ///< It may be one more than the axis has, where ONNX's ceil_mode asks for that.

  int extent() const { return (axis.taps - 1) * axis.dilation + 1; }
  int start_of(int output) const { return output * axis.stride - axis.padding_before; }
  int end_of(int output) const { return start_of(output) + extent() - 1; }

  /// Counts the windows that are open at once, each of which needs an accumulator.
  int open_windows() const { return outputs == 1 ? 1 : (extent() - 1) / axis.stride + 1; }

  /// Counts the steps along the axis. Those beyond its size finish the last windows.
  int steps() const { return axis.size > end_of(outputs - 1) ? axis.size : end_of(outputs - 1) + 1; }

  /// Counts the taps of an output that lie on the input, and with `with_padding` those on its padding too.
  int taps_of(int output, bool with_padding) const;
};

/// One step of a network. Its operands are earlier steps, and the first step is the input.
struct Operation {
  enum class Kind {
    Input,
    Layer,   ///< It brings its operand to the layer's input format, and then convolves.
    Clip,    ///< A ReLU is one, too.
    Add,     ///< It adds two tensors of one shape, exactly.
    Concat,  ///< It joins its operands along `axis`.
    Pool,
    Reshape,  ///< It keeps the order by channel, row and column, as ONNX does.
    Flatten,  ///< It makes channels of all values, in the order of row, column and channel. That is free in hardware.
  };

  Kind kind = Kind::Input;
  std::string name;
  std::vector<int> operands;
  TensorShape shape;

  size_t layer = 0;
  double lowest = -std::numeric_limits<double>::infinity();  ///< This and `highest` are a Clip's bounds.
  double highest = std::numeric_limits<double>::infinity();
  int axis = 0;  ///< It is 0 for the channels, 1 for the rows and 2 for the columns.
  PoolWindow window = {};

  Format format = {};  ///< build_network() sets it.
};

struct NetworkLayer {
  std::shared_ptr<const Layer> layer;
  LayerWeights weights = {};                           ///< Costs and cycles do without them.
  Modes input_modes = {Rounding::Rnd, Overflow::Sat};  ///< These bring its operand to its input format.
};

/// A whole network in fixed point. It fixes every bit, as a netlist does for a filter.
///
///   const Network network = build_network({{Kind::Input, "x", {}, {1, 8, 8}}, {Kind::Layer, "conv", {0}, {4, 6, 6}}},
///                                         {{std::make_shared<Layer>(build_layer(design)), weights}},
///                                         design.tile.input);
struct Network {
  std::vector<Operation> operations;
  std::vector<NetworkLayer> layers;

  const Operation& input() const { return operations.front(); }
  const Operation& output() const { return operations.back(); }
  const Operation& operand(const Operation& operation, size_t index = 0) const {
    return operations[operation.operands[index]];
  }
};

/// Checks the shapes, and derives each operation's format. Only a layer's input and a mean round. Throws Error.
Network build_network(std::vector<Operation> operations, std::vector<NetworkLayer> layers, const Format& input);

namespace detail {

/// A Clip's bounds, as codes of its operand's format.
struct ClipCodes {
  ClipCodes(const Operation& clip, const Format& operand);

  int64_t lowest;
  int64_t highest;
};

/// Says how a mean divides without a multiplier: it adds up its sum shifted down by each 1 of the reciprocal, and
/// drops what falls below `added_bits` more fraction bits. A power of two is therefore exact.
struct MeanDivider {
  explicit MeanDivider(const PoolWindow& window);

  int added_bits = 0;
  bool is_exact = true;
  std::vector<uint64_t> shifts;  ///< By output, with bit k set if the sum times 2^-k is a term.
};

/// Returns the narrowest format with this binary point that holds both codes.
Format format_holding(int64_t lowest, int64_t highest, int fraction);

}  // namespace detail
}  // namespace minfilt
