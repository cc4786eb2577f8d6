#include "workbench/onnx/window.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace minfilt::workbench::graph {
namespace {

void check_sides(const std::string& name, const Dimensions& numbers, size_t count, int64_t least) {
  if (numbers.size() != count)
    throw Error(fmt::format("'{}' has {} entries, and the rank of its input asks for {}", name, numbers.size(), count));
  for (const int64_t number : numbers) {
    if (number < least || number > kMaxLayerSide)
      throw Error(fmt::format("'{}' holds {}, and must lie between {} and {}", name, number, least, kMaxLayerSide));
  }
}

Dimensions read_sides(Call& call, const std::string& name, size_t count, int64_t least) {
  Dimensions numbers = call.list(name).value_or(Dimensions(count, least));
  check_sides(name, numbers, count, least);
  return numbers;
}

void pad_automatically(const std::string& mode, WindowAxis& window) {
  const int64_t outputs = (window.size + window.stride - 1) / window.stride;
  const int64_t total =
      mode == "VALID" ? 0 : std::max<int64_t>((outputs - 1) * window.stride + window.extent() - window.size, 0);
  // SAME_UPPER puts the odd one at the end.
  const int64_t before = mode == "SAME_UPPER" ? total / 2 : total - total / 2;
  if (window.before + window.after > 0 && (window.before != before || window.after != total - before))
    throw Error("its 'pads' contradict its 'auto_pad'; keep one of them");
  window.before = before;
  window.after = total - before;
}

int64_t count_outputs(const WindowAxis& window, bool rounds_up) {
  const int64_t padded = window.before + window.size + window.after;
  const int64_t travel = padded - window.extent() + (rounds_up ? window.stride - 1 : 0);
  if (travel < 0) {
    throw Error(fmt::format("the kernel covers {} samples, and the padded input has only {}; give a larger input",
                            window.extent(), padded));
  }
  const int64_t last = travel / window.stride;
  const bool starts_behind_the_input = rounds_up && last * window.stride >= window.before + window.size;
  return starts_behind_the_input ? last : last + 1;
}

std::vector<WindowAxis> read_geometry(Call& call, const Dimensions& kernel) {
  const Dimensions& shape = call.input_of_rank(0, 3).shape;
  const size_t count = shape.size() - 2;
  check_sides("kernel_shape", kernel, count, 1);
  const Dimensions strides = read_sides(call, "strides", count, 1);
  const Dimensions dilations = read_sides(call, "dilations", count, 1);
  const Dimensions pads = read_sides(call, "pads", 2 * count, 0);
  std::vector<WindowAxis> windows;
  for (size_t i = 0; i < count; ++i) {
    const WindowAxis window{shape[i + 2], kernel[i], strides[i], dilations[i], pads[i], pads[count + i]};
    if (window.size < 1 || window.size > kMaxLayerSide)
      throw Error(
          fmt::format("its input is {}, and a side must lie between 1 and {}", to_string(shape), kMaxLayerSide));
    if (window.extent() > kMaxLayerSide)
      throw Error(fmt::format("its kernel covers {} samples, and the limit is {}", window.extent(), kMaxLayerSide));
    windows.push_back(window);
  }
  return windows;
}

std::string padding_mode(Call& call) {
  return call.choice("auto_pad", {"NOTSET", "SAME_UPPER", "SAME_LOWER", "VALID"});
}

/// The taps of one output that lie on the input.
struct Reach {
  int64_t first;  ///< The entry under the first of them.
  int64_t count;
  int64_t count_with_padding;
};

inline Reach reach_of(const WindowAxis& window, int64_t output) {
  const int64_t start = output * window.stride - window.before;
  if (start >= 0 && start + window.extent() <= window.size) return {start, window.taps, window.taps};
  const auto taps_below = [&](int64_t place) {
    return std::clamp<int64_t>((place - start + window.dilation - 1) / window.dilation, 0, window.taps);
  };
  const int64_t skipped = taps_below(0);
  return {start + skipped * window.dilation, taps_below(window.size) - skipped, taps_below(window.size + window.after)};
}

template <bool kIsMax>
void pool_blocks(const WindowAxis window, Pooling pooling, int64_t outer, int64_t inner, const double* in,
                 double* out) {
  const auto join = [](double so_far, double next) { return kIsMax ? std::max(so_far, next) : so_far + next; };
  const int64_t tap_step = window.dilation * inner;
  // The usual pooling halves each row, and then all rows together are one run.
  if (inner == 1 && window.taps == 2 && window.stride == 2 && window.dilation == 1 && window.before == 0 &&
      window.size == 2 * window.outputs) {
    const double scale = kIsMax || pooling == Pooling::Sum ? 1 : 0.5;
    for (int64_t i = 0; i < outer * window.outputs; ++i) out[i] = join(in[2 * i], in[2 * i + 1]) * scale;
    return;
  }
  for (int64_t block = 0; block < outer; ++block, in += window.size * inner) {
    for (int64_t output = 0; output < window.outputs; ++output, out += inner) {
      const Reach reach = reach_of(window, output);
      if (reach.count == 0) {
        std::fill_n(out, inner, kIsMax ? -HUGE_VAL : 0);
        continue;
      }
      const double* entries = in + reach.first * inner;
      if (inner == 1) {
        double result = *entries;
        for (int64_t tap = 1; tap < reach.count; ++tap) result = join(result, entries[tap * tap_step]);
        *out = result;
      } else {
        if (reach.count == 1) std::copy_n(entries, inner, out);
        for (int64_t tap = 1; tap < reach.count; ++tap) {
          const double* so_far = tap == 1 ? entries : out;
          for (int64_t i = 0; i < inner; ++i) out[i] = join(so_far[i], entries[tap * tap_step + i]);
        }
      }
      if (kIsMax || pooling == Pooling::Sum) continue;
      const auto divisor = static_cast<double>(pooling == Pooling::Mean ? reach.count : reach.count_with_padding);
      for (int64_t i = 0; i < inner; ++i) out[i] /= divisor;
    }
  }
}

}  // namespace

std::vector<WindowAxis> read_windows(Call& call, const Dimensions& kernel, bool rounds_up) {
  std::vector<WindowAxis> windows = read_geometry(call, kernel);
  const std::string mode = padding_mode(call);
  for (WindowAxis& window : windows) {
    if (mode != "NOTSET") pad_automatically(mode, window);
    window.outputs = count_outputs(window, rounds_up);
  }
  return windows;
}

std::vector<WindowAxis> read_transposed_windows(Call& call, const Dimensions& kernel) {
  if (call.list("kernel_shape").value_or(kernel) != kernel)
    throw Error("its 'kernel_shape' contradicts its weights; export it again");
  std::vector<WindowAxis> windows = read_geometry(call, kernel);
  const std::string mode = padding_mode(call);
  const Dimensions extra = read_sides(call, "output_padding", windows.size(), 0);
  const std::optional<Dimensions> stated = call.list("output_shape");
  if (stated) check_sides("output_shape", *stated, windows.size(), 1);
  for (size_t i = 0; i < windows.size(); ++i) {
    WindowAxis& window = windows[i];
    const int64_t whole = (window.size - 1) * window.stride + window.extent() + extra[i];
    window.outputs = whole - window.before - window.after;
    if (stated || mode == "SAME_UPPER" || mode == "SAME_LOWER") {
      window.outputs = stated ? (*stated)[i] : window.size * window.stride;
      const int64_t total = std::max<int64_t>(whole - window.outputs, 0);
      window.before = mode == "SAME_UPPER" ? total / 2 : total - total / 2;
    }
    if (window.outputs < 1) throw Error("its 'pads' leave no output; pad less");
  }
  return windows;
}

Value pool_axis(Builder& builder, const Value& input, size_t axis, const WindowAxis& window, Pooling pooling) {
  const int64_t outer = input.count_between(0, axis);
  const int64_t inner = input.count_between(axis + 1, input.rank());
  Dimensions shape = input.shape;
  shape[axis] = window.outputs;
  const auto pool = pooling == Pooling::Max ? pool_blocks<true> : pool_blocks<false>;
  const Kernel kernel = [=](const double* const* in, double* out) { pool(window, pooling, outer, inner, in[0], out); };
  return builder.step({input}, shape, input.type, kernel, std::min(window.taps, window.size));
}

Value reduce_axes(Builder& builder, const Value& input, size_t first, size_t last, Pooling pooling) {
  const int64_t size = input.count_between(first, last);
  const Value blocks = input.reshaped({input.count_between(0, first), size, input.count_between(last, input.rank())});
  Dimensions shape = input.shape;
  for (size_t axis = first; axis < last; ++axis) shape[axis] = 1;
  return pool_axis(builder, blocks, 1, {size, size}, pooling).reshaped(shape);
}

}  // namespace minfilt::workbench::graph
