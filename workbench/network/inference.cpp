#include "workbench/network/inference.h"

#include <fmt/format.h>

#include <cmath>
#include <deque>
#include <map>

#include "models/fast/real_kernels.h"
#include "models/fast/weighted_sum.h"
#include "tb/drivers/kernel.h"
#include "tb/drivers/layer_engine.h"
#include "tb/drivers/tlm_engine.h"
#include "workbench/network/layer_ports.h"
#include "workbench/network/rounding_bias.h"

namespace minfilt::workbench {
namespace {

/// A layer of one network, for one thread.
struct LayerAtWork {
  const FixedLayer* fixed;
  LayerPorts ports;
  ClockedLayer* clocked = nullptr;
};

/// The SystemC models of all layers that run on that engine. They share a kernel, so each is built only once.
class ClockedLayers {
 public:
  ClockedLayers() = default;
  ClockedLayers(const ClockedLayers&) = delete;
  ClockedLayers& operator=(const ClockedLayers&) = delete;

  // SystemC destroys its objects quickly only if the newest go first.
  ~ClockedLayers() {
    while (!layers_.empty()) layers_.pop_back();
  }

  ClockedLayer* add(const FixedLayer& fixed) {
    if (!kernel_) kernel_.emplace();
    return layers_.emplace_back(ClockedLayer::create(fixed.layer, fixed.fitted.weights())).get();
  }

 private:
  std::optional<Kernel> kernel_;
  std::vector<std::unique_ptr<ClockedLayer>> layers_;
};

/// Reads each image's class from the first output: its highest score, or its one integer.
class Examiner {
 public:
  Examiner(const Graph& graph, uint64_t images)
      : shape_(graph.output_shape()),
        images_(images),
        scores_(count_values(shape_) / static_cast<int64_t>(images)),
        names_the_class_(scores_ == 1 && graph.output_type().is_integer()) {}

  /// Without labels to say so, only one list of scores for each image is taken for classes.
  bool sees_classes() const {
    return can_examine() && (shape_.size() <= 2 || (shape_.size() == 4 && shape_[1] == scores_));
  }

  /// `reference` may be null, and `labels` empty.
  void examine(const double* outputs, const double* reference, const std::vector<int64_t>& labels,
               NetworkTally& tally) const {
    if (!can_examine()) {
      throw Error(
          fmt::format("--labels: the model's output is {}, and not a score for each class of each image; leave "
                      "the labels out",
                      to_string(shape_)));
    }
    uint64_t changed = 0;
    for (uint64_t image = 0; image < images_; ++image) {
      const double fixed = class_in(outputs, image);
      const double floating = reference != nullptr ? class_in(reference, image) : fixed;
      changed += fixed != floating ? 1 : 0;
      if (labels.empty()) continue;
      if (labels[image] >= scores_ && !names_the_class_) {
        throw Error(fmt::format("--labels: there is a class {}, but the model scores only 0 to {}; give its own labels",
                                labels[image], scores_ - 1));
      }
      const auto label = static_cast<double>(labels[image]);
      tally.right += fixed == label ? 1 : 0;
      tally.right_in_floating_point += floating == label ? 1 : 0;
      tally.right_in_only_one += (fixed == label) != (floating == label) ? 1 : 0;
    }
    if (reference != nullptr) tally.changed = changed;
  }

 private:
  bool can_examine() const {
    const bool is_by_images = images_ == 1 || (!shape_.empty() && shape_.front() == static_cast<int64_t>(images_));
    return is_by_images && (scores_ > 1 || names_the_class_);
  }

  double class_in(const double* outputs, uint64_t image) const {
    const double* scores = outputs + image * scores_;
    return names_the_class_ ? *scores : static_cast<double>(std::max_element(scores, scores + scores_) - scores);
  }

  const Dimensions& shape_;
  uint64_t images_;
  int64_t scores_;
  bool names_the_class_;
};

/// A network's turn in a batch. It inherits the outputs of its first layers from the turn before, and bequeaths some.
struct Turn {
  size_t network = 0;
  size_t inherited = 0;
  size_t bequeathed = 0;
};

/// Orders the networks so that neighbours begin with as many of the same layers as they can.
std::vector<Turn> turns_of(const std::vector<FixedNetwork>& networks) {
  std::vector<Turn> turns;
  std::map<const FixedLayer*, size_t> numbers;
  std::vector<std::vector<size_t>> layers(networks.size());
  for (size_t i = 0; i < networks.size(); ++i) {
    turns.push_back({i});
    for (const auto& layer : networks[i].layers)
      layers[i].push_back(numbers.try_emplace(layer.get(), numbers.size()).first->second);
  }
  std::stable_sort(turns.begin(), turns.end(),
                   [&](const Turn& one, const Turn& other) { return layers[one.network] < layers[other.network]; });
  for (size_t i = 1; i < turns.size(); ++i) {
    if (networks[turns[i].network].dataflow) continue;
    const auto& own = networks[turns[i].network].layers;
    turns[i].inherited = turns[i - 1].bequeathed =
        std::mismatch(own.begin(), own.end(), networks[turns[i - 1].network].layers.begin()).first - own.begin();
  }
  return turns;
}

/// Of one batch.
struct BatchResult {
  std::vector<NetworkTally> tallies;
  std::vector<double> outputs;
  std::vector<std::vector<int64_t>> samples;
};

class InferenceWorker {
 public:
  InferenceWorker(Passes& passes, size_t worker, const std::vector<FixedNetwork>& networks,
                  const InferenceOptions& options)
      : graph_(passes.graph),
        workspace_(passes.workspace),
        options_(options),
        images_(passes.feed.images_in_a_batch()),
        evaluator_(passes.evaluator(worker)),
        turns_(turns_of(networks)),
        kept_outputs_(graph_.convolutions().size()) {
    for (const FixedNetwork& network : networks) {
      std::vector<LayerAtWork>& layers = networks_.emplace_back();
      if (network.dataflow) pipelines_.push_back({network, machine_of(network)});
      for (const std::shared_ptr<const FixedLayer>& fixed : network.layers) {
        const Convolution& convolution = graph_.convolutions()[layers.size()];
        layers.push_back({fixed.get(), LayerPorts(fixed->fitted)});
        if (fixed->engine == Engine::SystemC && !network.dataflow)
          in_layer(convolution, [&] { layers.back().clocked = clocked_.add(*fixed); });
      }
    }
  }

  void run(const Batch& batch, const std::vector<const double*>& inputs, BatchResult& result) {
    if (options_.uses_reference) run_in_floating_point(inputs);
    result.samples.clear();
    result.tallies.assign(networks_.size(), {std::vector<LayerTally>(graph_.convolutions().size()), {}, images_});
    const NetworkTally* previous = nullptr;
    for (const Turn& turn : turns_) {
      const size_t network = turn.network;
      NetworkTally& tally = result.tallies[network];
      if (previous != nullptr) std::copy_n(previous->layers.begin(), turn.inherited, tally.layers.begin());
      previous = &tally;
      size_t calls = 0;  // A layer's images come one after the other.
      const auto run_layer = [&](size_t layer, const double* image, double* values) {
        workspace_.throw_if_cancelled();
        const Convolution& convolution = graph_.convolutions()[layer];
        const size_t count = convolution.shape.output_count();
        const size_t first = calls * count;
        calls = (calls + 1) % convolution.images;
        std::vector<double>& kept = kept_outputs_[layer];
        if (layer < turn.inherited) return void(std::copy_n(&kept[first], count, values));
        const LayerAtWork& at_work = networks_[network][layer];
        in_layer(convolution, [&] { convolve(at_work, image, values, tally.layers[layer]); });
        if (network == 0 && layer == options_.sampled_layer) result.samples.push_back(whole_samples(at_work));
        if (options_.uses_reference && options_.compares_layers)
          compare(at_work, layer, first, image, values, tally.layers[layer]);
        if (layer >= turn.bequeathed) return;
        kept.resize(count * convolution.images);
        std::copy_n(values, count, &kept[first]);
      };
      const double* outputs =
          pipelines_.empty() ? evaluator_.run(inputs, run_layer) : run_pipeline(network, batch, result);
      require_numbers(outputs, "fixed");
      if (options_.uses_reference) compare_outputs(outputs, tally.outputs);
      if (!batch.labels.empty() || examiner_.sees_classes())
        examiner_.examine(outputs, options_.uses_reference ? references_.front().data() : nullptr, batch.labels, tally);
      if (network == 0 && options_.take_outputs) result.outputs.assign(outputs, outputs + output_count_);
    }
  }

 private:
  const double* run_pipeline(size_t number, const Batch& batch, BatchResult& result) {
    const FixedNetwork& fixed = pipelines_[number].fixed;
    const Network& network = fixed.dataflow->network;
    std::vector<LayerTally>& tallies = result.tallies[number].layers;
    const std::vector<double>& images =
        *std::max_element(batch.inputs.begin(), batch.inputs.end(),
                          [](const auto& one, const auto& other) { return one.size() < other.size(); });
    const auto to_values = [](const int64_t* codes, const Operation& of, double* values) {
      fast::to_values(fast::Codes::in(codes), of.shape.count(), std::ldexp(1.0, -of.format.fraction), 0, values);
    };
    size_t image = 0;
    const auto note_layer = [&](const Operation& layer, const int64_t* operand, const fast::Codes& outputs,
                                const LayerOverflows& overflows) {
      workspace_.throw_if_cancelled();
      const LayerAtWork& at_work = networks_[number][layer.layer];
      LayerTally& tally = tallies[layer.layer];
      tally.overflows += overflows;
      tally.samples_out += layer.shape.count();
      layer_outputs_.resize(
          std::max<size_t>(layer_outputs_.size(), fast::whole_row(layer.shape.count()) + fast::kRowQuantum));
      tally.checksum += at_work.ports.decode(outputs, layer.format, layer_outputs_.data());
      if (!options_.uses_reference || !options_.compares_layers) return;
      const Operation& from = network.operand(layer);
      layer_inputs_.resize(
          std::max<size_t>(layer_inputs_.size(), fast::whole_row(from.shape.count()) + fast::kRowQuantum));
      to_values(operand, from, layer_inputs_.data());
      compare(at_work, layer.layer, image * layer.shape.count(), layer_inputs_.data(), layer_outputs_.data(), tally);
    };
    const TensorQuantizer quantize(network.input().format, fixed.input_modes);
    const size_t count = network.input().shape.count();
    pipeline_outputs_.resize(output_count_ + fast::kRowQuantum);
    for (; image < images_; ++image) {
      tallies.front().overflows.stages[Stage::Input] += quantize(&images[image * count], count, image_codes_);
      if (number == 0 && options_.take_samples) result.samples.push_back(image_codes_);
      to_values(pipelines_[number].machine.run(image_codes_.data(), pipeline_memory_, note_layer).data(),
                network.output(), &pipeline_outputs_[image * network.output().shape.count()]);
    }
    return pipeline_outputs_.data();
  }

  void run_in_floating_point(const std::vector<const double*>& inputs) {
    first_layer_.clear();
    const double* outputs = evaluator_.run(inputs, [this](size_t layer, const double* image, double* values) {
      evaluator_.convolve_exactly(layer, image, values);
      if (layer == 0)
        first_layer_.insert(first_layer_.end(), values, values + graph_.convolutions()[0].shape.output_count());
    });
    require_numbers(outputs, "floating");
    references_.resize(graph_.outputs().size());
    for (size_t i = 0; i < references_.size(); ++i)
      references_[i].assign(evaluator_.output(i), evaluator_.output(i) + count_values(graph_.outputs()[i].shape));
  }

  void require_numbers(const double* outputs, const char* point) const {
    if (!std::isnan(fast::find_extremes(outputs, output_count_).lowest)) return;  // All are finite.
    if (std::none_of(outputs, outputs + output_count_, [](double value) { return std::isnan(value); })) return;
    throw Error(
        fmt::format("in {} point, the network's output holds NaN, as from the logarithm or the root of a negative "
                    "value; check the model, the input's scale and the formats",
                    point));
  }

  /// An infinity or a NaN that both have is no error, and no signal.
  void compare_outputs(const double* first, std::vector<ErrorSums>& errors) const {
    for (const std::vector<double>& reference : references_) {
      const double* values = errors.empty() ? first : evaluator_.output(errors.size());
      ErrorSums& error = errors.emplace_back();
      const auto is_shared = [&](size_t i) {
        return std::isnan(values[i]) ? std::isnan(reference[i]) : std::isinf(values[i]) && values[i] == reference[i];
      };
      for (size_t begin = 0, end = 0; begin < reference.size(); begin = ++end) {
        while (end < reference.size() && !is_shared(end)) ++end;
        error.add(values + begin, &reference[begin], end - begin);
      }
    }
  }

  std::vector<int64_t> whole_samples(const LayerAtWork& at_work) const {
    const Layer& layer = at_work.fixed->layer;
    std::vector<int64_t> codes(layer.shape.input_count());
    for (size_t i = 0; i < codes.size(); ++i) codes[i] = fast::widened(samples_[i], layer.slice.design.input);
    return codes;
  }

  void convolve(const LayerAtWork& at_work, const double* image, double* values, LayerTally& tally) {
    const FixedLayer& fixed = *at_work.fixed;
    const Format& format = fixed.layer.slice.output_format;
    tally.overflows.stages[Stage::Input] += at_work.ports.encode(image, samples_);
    tally.samples_out += fixed.layer.shape.output_count();
    if (fixed.engine == Engine::SystemC) {
      const LayerSimulation simulation = at_work.clocked->run(whole_samples(at_work), {}, 1);
      tally.checksum += at_work.ports.decode(fast::Codes::in(simulation.outputs.data()), format, values);
      tally.overflows += simulation.overflows;
      tally.simulated_cycles = simulation.cycles;
    } else if (fixed.engine == Engine::Tlm) {
      const TlmLayerResult result =
          simulate_tlm(fixed.layer, fixed.fitted.weights(), whole_samples(at_work), fixed.platform);
      tally.checksum += at_work.ports.decode(fast::Codes::in(result.outputs.data()), format, values);
      tally.overflows += result.overflows;
      tally.platform = result.platform;
    } else {
      tally.checksum +=
          at_work.ports.decode(fixed.machine.value().run(samples_.data(), memory_, tally.overflows), format, values);
    }
  }

  /// With the unquantised convolution of the same input. The first layer's is the floating-point network's own, in
  /// which this image begins at `first`.
  void compare(const LayerAtWork& at_work, size_t layer, size_t first, const double* image, const double* values,
               LayerTally& tally) {
    const size_t count = graph_.convolutions()[layer].shape.output_count();
    if (exact_.size() < count) exact_.resize(count);
    if (layer == 0) {
      std::copy_n(&first_layer_[first], count, exact_.data());
    } else {
      evaluator_.convolve_exactly(layer, image, exact_.data());
    }
    at_work.ports.quantize_as_the_model(exact_.data());
    tally.error.add(values, exact_.data(), count);
    if (!at_work.fixed->bias_advice.empty())
      tally.bias_energy += bias_energy(at_work.fixed->layer, values, exact_.data());
  }

  const Graph& graph_;
  const Workspace& workspace_;
  const InferenceOptions& options_;
  uint64_t images_;
  size_t output_count_ = count_values(graph_.output_shape());
  Evaluator& evaluator_;
  Examiner examiner_{graph_, images_};
  ClockedLayers clocked_;
  std::vector<Turn> turns_;
  std::vector<std::vector<double>> kept_outputs_;  ///< By layer, what one turn leaves to the next.
  std::vector<std::vector<LayerAtWork>> networks_;
  std::vector<std::vector<double>> references_;
  std::vector<double> first_layer_;
  std::vector<double> exact_;
  std::vector<int32_t> samples_;
  fast::LayerMemory memory_;

  // Only pipelines use the rest. The networks of a run all are, or none is.
  struct PipelineAtWork {
    const FixedNetwork& fixed;
    fast::NetworkMachine machine;
  };
  std::vector<PipelineAtWork> pipelines_;
  fast::NetworkMemory pipeline_memory_;
  std::vector<int64_t> image_codes_;
  std::vector<double> layer_inputs_, layer_outputs_, pipeline_outputs_;
};

}  // namespace

fast::NetworkMachine machine_of(const FixedNetwork& pipeline) {
  std::vector<fast::LayerMachine> machines;
  machines.reserve(pipeline.layers.size());
  for (const std::shared_ptr<const FixedLayer>& fixed : pipeline.layers) machines.push_back(fixed->machine.value());
  return {pipeline.dataflow->network, std::move(machines)};
}

std::vector<NetworkTally> run_inference(Passes& passes, const std::vector<FixedNetwork>& networks,
                                        const InferenceOptions& options) {
  std::deque<InferenceWorker> workers;
  while (workers.size() < passes.workers()) workers.emplace_back(passes, workers.size(), networks, options);
  std::vector<BatchResult> results(passes.places());
  std::vector<NetworkTally> tallies(networks.size());
  uint64_t done = 0;
  Passes::Work work;
  work.compute = [&](size_t worker, size_t place, const Batch& batch, const std::vector<const double*>& inputs) {
    workers[worker].run(batch, inputs, results[place]);
  };
  work.collect = [&](size_t place) {
    const BatchResult& result = results[place];
    for (size_t network = 0; network < tallies.size(); ++network) tallies[network] += result.tallies[network];
    if (options.take_outputs) options.take_outputs(result.outputs.data(), result.outputs.size());
    for (const std::vector<int64_t>& image : result.samples) options.take_samples(image);
    if (options.on_progress) options.on_progress(++done);
  };
  const uint64_t batches = std::min(passes.feed.batches(), options.most_batches);
  passes.feed.rewind(batches);
  Batch skipped;
  for (uint64_t batch = 0; batch < options.skipped_batches; ++batch) passes.feed.next(skipped);
  passes.run(batches - options.skipped_batches, work);
  // These are counted once, when the weights are loaded.
  for (size_t network = 0; network < tallies.size(); ++network) {
    for (size_t i = 0; i < tallies[network].layers.size(); ++i) {
      const FixedLayer& fixed = *networks[network].layers[i];
      ByStage<uint64_t>& overflows = tallies[network].layers[i].overflows.stages;
      overflows[Stage::Coeff] = fixed.machine.value().coefficient_overflows();
      overflows[Stage::Weight] = fixed.fitted.weight_overflows + fixed.fitted.bias_overflows;
    }
  }
  return tallies;
}

}  // namespace minfilt::workbench
