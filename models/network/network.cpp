#include "models/network/network.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "models/numeric/error.h"
#include "models/numeric/quantizer.h"

namespace minfilt {
namespace {

using OperationKind = Operation::Kind;

constexpr const char* kNarrowerOutputs = "give the layers ahead of it an --output-format, such as 24";

void require_fit(bool holds) {
  if (!holds) throw Error("its shape does not fit its operands'");
}

/// Returns the narrowest format that holds every value of both.
Format format_holding_both(const Format& one, const Format& other) {
  const int fraction = std::max(one.fraction, other.fraction);
  const bool is_signed = one.is_signed || other.is_signed;
  const auto integer_bits = [is_signed](const Format& format) {
    return (is_signed ? format.signed_width() : format.width) - format.fraction;
  };
  return {std::max(integer_bits(one), integer_bits(other)) + fraction, fraction, is_signed};
}

Format layer_format(const Operation& operation, const Operation& operand, const Layer& layer) {
  const LayerShape& shape = layer.shape;
  require_fit(operand.shape == TensorShape{shape.input_channels, shape.down.size, shape.across.size} &&
              operation.shape == TensorShape{shape.output_channels, shape.down.outputs(), shape.across.outputs()});
  if (detail::quantizer_bits(operand.format, layer.slice.design.input) > 64) {
    throw Error("its input format " + to_string(layer.slice.design.input) + " lies too far from the " +
                to_string(operand.format) + " that reaches it; give a bare width, or " + kNarrowerOutputs);
  }
  if (layer.slice.output_format.width <= kMaxTensorBits) return layer.slice.output_format;
  throw Error("its outputs have " + std::to_string(layer.slice.output_format.width) +
              " bits, and in a pipeline the limit is " + std::to_string(kMaxTensorBits) +
              "; give an --output-format, such as 24");
}

Format pool_format(const Operation& operation, const Operation& operand) {
  const PoolWindow& window = operation.window;
  TensorShape shape = operand.shape;
  int& side = window.is_vertical ? shape.rows : shape.columns;
  require_fit(std::exchange(side, window.outputs) == window.axis.size && shape == operation.shape);
  require_fit(window.axis.taps > 0 && window.axis.stride > 0 && window.axis.dilation > 0);
  detail::check_between("the number of its windows that overlap", window.open_windows(), 1, kMaxOpenWindows);
  for (int output = 0; output < window.outputs; ++output) {
    if (window.taps_of(output, false) == 0) throw Error("one of its windows sees only padding; pad less");
  }
  if (window.kind == PoolWindow::Kind::Max) return operand.format;
  // Terms that are rounded down can take a negative mean just below the lowest value.
  const detail::MeanDivider divider(window);
  const Format& from = operand.format;
  return {from.width + divider.added_bits + (from.is_signed && !divider.is_exact ? 1 : 0),
          from.fraction + divider.added_bits, from.is_signed};
}

Format concat_format(const Operation& operation, const Network& network) {
  require_fit(operation.axis >= 0 && operation.axis <= 2);
  constexpr std::array kSides{&TensorShape::channels, &TensorShape::rows, &TensorShape::columns};
  const auto side = kSides.at(operation.axis);
  Format format = network.operand(operation).format;
  int64_t length = 0;
  for (const int index : operation.operands) {
    TensorShape shape = network.operations[index].shape;
    length += std::exchange(shape.*side, operation.shape.*side);
    require_fit(shape == operation.shape);
    format = format_holding_both(format, network.operations[index].format);
  }
  require_fit(length == operation.shape.*side);
  return format;
}

Format format_of(const Operation& operation, const Network& network) {
  const size_t operands = operation.kind == OperationKind::Add ? 2 : 1;
  require_fit(operation.operands.size() == operands ||
              (operation.kind == OperationKind::Concat && !operation.operands.empty()));
  const Operation& operand = network.operand(operation);
  switch (operation.kind) {
    case OperationKind::Input: throw Error("a network has only one input");
    case OperationKind::Layer:
      require_fit(operation.layer < network.layers.size());
      return layer_format(operation, operand, *network.layers[operation.layer].layer);
    case OperationKind::Clip: {
      require_fit(operation.shape == operand.shape);
      const detail::ClipCodes codes(operation, operand.format);
      return detail::format_holding(codes.lowest, codes.highest, operand.format.fraction);
    }
    case OperationKind::Add: {
      require_fit(operation.shape == operand.shape && operation.shape == network.operand(operation, 1).shape);
      const Format both = format_holding_both(operand.format, network.operand(operation, 1).format);
      return {both.width + 1, both.fraction, both.is_signed};
    }
    case OperationKind::Concat: return concat_format(operation, network);
    case OperationKind::Pool: return pool_format(operation, operand);
    case OperationKind::Flatten: require_fit(operation.shape.pixels() == 1); break;
    case OperationKind::Reshape: break;
  }
  require_fit(operation.shape.count() == operand.shape.count());
  return operand.format;
}

}  // namespace

int PoolWindow::taps_of(int output, bool with_padding) const {
  const auto taps_below = [&](int place) {
    return std::clamp((place - start_of(output) + axis.dilation - 1) / axis.dilation, 0, axis.taps);
  };
  return with_padding ? taps_below(axis.size + axis.padding_after) : taps_below(axis.size) - taps_below(0);
}

Network build_network(std::vector<Operation> operations, std::vector<NetworkLayer> layers, const Format& input) {
  Network network{std::move(operations), std::move(layers)};
  if (network.operations.empty() || network.input().kind != OperationKind::Input)
    throw Error("a network begins with its input");
  detail::check_named_format("input", input, {}, kMaxSampleBits);
  std::vector<bool> is_read(network.operations.size());
  for (size_t index = 0; index < network.operations.size(); ++index) {
    Operation& operation = network.operations[index];
    try {
      detail::check_between("the number of its values", operation.shape.count(), 1, kMaxStreamedValues);
      for (const int operand : operation.operands) {
        detail::check_between("an operand's number", operand, 0, static_cast<int64_t>(index) - 1);
        is_read[operand] = true;
      }
      operation.format = index == 0 ? input : format_of(operation, network);
      if (operation.format.width > kMaxTensorBits) {
        throw Error("its values would need " + std::to_string(operation.format.width) + " bits, and the limit is " +
                    std::to_string(kMaxTensorBits) + "; " + kNarrowerOutputs);
      }
    } catch (const Error& error) {
      throw Error(detail::quote(operation.name) + ": " + error.what());
    }
  }
  const size_t unread = std::find(is_read.begin(), is_read.end(), false) - is_read.begin();
  if (unread + 1 == is_read.size()) return network;
  throw Error(detail::quote(network.operations[unread].name) + ": the output does not depend on it; remove it");
}

detail::ClipCodes::ClipCodes(const Operation& clip, const Format& operand) {
  const auto code_of = [&operand](double value) {
    const double code = std::round(std::clamp(std::ldexp(value, operand.fraction), -0x1p62, 0x1p62));
    return std::clamp(static_cast<int64_t>(code), lowest_code(operand), highest_code(operand));
  };
  highest = code_of(clip.highest);
  lowest = std::min(code_of(clip.lowest), highest);
}

detail::MeanDivider::MeanDivider(const PoolWindow& window) {
  constexpr int kGuardBits = 6;
  constexpr int kSignificantBits = 16;
  int most = 1;
  for (int output = 0; output < window.outputs; ++output) {
    const int count = window.taps_of(output, window.kind == PoolWindow::Kind::MeanWithPadding);
    most = std::max(most, count);
    is_exact = is_exact && (count & (count - 1)) == 0;
    uint64_t& terms = shifts.emplace_back();
    for (int64_t shift = 0, rest = 1; shift < bit_length(count - 1) + kSignificantBits; ++shift, rest *= 2) {
      if (rest < count) continue;
      terms |= uint64_t{1} << shift;
      rest -= count;
    }
  }
  added_bits = is_exact ? bit_length(most - 1) : kGuardBits;
}

Format detail::format_holding(int64_t lowest, int64_t highest, int fraction) {
  const int bits = std::max(bit_length(std::max<int64_t>(highest, 1)), lowest < 0 ? bit_length(~lowest) : 0);
  return {bits + (lowest < 0 ? 1 : 0), fraction, lowest < 0};
}

}  // namespace minfilt
