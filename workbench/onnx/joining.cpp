#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"

namespace minfilt::workbench::graph {
namespace {

Value concat(Call& call) {
  const Value& first = call.input(0);
  const size_t axis = resolve_axis(call.opset < 4 ? call.integer("axis", 1) : call.integer("axis"), first.rank());
  Dimensions shape = first.shape;
  shape[axis] = 0;
  std::vector<Value> pieces;
  Dimensions lengths;
  for (size_t i = 0; i < call.input_count(); ++i) {
    const Value& piece = call.matching_input(i);
    Dimensions expected = first.shape;
    if (piece.rank() == first.rank()) expected[axis] = piece.shape[axis];
    if (piece.shape != expected) {
      throw Error(fmt::format("{} and {} cannot be joined along axis {}; check the size of the model's input",
                              to_string(first.shape), to_string(piece.shape), axis));
    }
    shape[axis] += piece.shape[axis];
    call.builder.checked_count(shape);
    if (piece.count() == 0) continue;
    pieces.push_back(piece);
    lengths.push_back(piece.count_between(axis, piece.rank()));
  }
  const int64_t outer = first.count_between(0, axis);
  return call.builder.step(pieces, shape, first.type, [outer, lengths](const double* const* in, double* out) {
    for (int64_t block = 0; block < outer; ++block) {
      for (size_t i = 0; i < lengths.size(); ++i) out = std::copy_n(in[i] + block * lengths[i], lengths[i], out);
    }
  });
}

/// Returns the entry that a place outside an axis repeats.
using Border = int64_t (*)(int64_t place, int64_t size);

int64_t nearest_entry(int64_t place, int64_t size) {
  return place < 0 ? 0 : size - 1;
}
int64_t wrapped_entry(int64_t place, int64_t size) {
  return (place % size + size) % size;
}
int64_t mirrored_entry(int64_t place, int64_t size) {
  if (size == 1) return 0;
  const int64_t period = 2 * (size - 1);
  const int64_t phase = wrapped_entry(place, period);
  return std::min(phase, period - phase);
}

/// Without a `border`, the new entries hold `filling`.
Value pad_axis(Builder& builder, const Value& input, size_t axis, int64_t before, int64_t after, Border border,
               const Value& filling) {
  const int64_t outer = input.count_between(0, axis);
  const int64_t size = input.shape[axis];
  const int64_t inner = input.count_between(axis + 1, input.rank());
  if (border != nullptr && size == 0) throw Error("an empty axis has nothing to repeat; pad it with a constant");
  Dimensions shape = input.shape;
  shape[axis] += before + after;
  return builder.step({input, filling}, shape, input.type, [=](const double* const* in, double* out) {
    for (int64_t block = 0; block < outer; ++block) {
      const double* entries = in[0] + block * size * inner;
      const auto extend = [&](int64_t place) {
        out = border == nullptr ? std::fill_n(out, inner, *in[1])
                                : std::copy_n(entries + border(place, size) * inner, inner, out);
      };
      for (int64_t place = -before; place < 0; ++place) extend(place);
      out = std::copy_n(entries, size * inner, out);
      for (int64_t place = size; place < size + after; ++place) extend(place);
    }
  });
}

Value pad(Call& call) {
  Value result = call.input(0);
  const std::string mode = call.choice("mode", {"constant", "edge", "reflect", "wrap"});
  const Border border = mode == "edge"      ? nearest_entry
                        : mode == "reflect" ? mirrored_entry
                        : mode == "wrap"    ? wrapped_entry
                                            : nullptr;
  const Value filling = call.has(2) ? call.single_input(2) : call.builder.scalar(call.real("value", 0));
  const Dimensions pads = call.required_list(call.opset < 2 ? "paddings" : "pads", 1);
  const std::vector<size_t> axes =
      resolve_axes(call.list("axes", 3).value_or(first_axes(result.rank())), result.rank());
  if (pads.size() != 2 * axes.size())
    throw Error(fmt::format("it has {} pads for {} axes, and needs two for each", pads.size(), axes.size()));
  for (size_t i = 0; i < axes.size(); ++i) {
    const int64_t cut_before = std::max<int64_t>(-pads[i], 0);
    const int64_t cut_after = std::max<int64_t>(-pads[axes.size() + i], 0);
    const int64_t kept = result.shape[axes[i]] - cut_before - cut_after;
    if (kept < 0) throw Error(fmt::format("its pads cut more from {} than there is", to_string(result.shape)));
    result = slice(call.builder, result, axes[i], cut_before, kept);
    const int64_t before = pads[i] + cut_before;
    const int64_t after = pads[axes.size() + i] + cut_after;
    if (before + after > 0) result = pad_axis(call.builder, result, axes[i], before, after, border, filling);
  }
  return result;
}

}  // namespace

std::vector<Operator> joining_operators() {
  return {{"Concat", 1, kAnyNumber, concat}, {"Pad", 1, 4, pad, {1, 3}}};
}

}  // namespace minfilt::workbench::graph
