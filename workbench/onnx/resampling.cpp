#include <algorithm>
#include <array>
#include <cmath>

#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"
#include "workbench/onnx/scalars.h"
#include "workbench/onnx/window.h"

// These operators change an image's size: by interpolation, or by a transposed convolution.
namespace minfilt::workbench::graph {
namespace {

/// One axis of a Resize. Its places are floats, as in ONNX Runtime, so that the nearest neighbours are the same.
struct ResizedAxis {
  size_t axis = 0;
  int64_t size = 1;
  int64_t outputs = 1;
  float scale = 1;
  float crop_start = 0;
  float crop_end = 1;
};

/// Before opset 11, Resize has the inputs and the one attribute of Upsample.
bool is_upsample(const Call& call) {
  return call.node.type == "Upsample" || call.opset < 11;
}

class Interpolation {
 public:
  explicit Interpolation(Call& call) : mode_(call.choice("mode", {"nearest", "linear", "cubic", "bilinear"})) {
    if (is_upsample(call)) return;
    places_ = call.choice("coordinate_transformation_mode",
                          {"half_pixel", "half_pixel_symmetric", "pytorch_half_pixel", "align_corners", "asymmetric",
                           "tf_half_pixel_for_nn", "tf_crop_and_resize"});
    nearest_ = call.choice("nearest_mode", {"round_prefer_floor", "round_prefer_ceil", "floor", "ceil"});
    cubic_a_ = call.real("cubic_coeff_a", -0.75);
    excludes_outside_ = call.flag("exclude_outside");
    antialiases_ = call.flag("antialias");
    outside_ = call.real("extrapolation_value", 0);
  }

  bool crops() const { return places_ == "tf_crop_and_resize"; }
  bool only_picks() const { return mode_ == "nearest"; }

  Value along(Builder& builder, const Value& input, const ResizedAxis& axis) const {
    std::vector<std::vector<Tap>> taps;
    builder.reserve_table(axis.outputs);
    for (int64_t output = 0; output < axis.outputs; ++output) {
      taps.push_back(taps_at(place_of(static_cast<float>(output), axis), axis));
      builder.reserve_table(static_cast<int64_t>(taps.back().size()));
    }
    Dimensions shape = input.shape;
    shape[axis.axis] = axis.outputs;
    const int64_t outer = input.count_between(0, axis.axis);
    const int64_t inner = input.count_between(axis.axis + 1, input.rank());
    const auto work = static_cast<int64_t>(taps[taps.size() / 2].size());
    Kernel kernel = [taps = std::move(taps), outer, inner, size = axis.size, outside = outside_](
                        const double* const* in, double* out) {
      for (int64_t block = 0; block < outer; ++block) {
        for (const std::vector<Tap>& own : taps) {
          std::fill_n(out, inner, own.empty() ? outside : 0);
          for (const Tap& tap : own) {
            const double* line = in[0] + (block * size + tap.index) * inner;
            for (int64_t i = 0; i < inner; ++i) out[i] += tap.weight * line[i];
          }
          out += inner;
        }
      }
    };
    return builder.step({input}, shape, input.type, std::move(kernel), work);
  }

 private:
  struct Tap {
    int64_t index;
    double weight;
  };

  float place_of(float output, const ResizedAxis& axis) const {
    const auto last = static_cast<float>(axis.size - 1);
    const auto last_output = static_cast<float>(axis.outputs - 1);
    if (places_ == "asymmetric") return output / axis.scale;
    if (places_ == "tf_half_pixel_for_nn") return (output + 0.5F) / axis.scale;
    if (places_ == "align_corners") return axis.outputs == 1 ? 0 : output * last / last_output;
    if (crops()) {
      return axis.outputs == 1
                 ? (axis.crop_start + axis.crop_end) * last / 2
                 : axis.crop_start * last + output * (axis.crop_end - axis.crop_start) * last / last_output;
    }
    if (places_ == "pytorch_half_pixel" && axis.outputs == 1) return 0;
    const float lost = places_ == "half_pixel_symmetric" ? last + 1 - (last_output + 1) / axis.scale : 0;
    return lost / 2 + (output + 0.5F) / axis.scale - 0.5F;
  }

  double nearest_to(double place, const ResizedAxis& axis) const {
    if (nearest_ == "round_prefer_floor") return std::ceil(place - 0.5);
    if (nearest_ == "round_prefer_ceil") return std::floor(place + 0.5);
    return nearest_ == "ceil" || (nearest_.empty() && axis.scale < 1) ? std::ceil(place) : std::floor(place);
  }

  double weight_at(double distance) const {
    if (mode_ != "cubic") return 1 - distance;
    return distance <= 1 ? ((cubic_a_ + 2) * distance - cubic_a_ - 3) * distance * distance + 1
                         : cubic_a_ * (((distance - 5) * distance + 8) * distance - 4);
  }

  /// Returns none for a place outside the image, where a crop puts its own value.
  std::vector<Tap> taps_at(double place, const ResizedAxis& axis) const {
    const int64_t last = axis.size - 1;
    if (crops() && !(place >= 0 && place <= static_cast<double>(last))) return {};
    if (only_picks()) return {{std::clamp<int64_t>(to_int64(nearest_to(place, axis)), 0, last), 1}};
    const double stretch = antialiases_ ? std::max(1.0 / axis.scale, 1.0) : 1;
    const double reach = (mode_ == "cubic" ? 2 : 1) * stretch;
    std::vector<Tap> taps;
    double total = 0;
    for (int64_t index = to_int64(std::floor(place - reach)) + 1; static_cast<double>(index) < place + reach; ++index) {
      if (excludes_outside_ && (index < 0 || index > last)) continue;
      taps.push_back(
          {std::clamp<int64_t>(index, 0, last), weight_at(std::abs(static_cast<double>(index) - place) / stretch)});
      total += taps.back().weight;
    }
    for (Tap& tap : taps) tap.weight /= total;
    return taps;
  }

  // The defaults are those of the first opsets, which had no choice.
  std::string mode_;
  std::string places_ = "asymmetric";
  std::string nearest_;
  double cubic_a_ = 0;
  bool excludes_outside_ = false;
  bool antialiases_ = false;
  double outside_ = 0;
};

std::vector<double> list_input(Call& call, size_t index) {
  return call.has(index) && call.input(index).count() > 0 ? call.builder.values_of(call.input(index))
                                                          : std::vector<double>{};
}

/// A policy for the aspect ratio gives all axes one scale.
void keep_aspect_ratio(std::vector<ResizedAxis>& axes, const std::string& policy) {
  if (policy == "stretch" || axes.empty()) return;
  const auto [least, most] =
      std::minmax_element(axes.begin(), axes.end(), [](const auto& a, const auto& b) { return a.scale < b.scale; });
  const float scale = (policy == "not_larger" ? least : most)->scale;
  for (ResizedAxis& axis : axes) {
    axis.scale = scale;
    axis.outputs = to_int64(std::round(scale * static_cast<float>(axis.size)));
  }
}

std::vector<ResizedAxis> resized_axes(Call& call, bool crops) {
  const Value& input = call.input(0);
  const Attribute* stated = call.attribute("scales", Attribute::Kind::Reals);
  const std::vector<double> scales = stated != nullptr ? stated->reals : list_input(call, is_upsample(call) ? 1 : 2);
  const std::vector<double> sizes = list_input(call, 3);
  const std::vector<double> crop = crops ? list_input(call, 1) : std::vector<double>{};
  const std::vector<size_t> named = resolve_axes(call.list("axes").value_or(first_axes(input.rank())), input.rank());
  if (scales.size() + sizes.size() != named.size() || (!scales.empty() && !sizes.empty()) ||
      (crops && crop.size() != 2 * named.size()))
    throw Error(fmt::format(
        "it needs either a scale or a size for each of {} axes, and both ends of any crop; export the model again",
        named.size()));

  std::vector<ResizedAxis> axes;
  for (size_t i = 0; i < named.size(); ++i) {
    const auto size = static_cast<float>(input.shape[named[i]]);
    const float scale = sizes.empty() ? static_cast<float>(scales[i]) : static_cast<float>(sizes[i]) / size;
    axes.push_back({named[i], input.shape[named[i]], to_int64(sizes.empty() ? size * scale : sizes[i]), scale});
    if (!crops) continue;
    axes.back().crop_start = static_cast<float>(crop[i]);
    axes.back().crop_end = static_cast<float>(crop[named.size() + i]);
  }
  const std::string policy = call.choice("keep_aspect_ratio_policy", {"stretch", "not_larger", "not_smaller"});
  if (!sizes.empty()) keep_aspect_ratio(axes, policy);
  return axes;
}

Value resize(Call& call) {
  const Interpolation interpolation(call);
  Value result = interpolation.only_picks() ? call.input(0) : call.float_input(0);
  for (const ResizedAxis& axis : resized_axes(call, interpolation.crops())) {
    if (std::min(axis.size, axis.outputs) < 1 || std::max(axis.size, axis.outputs) > kMaxLayerSide) {
      throw Error(fmt::format("it resizes axis {} from {} to {}, and both must lie between 1 and {}", axis.axis,
                              axis.size, axis.outputs, kMaxLayerSide));
    }
    if (axis.scale != 1 || axis.crop_start != 0 || axis.crop_end != 1)
      result = interpolation.along(call.builder, result, axis);
  }
  return result;
}

/// Adds one input channel, times one kernel, to one output channel. Missing axes come first, with a size of 1.
void scatter(const std::array<WindowAxis, 3>& axes, const double* input, const double* kernel, double* output) {
  const auto& [deep, down, across] = axes;
  for (int64_t tap = 0; tap < deep.taps * down.taps * across.taps; ++tap) {
    const int64_t front = tap / (down.taps * across.taps) * deep.dilation - deep.before;
    const int64_t top = tap / across.taps % down.taps * down.dilation - down.before;
    const int64_t left = tap % across.taps * across.dilation - across.before;
    for (int64_t line = 0; line < deep.size * down.size; ++line) {
      const int64_t plane = front + line / down.size * deep.stride;
      const int64_t row = top + line % down.size * down.stride;
      if (plane < 0 || plane >= deep.outputs || row < 0 || row >= down.outputs) continue;
      double* sums = output + (plane * down.outputs + row) * across.outputs;
      for (int64_t i = 0, column = left; i < across.size; ++i, column += across.stride) {
        if (column >= 0 && column < across.outputs) sums[column] += kernel[tap] * input[line * across.size + i];
      }
    }
  }
}

Value transposed_convolution(Call& call) {
  Builder& builder = call.builder;
  const Value& images = call.float_input(0);
  const Value& weights = call.matching_input(1);
  const int64_t groups = call.integer("group", 1);
  if (images.rank() != weights.rank() || images.rank() < 3 || images.rank() > 5 ||
      weights.shape[0] != images.shape[1] || groups < 1 || images.shape[1] < groups || images.shape[1] % groups != 0) {
    throw Error(fmt::format("its input of {} does not suit its weights of {} with group = {}; both need 3 to 5 axes",
                            to_string(images.shape), to_string(weights.shape), groups));
  }
  const std::vector<WindowAxis> windows =
      read_transposed_windows(call, {weights.shape.begin() + 2, weights.shape.end()});
  std::array<WindowAxis, 3> axes;
  std::copy_backward(windows.begin(), windows.end(), axes.end());
  const int64_t inputs = images.shape[1] / groups;
  const int64_t outputs = weights.shape[1];
  Dimensions shape{images.shape[0], outputs * groups};
  for (const WindowAxis& window : windows) shape.push_back(window.outputs);
  const int64_t taps = weights.count_between(2, weights.rank());
  const int64_t pixels = images.count_between(2, images.rank());
  const int64_t planes = shape[0] * shape[1];
  const int64_t positions = builder.checked_count({shape.begin() + 2, shape.end()});
  const double products = static_cast<double>(images.count()) * static_cast<double>(outputs * taps);
  builder.note_products(weights, products);

  const Kernel kernel = [=](const double* const* in, double* out) {
    std::fill_n(out, planes * positions, 0);
    for (int64_t plane = 0; plane < planes; ++plane) {
      for (int64_t input = plane / outputs * inputs; input < (plane / outputs + 1) * inputs; ++input) {
        scatter(axes, in[0] + input * pixels, in[1] + (input % (inputs * groups) * outputs + plane % outputs) * taps,
                out + plane * positions);
      }
    }
  };
  const Value sums =
      builder.step({images, weights}, shape, images.type, kernel,
                   to_int64(products / static_cast<double>(std::max<int64_t>(builder.checked_count(shape), 1))));
  return call.has(2) ? add(builder, sums, along_axis(call.matching_input(2), sums, 1)) : sums;
}

}  // namespace

std::vector<Operator> resampling_operators() {
  return {{"Resize", 1, 4, resize, {1, 2, 3}},
          {"Upsample", 1, 2, resize, {1}},
          {"ConvTranspose", 2, 3, transposed_convolution}};
}

}  // namespace minfilt::workbench::graph
