#include "workbench/network/layer_fit.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/layer/coefficients.h"
#include "models/netlist/resources.h"
#include "models/netlist/symmetry.h"
#include "tb/run/job_design.h"
#include "workbench/network/layer_formats.h"
#include "workbench/network/model_integers.h"

namespace minfilt::workbench {
namespace {

using Kind = FormatSpec::Kind;

/// A probe's stage is wide enough to lose nothing that matters. A bare width beyond it needs no calibration.
constexpr int kProbeBits = 48;

bool is_to_be_fitted(const FormatSpec& spec) {
  return spec.kind == Kind::Width && spec.format.width <= kProbeBits;
}

/// In the order of the data's flow.
template <class Whole>
auto formats_behind_coefficients(Whole& design) {
  return std::array{&design.tile.preadd, &design.tile.product, &design.accumulator, &design.tile.sum,
                    &design.tile.output};
}

LayerDesign with_bare_widths_exact(LayerDesign design) {
  for (FormatSpec* spec : formats_behind_coefficients(design)) {
    if (spec->kind == Kind::Width) *spec = {};
  }
  return design;
}

/// Returns the design up to its post-adders.
LayerDesign without_channel_word(LayerDesign design) {
  design.bias = design.gain = std::nullopt;
  design.channel_shift = 0;
  design.output_zero = 0;
  design.tile.output = {};
  return design;
}

/// `on_trial` finds a format in a design.
template <class Find>
Probe probe_with(LayerDesign design, const Find& on_trial) {
  FormatSpec& spec = *on_trial(design);
  const FormatSpec wide{Kind::Width, {kProbeBits}, spec.rounding, spec.overflow};
  design = with_bare_widths_exact(design);
  spec = wide;
  Probe probe{build_layer(design), {}};
  const std::vector<Node>& nodes = probe.layer.slice.nodes;
  for (size_t id = 0; id < nodes.size(); ++id) {
    if (nodes[id].converts &&
        &spec == (nodes[id].accumulates ? &design.accumulator : &design.tile.spec(nodes[id].stage)))
      probe.wires.push_back(static_cast<NodeId>(id));
  }
  return probe;
}

FormatSpec* first_bare_width(LayerDesign& design) {
  for (FormatSpec* spec : formats_behind_coefficients(design)) {
    if (is_to_be_fitted(*spec)) return spec;
  }
  return nullptr;
}

/// Places a bare width from what the probe's wires have seen. A wire keeps no more fraction bits than its exact results
/// have, and those of the probe's are all that they have.
void place(FittedLayer& fitted, FormatSpec& spec, const Probe& probe, Sightings seen) {
  Design& tile = fitted.design.tile;
  fast::Histogram all;
  Format limits{spec.format.width, -kMaxFraction};
  for (const NodeId id : probe.wires) {
    const Node& node = probe.layer.slice.nodes[id];
    all.include(seen[node.name]);
    limits = {limits.width, std::max(limits.fraction, node.format.fraction), node.format.is_signed};
  }
  if (probe.wires.empty()) {  // No wire of this design has that stage.
    spec = {};
    return;
  }
  if (!spec.overflow && fitted.saturates_by_default) spec.overflow = Overflow::Sat;
  const Modes modes = spec.modes_or(tile.modes);
  spec.format = fitted_format(all, limits, modes);
  spec.kind = Kind::Fixed;
  if (!tile.scaling.by_multiplier || &spec == &tile.sum || &spec == &tile.output) return;

  auto formats = tile.wire_formats ? *tile.wire_formats : std::map<std::string, Format>{};
  for (const NodeId id : probe.wires) {
    // A wire that has seen next to nothing would widen the post-adders for no gain.
    constexpr int kMostFinerBits = 12;
    const Node& node = probe.layer.slice.nodes[id];
    const fast::Histogram& own = seen[node.name];
    if (own.extremes.lowest == own.extremes.highest) continue;
    limits.fraction = std::min(node.format.fraction, spec.format.fraction + kMostFinerBits);
    formats[node.name] = fitted_format(own, limits, modes);
  }
  tile.wire_formats = std::make_shared<const std::map<std::string, Format>>(std::move(formats));
}

void place_coefficients(FittedLayer& fitted) {
  const Probe probe =
      probe_with(without_channel_word(fitted.design), [](LayerDesign& design) { return &design.tile.coeff; });
  const detail::LayerCoefficients coefficients = detail::transform_weights(probe.layer, {fitted.kernels.codes(), {}});
  const auto for_each_wire = [&](const auto& action) {
    std::vector<double> values(coefficients.codes.size() / coefficients.of_a_kernel);
    size_t index = 0;
    for (const Node& node : probe.layer.slice.nodes) {
      if (node.kind != NodeKind::Coefficient) continue;
      const double step = std::ldexp(1.0, -node.format.fraction);
      for (size_t i = 0; i < values.size(); ++i)
        values[i] = step * static_cast<double>(coefficients.codes[i * coefficients.of_a_kernel + index]);
      action(node.name, values);
      ++index;
    }
  };
  Sightings seen;
  for_each_wire([&](const std::string& name, const std::vector<double>& values) {
    seen[name] = histogram_of(values.data(), values.size(), fitted.may_clip);
  });
  Design& tile = fitted.design.tile;
  place(fitted, tile.coeff, probe, std::move(seen));
  if (fitted.shifts.empty()) return;
  for_each_wire([&](const std::string& name, const std::vector<double>& values) {
    const bool has_its_own = tile.wire_formats && tile.wire_formats->count(name) > 0;
    limit_shifts(values, has_its_own ? tile.wire_formats->at(name) : tile.coeff.format, fitted.shifts);
  });
}

/// Bits below those of the sums would only widen the output. Bare widths that calibration will place count as exact.
void fit_channel_words(FittedLayer& fitted) {
  int sum_fraction = 0;
  if (fitted.has_bias && fitted.stated_bias.kind != Kind::Fixed) {
    const LayerDesign design = fitted.kernels.empty() ? fitted.design : with_bare_widths_exact(fitted.design);
    sum_fraction = build_layer(without_channel_word(design)).slice.output_format.fraction;
  }
  pack_channel_words(sum_fraction, fitted);
}

/// The symmetry that every kernel has.
Symmetry shared_symmetry(const Design& tile, const std::vector<int64_t>& codes, bool is_vertical) {
  const detail::Mirror mirror = detail::mirror_of(tile, is_vertical);
  if ((is_vertical ? mirror.rows : mirror.columns) == 1) return Symmetry::None;
  for (const Symmetry symmetry : {Symmetry::Symmetric, Symmetry::Antisymmetric}) {
    auto kernel = codes.begin();
    while (kernel != codes.end() && !mirror.first_break({kernel, kernel + tile.weight_count()}, symmetry))
      kernel += tile.weight_count();
    if (kernel == codes.end()) return symmetry;
  }
  return Symmetry::None;
}

void fold_kernels(Design& tile, const std::vector<int64_t>& codes) {
  if (codes.empty()) throw Error("it needs the weights, to see their symmetry");
  tile.symmetry = shared_symmetry(tile, codes, false);
  if (tile.vertical && tile.nesting != Nesting::Rows) tile.vertical->symmetry = shared_symmetry(tile, codes, true);
  if (tile.symmetry == Symmetry::None && tile.down().symmetry == Symmetry::None)
    throw Error("not every kernel is symmetric");
}

/// Gives the reason, if the request's algorithm cannot serve the layer.
std::string try_algorithm(FittedLayer& fitted, const Job& job) {
  Design& tile = fitted.design.tile;
  try {
    choose_blocks(tile, job);
    if (tile.algorithm == "symmetric") fold_kernels(tile, fitted.kernels.codes());
    const int multipliers = count_resources(build_layer(with_bare_widths_exact(fitted.design)).slice).multipliers;
    if (tile.algorithm == "direct" || multipliers < tile.weight_count() * tile.outputs_per_cycle()) return "";
    return "it saves no multiplier here";
  } catch (const Error& error) {
    return error.what();
  }
}

/// Options that suit no kernel at all are a mistake, not a reason to fall back. This takes the size that they imply.
void check_algorithm(const Job& job) {
  Design trial = job.design;
  if (trial.algorithm == "direct") return;
  if (trial.matrices && trial.matrices->is_two_dimensional() && job.vertical.outputs == trial.matrices->tile_rows &&
      trial.outputs == trial.matrices->tile_columns())
    return;
  const int nested_outputs = trial.nesting != Nesting::Rows ? job.vertical.outputs.value_or(0) : 0;
  const int of_points = static_cast<int>(trial.points.size()) + 2 - std::max(trial.outputs, nested_outputs);
  trial.taps = job.taps.value_or(trial.points.empty() ? 2 : std::max(of_points, 1));
  if (job.vertical.outputs || job.vertical.split)
    trial.vertical = {job.vertical.taps.value_or(trial.taps), job.vertical.outputs.value_or(trial.outputs)};
  trial.image = {trial.down().taps, trial.taps};
  choose_blocks(trial, job);
  detail::completed(trial);
}

void fall_back(Design& tile) {
  tile.algorithm = "direct";
  tile.matrices = nullptr;
  tile.points.clear();
  tile.split.clear();
  if (tile.vertical) tile.vertical->split.clear();
}

}  // namespace

bool is_fitted_to_samples(const Convolution& convolution, const LayerRequest& request) {
  if (request.keeps_model_scales.value_or(false) && convolution.scales && convolution.scales->samples) return false;
  const Kind kind = request.job.input.format ? request.job.input.format->kind : Kind::Exact;
  return kind == Kind::Width || (kind == Kind::Exact && !convolution.integer_samples);
}

FittedLayer fit_layer(const Convolution& convolution, const LayerRequest& request,
                      const std::optional<fast::Histogram>& samples) {
  check_algorithm(request.job);
  Job job = request.job;
  if (convolution.is_dense) {
    // One pixel has nothing to share with another.
    fall_back(job.design);
    job.design.outputs = 1;
    job.design.nesting = Nesting::Full;
    job.vertical = {};
  }
  FittedLayer fitted;
  LayerDesign& design = fitted.design;
  design.shape = convolution.shape;
  design.tile = job.design;
  design.tile.vertical = Direction{1, job.vertical.outputs.value_or(job.design.outputs)};
  design.tile = tile_design(design);
  design.parallel_inputs = request.parallel_inputs;
  design.parallel_outputs = request.parallel_outputs;
  design.accumulator = request.accumulator;
  fitted.convolution = &convolution;
  fitted.stated_bias = request.bias;
  fitted.saturates_by_default = !request.states_overflow;
  fitted.may_clip = request.may_clip();
  fitted.has_bias = convolution.has_bias;
  fitted.bias = convolution.bias;
  quantize_layer(convolution, request, samples, fitted);
  if (request.keeps_model_scales.value_or(false) && convolution.scales)
    take_model_integers(*convolution.scales, request.gain, fitted);

  fitted.fallback = try_algorithm(fitted, job);
  if (!fitted.fallback.empty()) fall_back(design.tile);
  if (job.design.algorithm == "direct") fitted.fallback.clear();
  const bool has_bare_coefficients = is_to_be_fitted(design.tile.coeff);
  if (design.tile.scaling.by_channel && (fitted.has_bare_weights || has_bare_coefficients))
    fitted.shifts.assign(design.shape.output_channels, kMaxChannelShift);
  if (has_bare_coefficients && !fitted.kernels.empty()) place_coefficients(fitted);
  if (!fitted.shifts.empty()) shift_up_channels(fitted);
  fit_channel_words(fitted);
  return fitted;
}

int count_bare_widths(const LayerDesign& design) {
  const auto specs = formats_behind_coefficients(design);
  return static_cast<int>(
      std::count_if(specs.begin(), specs.end(), [](const FormatSpec* spec) { return is_to_be_fitted(*spec); }));
}

Probe probe_of(const FittedLayer& fitted) {
  return probe_with(fitted.design, first_bare_width);
}

void place_first_bare_width(FittedLayer& fitted, const Probe& probe, const Sightings& seen) {
  place(fitted, *first_bare_width(fitted.design), probe, seen);
  fit_channel_words(fitted);
}

bool are_placed_alike(const LayerDesign& one, const LayerDesign& other) {
  const auto ours = formats_behind_coefficients(one);
  const auto theirs = formats_behind_coefficients(other);
  return one.tile.wire_formats == other.tile.wire_formats &&
         std::equal(ours.begin(), ours.end(), theirs.begin(), [](const FormatSpec* a, const FormatSpec* b) {
           return a->kind == b->kind && a->format == b->format;
         });
}

}  // namespace minfilt::workbench
