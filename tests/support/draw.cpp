#include "tests/support/draw.h"

#include <algorithm>
#include <numeric>

#include "models/implement/implement.h"
#include "models/netlist/family.h"
#include "models/netlist/symmetry.h"
#include "models/numeric/error.h"
#include "tests/support/sanitized.h"
#include "workbench/options/device_file.h"

namespace minfilt::test {
namespace {

/// F(2, 3) at 0, 1/3 and -2, scaled so that B and A hold thirds and fifths too.
std::shared_ptr<const Matrices> awkward_matrices() {
  return std::make_shared<const Matrices>(Matrices{
      {{{-2, 3}, {5, 3}, {1}, {0}}, {{0}, {2}, {1}, {0}}, {{0}, {-1, 3}, {1}, {0}}, {{0}, {2, 3}, {-5, 3}, {-1}}},
      {{{-3, 2}, {0}, {0}}, {{9, 7}, {3, 7}, {1, 7}}, {{15, 14}, {-15, 7}, {30, 7}}, {{0}, {0}, {1}}},
      {{{1}, {1}, {1, 5}, {0}}, {{0}, {1, 3}, {-2, 5}, {-1}}}});
}

}  // namespace

int cases(int usual) {
  return kIsSanitized ? (usual + 9) / 10 : usual;
}

Int128 Draw::code(const Format& format) {
  const UInt128 mask = ~UInt128{0} >> (kMaxWireBits - format.width);
  UInt128 offset = UInt128{bits()} << 64;
  offset = (offset | bits()) & mask;
  if (one_in(4)) offset = one_in(2) ? 0 : mask;
  return static_cast<Int128>(offset - (format.is_signed ? mask / 2 + 1 : 0));
}

std::vector<int64_t> Draw::codes(const Format& format, size_t count) {
  std::vector<int64_t> result(count);
  for (int64_t& each : result) each = static_cast<int64_t>(code(format));
  return result;
}

Modes Draw::modes(bool is_signed) {
  return {static_cast<Rounding>(between(0, 6)), static_cast<Overflow>(between(0, is_signed ? 4 : 3))};
}

Design Draw::exact_design(int most_bits) {
  Design design;
  design.taps = between(1, 13);
  if (one_in(3)) {
    design.algorithm = "direct";
    design.outputs = between(1, 5);
  } else if (one_in(3)) {
    design.split = split(design.taps, 3);
  }
  for (Format* format : {&design.input, &design.weight}) {
    *format = {between(1, most_bits), between(-3, most_bits), !one_in(3)};
  }
  design.pipeline = static_cast<Pipeline>(between(0, 2));
  if (one_in(2)) design.multiplier_latency = between(0, 3);
  return design;
}

Design Draw::lossy_design(int most_bits) {
  Design design = made_lossy(exact_design(most_bits));
  design.scaling = {};  // The published formulas take one format for each stage.
  return design;
}

Design Draw::made_lossy(Design design) {
  design.modes = modes(false);
  design.scaling.by_multiplier = one_in(3);
  const Format product{design.input.width + design.weight.width, design.input.fraction + design.weight.fraction, true};
  for (const Stage stage : kComputedStages) {
    if (one_in(2)) continue;
    Format natural = product;
    if (stage == Stage::Preadd) natural = design.input;
    if (stage == Stage::Coeff) natural = design.weight;
    design.spec(stage) = lossy_format(natural, design.scaling);
  }
  return design;
}

FormatSpec Draw::lossy_format(const Format& natural, Scaling scaling) {
  const int dropped = between(-4, natural.width - 1);
  FormatSpec spec;
  spec.kind = one_in(4) != scaling.by_multiplier ? FormatSpec::Kind::Width : FormatSpec::Kind::Fixed;
  spec.format = {std::max(natural.width - dropped + between(-3, 5), 3), natural.fraction - dropped, !one_in(5)};
  if (one_in(3)) return spec;
  const Modes own = modes(spec.format.is_signed);
  spec.rounding = own.rounding;
  spec.overflow = own.overflow;
  return spec;
}

std::vector<int> Draw::split(int taps, int largest) {
  std::vector<int> sizes;
  for (int left = taps; left > 0; left -= sizes.back()) sizes.push_back(between(1, std::min(left, largest)));
  return sizes;
}

Direction Draw::direction(const Design& design, int most_taps, int most_outputs) {
  Direction drawn{between(1, most_taps), between(1, most_outputs), one_in(3) ? between(2, 4) : 1};
  const std::string& family = design.algorithm;
  if (family == "minimal" || family == "custom") drawn.outputs = 2;
  if (family == "ffa" && (drawn.outputs == 1 || drawn.outputs == 5)) ++drawn.outputs;
  if (family == "toom-cook" && (drawn.taps > 5 || one_in(3))) drawn.split = split(drawn.taps, 4);
  if (family == "sfc" && one_in(3)) drawn.split = split(drawn.taps, 7);
  if (family == "custom" || (family == "minimal" && one_in(2))) drawn.split = split(drawn.taps, 3);
  if (family == "symmetric") {
    const bool can_negate = design.weight.is_signed && design.weight.width > 1;
    drawn.symmetry = can_negate && one_in(2) ? Symmetry::Antisymmetric : Symmetry::Symmetric;
  }
  return drawn;
}

Design Draw::any_design(int most_bits) {
  Design design = exact_design(most_bits);
  const size_t family = between(0, static_cast<int>(algorithm_names().size()));
  design.algorithm = family < algorithm_names().size() ? algorithm_names()[family] : "custom";
  if (design.algorithm == "custom") design.matrices = awkward_matrices();
  design.share_adders = one_in(2);
  design.searches_points = one_in(4);
  const bool is_image = one_in(3);
  const Direction across =
      is_image ? direction(design, 5, design.algorithm == "sfc" ? 4 : 3) : direction(design, 13, 6);
  design.taps = across.taps;
  design.outputs = across.outputs;
  design.stride = across.stride;
  design.split = across.split;
  design.symmetry = across.symmetry;
  if (!is_image) return design;

  Direction& down = design.vertical.emplace(direction(design, 4, 3));
  design.nesting = static_cast<Nesting>(between(0, 2));
  if (detail::family_along(design, true) == detail::Family::Direct) down = {down.taps, down.outputs, down.stride};
  if (detail::family_along(design, false) == detail::Family::Direct) design.split.clear();
  design.image = {down.taps + between(0, 3 * down.advance()), design.taps + between(0, 4 * across.advance())};
  return design;
}

Netlist Draw::any_lossy_netlist(int most_bits) {
  while (true) {
    try {
      return build_netlist(made_lossy(any_design(most_bits)));
    } catch (const Error& error) {
      // Large constants can multiply a few bits' rounding error past any binary point.
      if (std::string(error.what()).find("no binary point") == std::string::npos) throw;
    }
  }
}

LayerAxis Draw::axis(const Direction& tile) {
  LayerAxis drawn{1, tile.taps, tile.stride, one_in(3) ? between(2, 3) : 1};
  if (std::gcd(drawn.stride, drawn.dilation) > 1 || one_in(6)) drawn.stride *= drawn.dilation;
  if (one_in(2)) drawn.padding_before = between(0, tile.taps + 1);
  if (one_in(2)) drawn.padding_after = between(0, tile.taps + 1);
  const int extent = (drawn.taps - 1) * drawn.dilation + 1;
  drawn.size = std::max(extent - drawn.padding_before - drawn.padding_after, 1) + between(0, 3 * tile.advance());
  return drawn;
}

LayerDesign Draw::layer_design(int most_bits, bool lossy) {
  LayerDesign design;
  design.tile = any_design(most_bits);
  LayerShape& shape = design.shape;
  shape.groups = one_in(3) ? between(2, 3) : 1;
  shape.input_channels = shape.groups * between(1, design.tile.vertical ? 3 : 5);
  shape.output_channels = shape.groups * between(1, 3);
  shape.dimensions = design.tile.vertical ? 2 : 1;
  shape.across = axis(design.tile.across());
  if (design.tile.vertical) shape.down = axis(*design.tile.vertical);
  design.parallel_inputs = between(0, 2);
  design.parallel_outputs = between(0, 4);
  const Format product{design.tile.input.width + design.tile.weight.width,
                       design.tile.input.fraction + design.tile.weight.fraction, true};
  if (one_in(2))
    design.bias = {between(1, std::min(product.width + 2, 60)), product.fraction - between(0, 2), !one_in(4)};
  if (!lossy) return design;
  design.tile = made_lossy(design.tile);
  if (!one_in(3)) design.accumulator = lossy_format(product, design.tile.scaling);
  if (most_bits <= 12 && one_in(2)) add_scales(design);
  return design;
}

void Draw::add_scales(LayerDesign& design) {
  if (one_in(2)) design.channel_shift = between(1, kMaxChannelShift);
  if (one_in(2)) design.input_zero = static_cast<int64_t>(code(design.tile.input));
  if (one_in(3)) return;
  design.gain = {between(1, 20), between(0, 20), one_in(3)};
  if (design.tile.output.kind == FormatSpec::Kind::Fixed && design.tile.output.format.width <= kMaxSampleBits)
    design.output_zero = static_cast<int64_t>(code(design.tile.output.format));
}

Layer Draw::layer(int most_bits, bool lossy) {
  return build_layer(buildable_layer(most_bits, lossy));
}

LayerDesign Draw::buildable_layer(int most_bits, bool lossy) {
  while (true) {
    try {
      LayerDesign design = layer_design(most_bits, lossy);
      build_layer(design);
      return design;
    } catch (const Error& error) {
      const std::string message = error.what();
      if (message.find("no binary point") == std::string::npos && message.find("would need") == std::string::npos)
        throw;
    }
  }
}

template <class AnyDesign, class Build>
auto Draw::for_any_device(AnyDesign& design, Design& tile, bool has_forms, Implementation wanted, const Build& build) {
  const std::vector<std::string> names = workbench::built_in_device_names();
  cost::Device device = *workbench::built_in_device(names[between(0, static_cast<int>(names.size()) - 1)]);
  cost::Arcs& delays = device.timing.value().delays;
  // With quick control and slow carries, even the small adders of a test are cut.
  if (one_in(2)) {
    for (const cost::Arc arc :
         {cost::Arc::Gate, cost::Arc::Route, cost::Arc::FanOut, cost::Arc::Enable, cost::Arc::MemoryRead})
      delays[arc] /= 50;
    delays[cost::Arc::AdderBit] = delays[cost::Arc::Adder];
  }
  // A fold refuses wires that are too wide to share.
  const bool folds = tile.input.width + tile.weight.width <= 24 && one_in(3);
  if (folds) wanted.fold = one_in(3) ? between(2, 40) : between(2, 7);
  wanted.may_fold_less = has_forms && one_in(2);
  if (has_forms && !folds && !one_in(4)) wanted.form = static_cast<Form>(between(0, 2));
  if (wanted.framing == Framing::Continuous && wanted.form == Form::Transposed && !tile.baked_weights)
    wanted.form.reset();
  if (!folds && tile.baked_weights && one_in(2)) wanted.multipliers = Multipliers::ShiftAdd;
  wanted.packs = !device.dsp.modes.empty() && !folds && wanted.may_use_blocks() && one_in(2);
  if (!wanted.packs && wanted.may_use_blocks() && one_in(3)) wanted.multipliers = Multipliers::Logic;
  // Memories win only where they are cheap.
  if (one_in(2)) device.storage.register_area *= 50;
  if (one_in(4)) return build(design, wanted, device);
  if (!one_in(4)) {
    tile.pipeline = Pipeline::None;
    tile.multiplier_latency = 0;
  }
  const double quickest = delays[cost::Arc::Register] + delays[cost::Arc::Adder] + 6 * delays[cost::Arc::AdderBit];
  for (double period = quickest * (one_in(4) ? between(2, 12) : 1);; period *= 1.5) {
    try {
      wanted.clock_hz = 1e9 / period;
      return build(design, wanted, device);
    } catch (const ClockMissed&) {
      continue;
    }
  }
}

Netlist Draw::implemented(const Design& design, bool must_frame) {
  Design own = design;
  Implementation wanted;
  if (design.down().outputs == 1 && (must_frame || one_in(3)))
    wanted.framing = design.vertical ? Framing::Video : Framing::Continuous;
  const auto margins = [this](int& before, int& after, int taps, int size) {
    before = between(0, std::min(taps, size) - 1);
    after = between(0, std::min(taps, size - before) - 1);
  };
  if (wanted.framing == Framing::Video) {
    margins(wanted.margins.top, wanted.margins.bottom, design.down().taps, design.image.rows);
    margins(wanted.margins.left, wanted.margins.right, design.taps, design.image.columns);
  }
  return for_any_device(own, own, true, wanted, [](const auto&... all) { return build_netlist(all...); });
}

Codes Draw::samples(const Netlist& netlist) {
  Codes padded = samples(netlist.design);
  for (size_t index = 0; index < padded.size(); ++index)
    padded[index] = netlist.makes_sample(index) ? 0 : padded[index];
  return padded;
}

Codes Draw::baked_weights(const Design& design) {
  Codes codes = weights(design);
  if (design.symmetry != Symmetry::None || design.down().symmetry != Symmetry::None) return codes;
  const int64_t most = detail::highest_code(design.weight);
  if (design.vertical && one_in(2)) {
    for (int row = design.vertical->taps; row-- > 0;) {
      const int factor = between(design.weight.is_signed ? -3 : 0, 3);
      for (int column = 0; column < design.taps; ++column)
        codes[row * design.taps + column] = codes[column] % (most / 3 + 1) * factor;
    }
  } else if (one_in(2)) {
    for (int64_t& code : codes) code = one_in(3) ? 0 : code;
  }
  return codes;
}

Layer Draw::implemented(const LayerDesign& design) {
  LayerDesign own = design;
  return for_any_device(own, own.tile, false, {}, [](const auto&... all) { return build_layer(all...); });
}

LayerDesign Draw::wide_layer() {
  LayerDesign design;
  LayerShape& shape = design.shape;
  shape.dimensions = one_in(4) ? 1 : 2;
  const bool is_tall = shape.dimensions == 2 && one_in(2);
  for (LayerAxis* axis : {&shape.across, &shape.down}) {
    *axis = {1, between(1, 4), one_in(2) ? 1 : between(2, 3), one_in(2) ? 1 : between(2, 5)};
    const int extent = (axis->taps - 1) * axis->dilation + 1;
    axis->padding_before = one_in(3) ? 0 : between(0, extent + 2);
    axis->padding_after = one_in(3) ? 0 : between(0, extent + 2);
    const int tiles = (axis == &shape.down) == is_tall ? 12 * axis->dilation : 5;
    axis->size =
        std::max(extent - axis->padding_before - axis->padding_after, 1) + between(0, 2 * axis->stride * tiles);
  }
  if (shape.dimensions == 1) shape.down = {};
  shape.groups = one_in(3) ? 3 : 1;
  shape.input_channels = shape.groups * between(1, shape.groups == 1 ? 3 : 2);
  shape.output_channels = shape.groups * between(1, 2);
  design.tile.algorithm = "direct";
  design.tile.outputs = between(1, 3);
  design.tile.vertical = Direction{1, between(1, 2)};
  design.tile.input = design.tile.weight = {6, 0, true};
  design.parallel_inputs = between(1, 2);
  design.parallel_outputs = between(1, 2);
  return design;
}

LayerWeights Draw::weights(const Layer& layer) {
  LayerWeights drawn;
  while (static_cast<int64_t>(drawn.kernels.size()) < layer.shape.weight_count()) {
    const Codes kernel = weights(layer.slice.design);
    drawn.kernels.insert(drawn.kernels.end(), kernel.begin(), kernel.end());
  }
  if (const std::optional<Format>& bias = layer.slice.channels.value().bias)
    drawn.bias = codes(*bias, layer.shape.output_channels);
  return drawn;
}

Codes Draw::weights(const Design& design) {
  Codes drawn = codes(design.weight, design.weight_count());
  const bool negates = design.symmetry == Symmetry::Antisymmetric || design.down().symmetry == Symmetry::Antisymmetric;
  for (int64_t& code : drawn) code = negates ? std::max(code, -detail::highest_code(design.weight)) : code;
  for (const bool is_vertical : {false, true}) {
    const Symmetry symmetry = is_vertical ? design.down().symmetry : design.symmetry;
    const detail::Mirror mirror = detail::mirror_of(design, is_vertical);
    for (int tap = 0; tap < design.weight_count() && symmetry != Symmetry::None; ++tap) {
      const int image = mirror.image_of(tap);
      if (symmetry == Symmetry::Symmetric) drawn[image] = drawn[tap];
      if (symmetry == Symmetry::Antisymmetric) drawn[image] = image == tap ? 0 : -drawn[tap];
    }
  }
  return drawn;
}

Codes Draw::samples(const Design& design) {
  if (design.vertical) return codes(design.input, static_cast<size_t>(design.image.rows) * design.image.columns);
  return codes(design.input, design.taps + between(0, one_in(2) ? 2 * design.across().advance() : 60));
}

}  // namespace minfilt::test
