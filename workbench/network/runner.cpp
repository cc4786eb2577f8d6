#include "workbench/network/runner.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "models/circuit/layer.h"
#include "models/implement/implement.h"
#include "workbench/network/layer_formats.h"
#include "workbench/network/rounding_bias.h"

namespace minfilt::workbench {
namespace {

StageSummary accumulator_summary(const Netlist& slice) {
  StageSummary stage;
  for (const Node& node : slice.nodes) {
    if (!node.accumulates) continue;
    stage.include(node.format);
    stage.may_overflow = stage.may_overflow || node.may_overflow;
    if (node.converts) stage.modes = node.modes();
  }
  return stage;
}

/// The integer operators lose nothing, unless a stated width is too narrow for them.
LayerOutcome::Scales scales_of(const FittedLayer& fitted, const LayerRequest& request) {
  using Scales = LayerOutcome::Scales;
  if (fitted.scales) return Scales::Kept;
  if (request.keeps_model_scales) return *request.keeps_model_scales ? Scales::Missing : Scales::None;
  const Design& tile = fitted.design.tile;
  const bool keeps_integers =
      fitted.convolution->integer_samples && tile.input.fraction >= 0 && tile.weight.fraction >= 0;
  return fitted.convolution->scales && !keeps_integers ? Scales::ReplacedUnasked : Scales::None;
}

LayerOutcome outcome_of(const Convolution& convolution, const FixedLayer& fixed, const LayerRequest& request) {
  const Job& job = request.job;
  const Layer& layer = fixed.layer;
  const Netlist& slice = layer.slice;
  const circuit::Circuit circuit = circuit::build_circuit(layer);
  LayerOutcome outcome;
  outcome.name = convolution.name;
  outcome.type = convolution.type;
  outcome.shape = layer.shape;
  outcome.has_folded_normalization = convolution.has_folded_normalization;
  outcome.asked_algorithm = job.design.matrices ? job.design.matrices->name : job.design.algorithm;
  outcome.fallback = fixed.fitted.fallback;
  if (fixed.fitted.kernels.are_all_zero()) {
    const std::vector<double> weights = convolution.weights.all();
    outcome.lost_every_weight = std::any_of(weights.begin(), weights.end(), [](double value) { return value != 0; });
  }
  outcome.accumulator = accumulator_summary(slice);
  outcome.bias = fixed.fitted.design.bias;
  outcome.gain = fixed.fitted.design.gain;
  outcome.channel_shift = fixed.fitted.design.channel_shift;
  outcome.input_zero = fixed.fitted.design.input_zero;
  outcome.output_zero = fixed.fitted.design.output_zero;
  outcome.may_clip = fixed.fitted.may_clip;
  outcome.scales = scales_of(fixed.fitted, request);
  outcome.has_model_outputs = fixed.fitted.scales && fixed.fitted.scales->outputs;
  outcome.bias_advice = fixed.bias_advice;
  outcome.parallel = layer.schedule.parallel();
  outcome.figures = detail::count_figures(layer, *circuit.netlist);
  outcome.measured.cycles.total = outcome.figures.cycles.total;
  outcome.measured.cycles.latency = outcome.figures.cycles.latency;
  outcome.summary = summarize(slice, {slice.design.input, fixed.fitted.input_modes, ""},
                              {slice.design.weight, fixed.fitted.weight_modes, ""});
  outcome.summary.resources = outcome.figures.resources;
  outcome.summary.costing.device = job.device;
  outcome.summary.costing.estimate = cost::estimate(circuit, *job.device);
  return outcome;
}

}  // namespace

NetworkRunner::NetworkRunner(const Graph& graph, Passes* passes, NetworkRequest request)
    : graph_(graph), convolutions_(graph.convolutions()), passes_(passes), request_(std::move(request)) {
  if (passes != nullptr)
    calibration_.emplace(request_.calibration != nullptr ? *request_.calibration : *passes,
                         request_.calibration_images);
}

size_t NetworkRunner::points_at_once() const {
  int64_t weights = 1;
  for (const Convolution& convolution : convolutions_) weights += convolution.shape.weight_count();
  return passes_ == nullptr || request_.engine == Engine::SystemC ? 1 : std::clamp<int64_t>((1 << 23) / weights, 1, 16);
}

FixedNetwork NetworkRunner::build(const std::vector<std::string>& values, NetworkOutcome& outcome) {
  const Job whole = request_.request_at(values, std::nullopt).job;
  outcome.model = request_.model;
  outcome.device = whole.device;
  outcome.other_work = graph_.other_work();
  outcome.measured.engine = whole.engine;
  outcome.job = whole;

  const size_t count = convolutions_.size();
  std::vector<LayerRequest> requests;
  requests.reserve(count);
  while (requests.size() < count) requests.push_back(request_.request_at(values, requests.size()));
  std::vector<const LayerRequest*> new_ones(count);
  for (size_t i = 0; i < count; ++i) new_ones[i] = built_.count({i, requests[i].settings}) > 0 ? nullptr : &requests[i];
  std::vector<std::optional<FittedLayer>> fitted = fit(new_ones);

  Threads threads(whole.threads);
  std::vector<BuiltLayer> layers(count);
  const auto for_each_new = [&](const auto& action) {
    threads.for_each(count, [&](size_t i) {
      if (fitted[i]) in_layer(convolutions_[i], [&] { action(i, requests[i].job, layers[i]); });
    });
  };
  for_each_new([&](size_t i, const Job& job, BuiltLayer& built) {
    Layer layer = build_layer(fitted[i]->design, job.implementation, *whole.device);
    std::string advice = advice_on_bias(*fitted[i], layer.slice);
    const auto fixed = std::make_shared<FixedLayer>(
        FixedLayer{*fitted[i], std::move(layer), job.engine, job.platform, std::move(advice)});
    built = {fixed, outcome_of(convolutions_[i], *fixed, requests[i])};
    const Resources& resources = built.outcome.figures.resources;
    if (job.synthesizes && !request_.is_pipeline)
      check_synthesis(resources.bit_cells() - resources.line_buffer_bits, built.outcome.summary.costing.estimate, job);
  });
  // A machine takes several times its own memory while it is made, so they take turns.
  for (size_t i = 0; passes_ != nullptr && i < count; ++i) {
    FixedLayer* fixed = layers[i].fixed.get();
    if (fixed != nullptr)
      in_layer(convolutions_[i], [&] { fixed->machine.emplace(fixed->layer, fixed->fitted.weights()); });
  }
  // Yosys takes long, so it starts only once every layer is known to suit it.
  for_each_new([this](size_t, const Job& job, BuiltLayer& built) {
    if (job.synthesizes && !request_.is_pipeline)
      built.outcome.summary.costing.synthesis = synthesize(circuit::build_circuit(built.fixed->layer), job);
  });

  FixedNetwork network;
  for (size_t i = 0; i < count; ++i) {
    BuiltLayer& built = built_.try_emplace({i, requests[i].settings}, std::move(layers[i])).first->second;
    built.is_recent = true;
    network.layers.push_back(built.fixed);
    outcome.layers.push_back(built.outcome);
  }
  if (request_.is_pipeline) join_layers(requests, whole, network, outcome);
  return network;
}

void NetworkRunner::join_layers(const std::vector<LayerRequest>& requests, const Job& job, FixedNetwork& network,
                                NetworkOutcome& outcome) {
  // The input has the format of the first layer that reads it. Ahead of any other operation, it is fitted in the same
  // way.
  const std::vector<Operation>& operations = graph_.operations();
  const auto reader = std::find_if(operations.begin(), operations.end(), [&operations](const Operation& each) {
    if (each.kind != Operation::Kind::Layer) return false;
    const Operation& operand = operations[each.operands.front()];
    return operand.kind == Operation::Kind::Input ||
           (operand.kind == Operation::Kind::Flatten && operand.operands.front() == 0);
  });
  const FittedLayer& first = network.layers[reader == operations.end() ? 0 : reader->layer]->fitted;
  network.input_modes = first.input_modes;
  const Format input =
      reader != operations.end()
          ? first.design.tile.input
          : sample_format_for(requests.front(),
                              calibration_ ? std::optional(calibration_->input_range()) : std::nullopt);

  std::vector<NetworkLayer> layers;
  layers.reserve(network.layers.size());
  for (const std::shared_ptr<const FixedLayer>& fixed : network.layers)
    layers.push_back({{fixed, &fixed->layer}, fixed->fitted.weights(), fixed->fitted.input_modes});
  network.dataflow =
      std::make_shared<const Dataflow>(plan_dataflow(build_network(operations, std::move(layers), input)));
  const PipelineOutcome& pipeline = outcome.pipeline.emplace(measure_pipeline(network, job, request_.budget));
  for (const UnitOutcome& unit : pipeline.units) {
    if (!unit.layer) continue;
    LayerOutcome& layer = outcome.layers[*unit.layer];
    layer.interval = unit.interval;
    layer.figures.utilization *=
        static_cast<double>(layer.figures.cycles.total) / static_cast<double>(pipeline.cycles.interval);
    // Its coefficients are now in read-only memories, and it has no port to load them.
    cost::Cost& estimate = layer.summary.costing.estimate;
    estimate.usage = unit.cost.usage;
    estimate.memory_area = unit.cost.memory_area;
  }
}

std::vector<std::optional<FittedLayer>> NetworkRunner::fit(const std::vector<const LayerRequest*>& requests) {
  std::vector<std::optional<FittedLayer>> fitted(requests.size());
  for (size_t i = 0; i < requests.size(); ++i) {
    if (requests[i] == nullptr) continue;
    const LayerRequest& request = *requests[i];
    std::optional<fast::Histogram> samples;
    if (calibration_ && is_fitted_to_samples(convolutions_[i], request))
      samples = calibration_->samples_of(i, request.may_clip() && request.job.input.format);
    in_layer(convolutions_[i], [&] { fitted[i] = fit_layer(convolutions_[i], request, samples); });
  }
  if (calibration_) calibration_->place_bare_widths(fitted);
  return fitted;
}

std::vector<std::vector<int64_t>> NetworkRunner::take_images(const FixedNetwork& network, std::optional<size_t> layer,
                                                             size_t images, NetworkOutcome& outcome) {
  std::vector<std::vector<int64_t>> samples;
  if (passes_ != nullptr) {
    const auto take = [&](const std::vector<int64_t>& codes) {
      if (!layer)
        detail::check_between("the number of samples in the test vectors",
                              static_cast<int64_t>((samples.size() + 1) * codes.size()), 1, kMaxStreamedValues);
      if (samples.size() < images) samples.push_back(codes);
    };
    add_tally(
        outcome,
        run_inference(*passes_, {network}, {request_.inference.uses_reference, {}, {}, layer, take, images}).front());
    return samples;
  }
  for (size_t index = layer.value_or(0); index < (layer ? *layer + 1 : network.layers.size()); ++index) {
    const FixedLayer& fixed = *network.layers[index];
    ByStage<uint64_t>& overflows = outcome.layers[index].measured.overflows;
    overflows[Stage::Weight] = fixed.fitted.weight_overflows + fixed.fitted.bias_overflows;
    overflows[Stage::Coeff] = detail::transform_weights(fixed.layer, fixed.fitted.weights()).overflows;
  }
  return samples;
}

SingleLayer NetworkRunner::single_layer(size_t index, size_t images) {
  SingleLayer single;
  const FixedNetwork network = build({}, single.outcome);
  single.fixed = network.layers[index];
  single.images = take_images(network, index, images, single.outcome);
  single.outcome.layers.resize(index + 1);
  return single;
}

WholeNetwork NetworkRunner::whole_network(size_t images) {
  WholeNetwork whole;
  const FixedNetwork network = build({}, whole.outcome);
  whole.dataflow = network.dataflow;
  whole.images = take_images(network, std::nullopt, images, whole.outcome);
  return whole;
}

void NetworkRunner::add_tally(NetworkOutcome& outcome, const NetworkTally& tally) const {
  const bool has_reference = request_.inference.uses_reference;
  outcome.images = tally.images;
  outcome.calibration_images = calibration_->images();
  outcome.has_calibration_file = request_.calibration != nullptr;
  outcome.changed = tally.changed;
  outcome.right_in_only_one = tally.right_in_only_one;
  for (size_t i = 0; i < tally.outputs.size(); ++i) {
    const Accuracy& own = outcome.outputs.emplace_back(graph_.outputs()[i].name, tally.outputs[i].accuracy()).second;
    std::optional<Accuracy>& worst = outcome.measured.accuracy;
    if (!worst || own.sqnr_db.value_or(HUGE_VAL) < worst->sqnr_db.value_or(HUGE_VAL)) worst = own;
  }
  if (request_.has_labels) outcome.right = tally.right;
  if (request_.has_labels && has_reference) outcome.right_in_floating_point = tally.right_in_floating_point;

  for (size_t i = 0; i < outcome.layers.size(); ++i) {
    const LayerTally& seen = tally.layers[i];
    Measurements& measured = outcome.layers[i].measured;
    const LayerCycles cycles = seen.simulated_cycles.value_or(outcome.layers[i].figures.cycles);
    measured.cycles.total = seen.platform ? seen.platform->cycles : cycles.total;
    measured.cycles.latency = cycles.latency;
    measured.samples_out = seen.samples_out;
    measured.checksum = seen.checksum;
    measured.overflows = seen.overflows.stages;
    if (outcome.layers[i].has_model_outputs) measured.overflows[Stage::Output] = 0;  // The model clips these itself.
    measured.platform = seen.platform;
    if (has_reference) measured.accuracy = seen.error.accuracy();
    if (seen.error.error_energy > 0 && !outcome.layers[i].bias_advice.empty())
      outcome.layers[i].bias_share = std::clamp(seen.bias_energy / seen.error.error_energy, 0.0, 1.0);
    outcome.layers[i].accumulator_overflows = seen.overflows.accumulator;
  }
}

void NetworkRunner::forget_unused_layers() {
  for (auto known = built_.begin(); known != built_.end();)
    known = std::exchange(known->second.is_recent, false) ? std::next(known) : built_.erase(known);
}

std::vector<NetworkOutcome> NetworkRunner::run(const std::vector<std::vector<std::string>>& points,
                                               const std::function<void(double)>& on_progress) {
  const auto start = std::chrono::steady_clock::now();
  forget_unused_layers();

  // Calibrating a study's points takes about as long as running them.
  const double building_share = passes_ != nullptr && points.size() > 1 ? 0.5 : 0;
  std::vector<NetworkOutcome> outcomes(points.size());
  std::vector<FixedNetwork> networks;
  std::vector<NetworkOutcome*> built;
  for (size_t i = 0; i < points.size(); ++i) {
    try {
      networks.push_back(build(points[i], outcomes[i]));
      built.push_back(&outcomes[i]);
    } catch (const CalibrationError&) {
      throw;
    } catch (const Error& error) {
      outcomes[i] = {};
      outcomes[i].failure = error.what();
    }
    if (building_share > 0)
      on_progress(building_share * static_cast<double>(i + 1) / static_cast<double>(points.size()));
  }
  if (passes_ == nullptr || built.empty()) return outcomes;

  InferenceOptions options = request_.inference;
  options.on_progress = [&](uint64_t batches) {
    on_progress(building_share +
                (1 - building_share) * static_cast<double>(batches) / static_cast<double>(passes_->feed.batches()));
  };
  const std::vector<NetworkTally> tallies = run_inference(*passes_, networks, options);
  for (size_t i = 0; request_.is_pipeline && request_.engine != Engine::Fast && i < built.size(); ++i)
    simulate_pipeline(*passes_, networks[i], built[i]->job, *built[i]->pipeline, built[i]->measured);
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  for (size_t i = 0; i < built.size(); ++i) {
    add_tally(*built[i], tallies[i]);
    built[i]->measured.seconds = seconds / static_cast<double>(built.size());
  }
  return outcomes;
}

}  // namespace minfilt::workbench
