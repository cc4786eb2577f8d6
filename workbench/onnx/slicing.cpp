#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

Value slice_between(Builder& builder, const Value& input, size_t axis, int64_t start, int64_t end, int64_t step) {
  if (step == 0) throw Error("a step is 0; export the model again");
  const int64_t size = input.shape[axis];
  if (size == 0) return input;
  const int64_t back = step < 0 ? 1 : 0;
  start = std::clamp<int64_t>(start < 0 ? start + size : start, 0, size - back);
  end = std::clamp<int64_t>(end < 0 ? end + size : end, -back, size - back);
  const int64_t distance = step < 0 ? start - end : end - start;
  return slice(builder, input, axis, start, distance <= 0 ? 0 : (distance - 1) / std::abs(step) + 1, step);
}

Value slice_node(Call& call) {
  Value result = call.input(0);
  const Dimensions starts = call.required_list("starts", 1);
  const Dimensions ends = call.required_list("ends", 2);
  const std::vector<size_t> axes =
      resolve_axes(call.list("axes", 3).value_or(first_axes(starts.size())), result.rank());
  const Dimensions steps = call.list("steps", 4).value_or(Dimensions(starts.size(), 1));
  if (ends.size() != starts.size() || axes.size() != starts.size() || steps.size() != starts.size())
    throw Error("its starts, ends, axes and steps differ in number; export the model again");
  for (size_t i = 0; i < axes.size(); ++i)
    result = slice_between(call.builder, result, axes[i], starts[i], ends[i], steps[i]);
  return result;
}

Value split_node(Call& call) {
  const Value& input = call.input(0);
  const size_t axis = resolve_axis(call.integer("axis", 0), input.rank());
  const int64_t size = input.shape[axis];
  const auto parts = static_cast<int64_t>(call.node.outputs.size());
  Dimensions even(parts, (size + parts - 1) / parts);
  if (call.opset >= 18) even.back() = size - even[0] * (parts - 1);
  const Dimensions sizes = call.list("split", 1).value_or(even);

  std::vector<Value> pieces;
  int64_t first = 0;
  for (const int64_t count : sizes) {
    if (count < 0 || count > size - first) break;
    pieces.push_back(slice(call.builder, input, axis, first, count));
    first += count;
  }
  if (first != size || pieces.size() != sizes.size() || pieces.size() != even.size() ||
      call.integer("num_outputs", parts) != parts) {
    throw Error(
        fmt::format("its sizes do not cut axis {} of {} into its {} outputs; check the size of the model's input", axis,
                    to_string(input.shape), parts));
  }
  call.later_outputs.assign(pieces.begin() + 1, pieces.end());
  return pieces[0];
}

Value gather(Call& call) {
  const Value& input = call.input(0);
  const Value& indices = call.input(1);
  if (!indices.type.is_integer()) throw Error("its indices must be integers; export the model again");
  const size_t axis = resolve_axis(call.integer("axis", 0), input.rank());
  Dimensions shape = input.shape;
  shape.insert(shape.erase(shape.begin() + static_cast<int64_t>(axis)), indices.shape.begin(), indices.shape.end());
  const int64_t outer = input.count_between(0, axis);
  const int64_t size = input.shape[axis];
  const int64_t inner = input.count_between(axis + 1, input.rank());
  const int64_t picks = indices.count();
  return call.builder.step({input, indices}, shape, input.type, [=](const double* const* in, double* out) {
    for (int64_t block = 0; block < outer; ++block) {
      for (int64_t pick = 0; pick < picks; ++pick) {
        const int64_t index = to_int64(in[1][pick]);
        if (index < -size || index >= size) throw Error(fmt::format("index {} is outside an axis of {}", index, size));
        out = std::copy_n(in[0] + (block * size + (index < 0 ? index + size : index)) * inner, inner, out);
      }
    }
  });
}

}  // namespace

std::vector<Operator> slicing_operators() {
  return {{"Slice", 1, 5, slice_node, {1, 2, 3, 4}}, {"Split", 1, 2, split_node, {1}}, {"Gather", 2, 2, gather}};
}

}  // namespace minfilt::workbench::graph
