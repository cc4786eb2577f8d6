#include "workbench/onnx/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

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

std::vector<double> finite(const PendingLayer& layer, std::vector<double> values) {
  if (std::all_of(values.begin(), values.end(), [](double number) { return std::isfinite(number); })) return values;
  throw Error(fmt::format("{}: its weights or bias{} hold a NaN or an infinity; a datapath needs finite ones",
                          layer.label,
                          layer.convolution.has_folded_normalization ? ", with its BatchNormalization," : ""));
}

std::vector<double> take_finite(const PendingLayer& layer, const Value& value, std::vector<Source>& sources,
                                std::vector<size_t>& readers) {
  const double* first = sources[value.source].values.data();
  std::vector<double> values(first, first + value.count());
  release(value.source, sources, readers);
  return finite(layer, std::move(values));
}

}  // namespace

void read_last_weights(Builder& builder, Graph::Plan& plan) {
  const PendingLayer& layer = builder.layers().back();
  try {
    plan.convolutions.back().weights = finite(layer, builder.values_of(layer.weights));
    plan.convolutions.back().bias = finite(layer, builder.values_of(layer.bias));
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

  for (size_t i = 0; i < sources.size(); ++i) {
    if (!is_folded(sources[i])) continue;
    if (readers[i] > 0) {
      if (sources[i].values.empty()) builder.fold(i);
      for (const size_t operand : sources[i].operands) release(operand, sources, readers);
    }
    sources[i].kernel = nullptr;  // It may refer to the model, which the plan outlives.
  }
  for (size_t i = 0; i < plan.convolutions.size(); ++i) {
    const PendingLayer& layer = builder.layers()[i];
    plan.convolutions[i].weights = take_finite(layer, layer.weights, sources, readers);
    plan.convolutions[i].bias = take_finite(layer, layer.bias, sources, readers);
    plan.correlators.emplace_back(layer.convolution.shape);
  }
  plan.sources = std::move(sources);
  plan.can_run = true;
}

}  // namespace minfilt::workbench::graph
