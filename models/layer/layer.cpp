#include "models/layer/layer.h"

#include <algorithm>

#include "models/algorithm/algorithm.h"
#include "models/netlist/family.h"
#include "models/netlist/passes.h"
#include "models/numeric/error.h"
#include "models/numeric/quantizer.h"

namespace minfilt {
namespace {

/// `room` is the most that the limit allows.
int parallel_channels(const char* kind, int asked, int channels, int room) {
  detail::check_between(std::string("the number of parallel ") + kind, asked, 0, kMaxChannels);
  if (asked == 0) return std::min(channels, room);
  if (std::min(asked, channels) <= room) return std::min(asked, channels);
  throw Error(std::to_string(asked) + " parallel " + kind + " would take too many multipliers; take at most " +
              std::to_string(room));
}

Parallelism parallelism_of(const LayerDesign& design, int multipliers) {
  const LayerShape& shape = design.shape;
  const int inputs = parallel_channels("inputs", design.parallel_inputs, shape.inputs_of_a_group(),
                                       kMaxColumnMultipliers / multipliers);
  const int outputs = parallel_channels("outputs", design.parallel_outputs, shape.output_channels,
                                        kMaxLayerMultipliers / multipliers / inputs);
  return {std::max(outputs / shape.outputs_of_a_group(), 1), inputs, std::min(outputs, shape.outputs_of_a_group())};
}

void check_beats(const LayerShape& shape, const Design& tile, const Parallelism& parallel) {
  const Int128 pixels = Int128{shape.down.stride} * tile.down().outputs * shape.across.stride * tile.outputs;
  detail::check_between("the number of pixels a cycle (outputs times stride, in both directions)",
                        static_cast<int64_t>(pixels), 1, kMaxInputLanes);
  detail::check_between("the number of samples in a beat",
                        static_cast<int64_t>(pixels) * parallel.groups * parallel.inputs, 1, kMaxLayerValues);
}

Channels channels_of(const LayerDesign& design, int parallel) {
  const ChannelWord word = design.channel_word();
  detail::check_between("the shift of an output channel", design.channel_shift, 0, kMaxChannelShift);
  if (design.bias) detail::check_named_format("bias", *design.bias, {}, kMaxStoredBits);
  if (design.gain) detail::check_named_format("gain", *design.gain, {}, kMaxSampleBits);
  if (const std::optional<Format> format = word.format())
    detail::check_between("the bits of a bias with its gain and its shift", format->width, 1, kMaxStoredBits);
  const Format& input = design.tile.input;
  detail::check_between("the input's zero point", design.input_zero, detail::lowest_code(input),
                        detail::highest_code(input));
  if (const FormatSpec& output = design.tile.output; design.output_zero != 0) {
    if (!design.gain || output.kind != FormatSpec::Kind::Fixed || output.format.width > kMaxSampleBits)
      throw Error("an output's zero point needs a gain, and a full output format of up to 32 bits");
    detail::check_between("the output's zero point", design.output_zero, detail::lowest_code(output.format),
                          detail::highest_code(output.format));
  }
  Channels channels{design.shape.inputs_of_a_group(), parallel, design.accumulator, word.format()};
  channels.word = word;
  channels.input_zero = design.input_zero;
  channels.output_zero = design.output_zero;
  return channels;
}

/// A layer has too many operations for the unbounded integers that a filter may fall back on.
void check_widths(const Netlist& slice) {
  for (const Node& node : slice.nodes) {
    const bool is_stored = node.is_stored();
    const int bits = is_stored ? node.format.signed_width() - 1 : detail::lane_bits(node);
    const int limit = is_stored ? kMaxStoredBits : kMaxWireBits;
    if (bits <= limit) continue;
    throw Error("the " + to_string(node.stage) + " wire " + node.name + " would need " + std::to_string(bits) +
                " bits, and in a layer the limit is " + std::to_string(limit) + "; narrow the formats");
  }
}

}  // namespace

int detail::lane_bits(const Node& node) {
  if (node.is_stored()) return node.format.signed_width();
  const int exact = node.exact.signed_width();
  const int bits = std::max(exact + node.zero_bits, node.kind == NodeKind::Divider ? node.working_bits : 0);
  if (!node.converts) return bits;
  const int dropped = node.exact.fraction - node.format.fraction;
  if (node.may_overflow) return std::max(bits, quantizer_bits(node.exact, node.format));
  return std::max({bits, exact + 1, exact - dropped + 1, dropped + 2});
}

Design tile_design(const LayerDesign& design) {
  const LayerShape& shape = design.shape;
  check_shape(shape);
  if (design.tile.baked_weights)
    throw Error("a layer keeps its coefficients in memories, so it takes no baked weights");
  Design tile = design.tile;
  tile.taps = shape.across.taps;
  tile.stride = TileAxis::tile_stride(shape.across);
  if (shape.dimensions == 1) {
    tile.vertical.reset();
    return tile;
  }
  Direction down = tile.vertical.value_or(Direction{1, tile.outputs});
  down.taps = shape.down.taps;
  down.stride = TileAxis::tile_stride(shape.down);
  tile.vertical = down;
  tile.image = {down.taps, tile.taps};
  return tile;
}

Layer build_layer(const LayerDesign& design) {
  return detail::build_layer(design, detail::Registers::ByPipeline);
}

Layer detail::build_layer(const LayerDesign& design, Registers registers) {
  const Design tile = detail::completed(tile_design(design));
  if (design.accumulator.kind != FormatSpec::Kind::Exact)
    detail::check_named_format("accumulator", design.accumulator.format, design.accumulator.modes_or(tile.modes),
                               kMaxWireBits);
  const detail::Algorithm algorithm = detail::make_algorithm(tile);
  const Parallelism parallel = parallelism_of(design, algorithm.multipliers());
  check_beats(design.shape, tile, parallel);

  Netlist slice = detail::wire_up(tile, algorithm, channels_of(design, parallel.inputs));
  detail::assign_formats(slice);
  if (registers == Registers::ByPipeline) detail::assign_levels(slice);
  detail::unify_outputs(slice);
  detail::mark_first_lanes(slice);
  check_widths(slice);
  return {design.shape, LayerSchedule(design.shape, tile.down().outputs, tile.outputs, parallel), std::move(slice)};
}

LayerOverflows& LayerOverflows::operator+=(const LayerOverflows& other) {
  for (const Stage stage : kStages) stages[stage] += other.stages[stage];
  accumulator += other.accumulator;
  return *this;
}

uint64_t LayerOverflows::total() const {
  uint64_t sum = accumulator;
  for (const Stage stage : kStages) sum += stages[stage];
  return sum;
}

}  // namespace minfilt
