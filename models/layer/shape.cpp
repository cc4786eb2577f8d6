#include "models/layer/shape.h"

#include <string>

#include "models/netlist/design.h"
#include "models/numeric/error.h"

namespace minfilt {
namespace {

using detail::check_between;

void check_axis(const LayerAxis& axis) {
  check_between("a side of the input", axis.size, 1, kMaxLayerSide);
  check_between("a side of the kernel", axis.taps, 1, kMaxTaps);
  check_between("the stride", axis.stride, 1, kMaxLayerSide);
  check_between("the dilation", axis.dilation, 1, kMaxLayerSide / axis.taps);
  check_between("a padding", axis.padding_before, 0, kMaxLayerSide);
  check_between("a padding", axis.padding_after, 0, kMaxLayerSide);
  const int extent = (axis.taps - 1) * axis.dilation + 1;
  if (extent <= axis.padded_size()) return;
  throw Error("the kernel covers " + std::to_string(extent) + " samples, and the padded input has only " +
              std::to_string(axis.padded_size()) + "; give a larger input");
}

void check_values(const char* what, Int128 count) {
  if (count <= kMaxLayerValues) return;
  throw Error(std::string("the layer's ") + what + " would hold " + to_decimal(count, {kMaxWireBits, 0, true}) +
              " values, and the limit is " + std::to_string(kMaxLayerValues));
}

}  // namespace

void check_shape(const LayerShape& shape) {
  check_between("the number of dimensions", shape.dimensions, 1, 2);
  check_between("the number of input channels", shape.input_channels, 1, kMaxChannels);
  check_between("the number of output channels", shape.output_channels, 1, kMaxChannels);
  check_between("the number of groups", shape.groups, 1, kMaxChannels);
  if (shape.input_channels % shape.groups != 0 || shape.output_channels % shape.groups != 0) {
    throw Error(std::to_string(shape.groups) + " groups cannot share " + std::to_string(shape.input_channels) +
                " input and " + std::to_string(shape.output_channels) + " output channels evenly");
  }
  check_axis(shape.down);
  check_axis(shape.across);
  if (shape.dimensions == 1 && (shape.down.padded_size() != 1 || shape.down.stride != 1 || shape.down.dilation != 1))
    throw Error("a layer of one dimension has a single row; leave `down` as it is");
  check_values("padded input", Int128{shape.input_channels} * shape.down.padded_size() * shape.across.padded_size());
  check_values("output", Int128{shape.output_channels} * shape.positions());
  check_values("weights", Int128{shape.output_channels} * shape.inputs_of_a_group() * shape.kernel_size());
}

}  // namespace minfilt
