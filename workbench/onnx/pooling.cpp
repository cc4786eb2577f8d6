#include <fmt/format.h>

#include <algorithm>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"
#include "workbench/onnx/window.h"

namespace minfilt::workbench::graph {
namespace {

Value pool_windows(Call& call, Value result, Pooling pooling) {
  const std::vector<WindowAxis> windows =
      read_windows(call, call.required_list("kernel_shape"), call.flag("ceil_mode"));
  for (size_t i = 0; i < windows.size(); ++i) {
    if (std::max(windows[i].before, windows[i].after) >= windows[i].extent())
      throw Error("a padding is as wide as the kernel, so an output would see no sample; pad less");
    result = pool_axis(call.builder, result, i + 2, windows[i], pooling);
  }
  return result;
}

Value max_pool(Call& call) {
  call.ignore("storage_order");  // It concerns only the indices.
  return pool_windows(call, call.input(0), Pooling::Max);
}

Value average_pool(Call& call) {
  return pool_windows(call, call.float_input(0),
                      call.flag("count_include_pad") ? Pooling::MeanWithPadding : Pooling::Mean);
}

Value pool_globally(Call& call, Pooling pooling) {
  return reduce_axes(call.builder, call.float_input(0), 2, call.input_of_rank(0, 3).rank(), pooling);
}

Value reduce(Call& call, Pooling pooling) {
  const Value& input = call.input(0);
  const bool keeps_axes = call.flag("keepdims", true);
  Dimensions named = call.list("axes", 1).value_or(Dimensions());
  if (!call.flag("noop_with_empty_axes") && named.empty()) named = first_axes(input.rank());
  const std::vector<size_t> axes = resolve_axes(named, input.rank());

  // A mean divides once, at the end, so that one of integers is exact.
  Value result = input;
  Dimensions shape;
  double count = 1;
  for (size_t axis = 0; axis < input.rank(); ++axis) {
    const bool is_reduced = std::count(axes.begin(), axes.end(), axis) > 0;
    if (!is_reduced || keeps_axes) shape.push_back(is_reduced ? 1 : input.shape[axis]);
    if (!is_reduced) continue;
    result = reduce_axes(call.builder, result, axis, axis + 1, pooling == Pooling::Max ? pooling : Pooling::Sum);
    count *= static_cast<double>(input.shape[axis]);
  }
  if (pooling == Pooling::Mean) result = divide(call.builder, result, call.builder.scalar(count));
  return wrap_integers(call.builder, result).reshaped(shape);
}

Value arg_max(Call& call) {
  const Value& input = call.input(0);
  const size_t axis = resolve_axis(call.integer("axis", 0), input.rank());
  const bool prefers_last = call.flag("select_last_index");
  const int64_t outer = input.count_between(0, axis);
  const int64_t size = input.shape[axis];
  const int64_t inner = input.count_between(axis + 1, input.rank());
  if (size == 0) throw Error(fmt::format("axis {} of {} is empty, so it has no maximum", axis, to_string(input.shape)));
  Dimensions shape = input.shape;
  shape[axis] = 1;
  if (!call.flag("keepdims", true)) shape.erase(shape.begin() + static_cast<int64_t>(axis));
  const Kernel kernel = [=](const double* const* in, double* out) {
    for (int64_t line = 0; line < outer * inner; ++line) {
      const double* entries = in[0] + line / inner * size * inner + line % inner;
      int64_t best = 0;
      for (int64_t i = 1; i < size; ++i) {
        const double entry = entries[i * inner];
        if (entry > entries[best * inner] || (prefers_last && entry == entries[best * inner])) best = i;
      }
      out[line] = static_cast<double>(best);
    }
  };
  return call.builder.step({input}, shape, kInt64, kernel, size);
}

}  // namespace

std::vector<Operator> pooling_operators() {
  return {
      {"MaxPool", 1, 1, max_pool},
      {"AveragePool", 1, 1, average_pool},
      {"GlobalMaxPool", 1, 1, [](Call& call) { return pool_globally(call, Pooling::Max); }},
      {"GlobalAveragePool", 1, 1, [](Call& call) { return pool_globally(call, Pooling::Mean); }},
      {"ReduceMax", 1, 2, [](Call& call) { return reduce(call, Pooling::Max); }, {1}},
      {"ReduceMean", 1, 2, [](Call& call) { return reduce(call, Pooling::Mean); }, {1}},
      {"ReduceSum", 1, 2, [](Call& call) { return reduce(call, Pooling::Sum); }, {1}},
      {"ArgMax", 1, 1, arg_max},
  };
}

}  // namespace minfilt::workbench::graph
