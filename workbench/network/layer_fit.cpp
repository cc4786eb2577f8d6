#include "workbench/network/layer_fit.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/layer/coefficients.h"
#include "models/netlist/resources.h"
#include "models/netlist/symmetry.h"
#include "tb/run/job_design.h"
#include "workbench/network/layer_formats.h"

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

/// `on_trial` finds a format in a design.
template <class Find>
Layer probe_with(LayerDesign design, const Find& on_trial) {
  FormatSpec& spec = *on_trial(design);
  const FormatSpec wide{Kind::Width, {kProbeBits}, spec.rounding, spec.overflow};
  design = with_bare_widths_exact(design);
  spec = wide;
  return build_layer(design);
}

FormatSpec* first_bare_width(LayerDesign& design) {
  for (FormatSpec* spec : formats_behind_coefficients(design)) {
    if (is_to_be_fitted(*spec)) return spec;
  }
  return nullptr;
}

/// It keeps no more fraction bits than the exact results have, and those of `widest` are all that they have.
void place(const FittedLayer& fitted, FormatSpec& spec, const Format& widest, const fast::Extremes& seen) {
  if (!spec.overflow && fitted.saturates_by_default) spec.overflow = Overflow::Sat;
  spec.format = fitted_format(seen, {spec.format.width, widest.fraction, widest.is_signed},
                              spec.modes_or(fitted.design.tile.modes));
  spec.kind = Kind::Fixed;
}

void place_coefficients(FittedLayer& fitted) {
  const Layer probe = probe_with(fitted.design, [](LayerDesign& design) { return &design.tile.coeff; });
  const Format& widest = probe.slice.design.coeff.format;
  fast::Extremes seen;
  for (const int64_t code : detail::transform_weights(probe, fitted.weights).codes) {
    const double value = std::ldexp(static_cast<double>(code), -widest.fraction);
    seen.include({value, value});
  }
  place(fitted, fitted.design.tile.coeff, widest, seen);
}

/// Bits below those of the sums would only widen the output. Bare widths that calibration will place count as exact.
void fit_bias(FittedLayer& fitted) {
  if (!fitted.convolution->has_bias) return;
  LayerDesign sums = fitted.weights.kernels.empty() ? fitted.design : with_bare_widths_exact(fitted.design);
  sums.bias.reset();
  sums.tile.output = {};
  quantize_bias(build_layer(sums).slice.output_format.fraction, fitted);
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
  if (tile.vertical && tile.nesting == Nesting::Full) tile.vertical->symmetry = shared_symmetry(tile, codes, true);
  if (tile.symmetry == Symmetry::None && tile.down().symmetry == Symmetry::None)
    throw Error("not every kernel is symmetric");
}

/// Gives the reason, if the request's algorithm cannot serve the layer.
std::string try_algorithm(FittedLayer& fitted, const Job& job) {
  Design& tile = fitted.design.tile;
  try {
    choose_blocks(tile, job);
    if (tile.algorithm == "symmetric") fold_kernels(tile, fitted.weights.kernels);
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
  const int nested_outputs = trial.nesting == Nesting::Full ? job.vertical.outputs.value_or(0) : 0;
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

FittedLayer fit_layer(const Convolution& convolution, const LayerRequest& request,
                      const std::optional<fast::Extremes>& samples) {
  const Job& job = request.job;
  check_algorithm(job);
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
  quantize_layer(convolution, request, samples, fitted);

  fitted.fallback = try_algorithm(fitted, job);
  if (!fitted.fallback.empty()) fall_back(design.tile);
  if (job.design.algorithm == "direct") fitted.fallback.clear();
  if (is_to_be_fitted(design.tile.coeff) && !fitted.weights.kernels.empty()) place_coefficients(fitted);
  fit_bias(fitted);
  return fitted;
}

std::optional<Layer> probe_of(const FittedLayer& fitted) {
  const auto specs = formats_behind_coefficients(fitted.design);
  if (std::none_of(specs.begin(), specs.end(), [](const FormatSpec* spec) { return is_to_be_fitted(*spec); }))
    return std::nullopt;
  return probe_with(fitted.design, first_bare_width);
}

void place_first_bare_width(FittedLayer& fitted, const Layer& probe, fast::LayerExtremes seen) {
  FormatSpec& spec = *first_bare_width(fitted.design);
  const Netlist& slice = probe.slice;
  for (const Node& node : slice.nodes) {
    const bool is_on_trial = node.accumulates ? &spec == &fitted.design.accumulator
                                              : node.converts && &spec == &fitted.design.tile.spec(node.stage);
    if (!is_on_trial) continue;
    place(fitted, spec, node.format, seen.of(node));
    return fit_bias(fitted);
  }
  spec = {};  // No wire of this design has that stage.
}

}  // namespace minfilt::workbench
