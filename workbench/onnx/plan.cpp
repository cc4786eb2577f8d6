#include "workbench/onnx/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "models/fast/real_kernels.h"
#include "models/fast/weighted_sum.h"

namespace minfilt::workbench::graph {
namespace {

bool is_folded(const Source& source) {
  return source.kind == Source::Kind::Constant;
}

/// Counts each source's readers among those that a run needs. The outputs and the convolutions are always needed.
std::vector<size_t> count_readers(Builder& builder, const std::vector<size_t>& outputs) {
  const std::vector<Source>& sources = builder.sources();
  std::vector<size_t> readers(sources.size(), 0);
  for (const size_t output : outputs) ++readers[output];
  for (const PendingLayer& layer : builder.layers()) {
    ++readers[layer.weights.source];
    ++readers[layer.bias.source];
    if (layer.factors) ++readers[layer.factors->source];
  }
  for (size_t i = sources.size(); i-- > 0;) {
    if (readers[i] == 0 && sources[i].kind != Source::Kind::Convolution) continue;
    for (const size_t operand : sources[i].operands) ++readers[operand];
  }
  return readers;
}

/// Gives each step a buffer, and hands that on once its last reader has run.
void lay_out(const std::vector<Source>& sources, std::vector<size_t> readers, Graph::Plan& plan) {
  std::vector<int64_t> sizes;
  std::multimap<int64_t, size_t> free_by_size;
  std::vector<size_t> buffers(sources.size());
  for (const size_t step : plan.steps) {
    const auto size = static_cast<int64_t>(fast::whole_row(sources[step].count) + fast::kRowQuantum);
    if (free_by_size.empty()) {
      free_by_size.emplace(0, sizes.size());
      sizes.push_back(0);
    }
    auto fitting = free_by_size.lower_bound(size);
    if (fitting == free_by_size.end()) --fitting;
    buffers[step] = fitting->second;
    sizes[buffers[step]] = std::max(fitting->first, size);
    free_by_size.erase(fitting);
    for (const size_t operand : sources[step].operands) {
      if (--readers[operand] == 0 && !is_folded(sources[operand]))
        free_by_size.emplace(sizes[buffers[operand]], buffers[operand]);
    }
  }
  std::vector<int64_t> starts;
  for (const int64_t size : sizes) {
    starts.push_back(plan.working_room);
    plan.working_room += size;
  }
  plan.places.resize(sources.size());
  for (const size_t step : plan.steps) plan.places[step] = starts[buffers[step]];
}

void check_limits(const std::vector<Source>& sources, const std::vector<size_t>& readers, const Graph::Plan& plan) {
  int64_t values = plan.working_room + plan.correlator_room;
  for (const Convolution& convolution : plan.convolutions) values += convolution.shape.weight_count();
  double folding_work = 0;
  double run_work = 0;
  const Source* largest = &sources.front();
  for (size_t i = 0; i < sources.size(); ++i) {
    const Source& source = sources[i];
    if (readers[i] == 0) continue;
    if (source.count > largest->count) largest = &source;
    if (is_folded(source)) values += source.count;
    (is_folded(source) ? folding_work : run_work) += source.work;
    if (folding_work <= kMaxFoldingWork && run_work <= kMaxRunWork) continue;
    throw Error(fmt::format("{}: it is too large: {} would take over {:.0f} operations; use smaller tensors or kernels",
                            source.label, is_folded(source) ? "folding the constants" : "a run",
                            is_folded(source) ? kMaxFoldingWork : kMaxRunWork));
  }
  if (values <= kMaxPlanValues) return;
  throw Error(
      fmt::format("it is too large: a run would hold {} values, and the limit is {}; {} has {}; use smaller tensors",
                  values, kMaxPlanValues, largest->label, largest->count));
}

void release(size_t source, std::vector<Source>& sources, std::vector<size_t>& readers) {
  if (--readers[source] == 0) sources[source].values = std::vector<double>();
}

/// `values_of` gives the values of each of the layer's constants.
template <class Values>
void take_weights(const PendingLayer& layer, const Values& values_of, Convolution& convolution) {
  std::vector<double> factors = layer.factors ? values_of(*layer.factors) : std::vector<double>{1};
  factors.resize(convolution.shape.output_channels, double{factors.front()});
  const std::vector<double> values = values_of(layer.weights);
  convolution.bias = values_of(layer.bias);
  bool are_finite =
      std::all_of(convolution.bias.begin(), convolution.bias.end(), [](double bias) { return std::isfinite(bias); });
  const size_t count = values.size() / factors.size();
  for (size_t channel = 0; channel < factors.size(); ++channel) {
    const fast::Extremes seen = fast::find_extremes(&values[channel * count], count);
    are_finite =
        are_finite && std::isfinite(seen.lowest * factors[channel]) && std::isfinite(seen.highest * factors[channel]);
  }
  if (!are_finite) {
    throw Error(fmt::format("{}: its weights or bias{} hold a NaN or an infinity; a datapath needs finite ones",
                            layer.label, convolution.has_folded_normalization ? ", with its BatchNormalization," : ""));
  }
  convolution.weights = {values.data(), values.size(), std::move(factors)};
}

size_t last_source_of(const PendingLayer& layer) {
  return std::max({layer.weights.source, layer.bias.source, layer.factors ? layer.factors->source : 0});
}

}  // namespace

void read_last_weights(Builder& builder, Graph::Plan& plan) {
  const PendingLayer& layer = builder.layers().back();
  try {
    take_weights(
        layer, [&builder](const Value& value) { return builder.values_of(value); }, plan.convolutions.back());
  } catch (const UnknownValues& error) {
    throw Error(layer.label + ": its weights cannot be read without --input: " + error.what());
  }
}

void make_runnable(Builder& builder, Graph::Plan& plan) {
  std::vector<Source>& sources = builder.sources();
  std::vector<size_t> readers = count_readers(builder, plan.output_sources);
  for (size_t i = 0; i < sources.size(); ++i) {
    if (sources[i].kind == Source::Kind::Convolution || (readers[i] > 0 && !is_folded(sources[i])))
      plan.steps.push_back(i);
  }
  lay_out(sources, readers, plan);
  for (const Convolution& convolution : plan.convolutions)
    plan.correlator_room = std::max(plan.correlator_room, Correlator::room_for(convolution.shape));
  check_limits(sources, readers, plan);

  const auto take_values = [&](const Value& value) {
    const double* first = sources[value.source].values.data();
    std::vector<double> values(first, first + value.count());
    release(value.source, sources, readers);
    return values;
  };
  for (size_t i = 0, layer = 0; i < sources.size(); ++i) {
    if (!is_folded(sources[i])) continue;
    if (readers[i] > 0) {
      if (sources[i].values.empty()) builder.fold(i);
      for (const size_t operand : sources[i].operands) release(operand, sources, readers);
    }
    sources[i].kernel = nullptr;  // It may refer to the model, which the plan outlives.
    // A layer's doubles go as soon as they can.
    for (; layer < plan.convolutions.size() && last_source_of(builder.layers()[layer]) <= i; ++layer) {
      take_weights(builder.layers()[layer], take_values, plan.convolutions[layer]);
      plan.correlators.emplace_back(plan.convolutions[layer].shape);
    }
  }
  plan.sources = std::move(sources);
  plan.can_run = true;
}

}  // namespace minfilt::workbench::graph
