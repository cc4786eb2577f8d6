#include "tb/run/shared_stimuli.h"

#include <fmt/format.h>

#include "tb/stimulus/padding.h"

namespace minfilt::tb {
namespace {

std::string format_key(const std::optional<FormatSpec>& spec) {
  if (!spec) return "";
  const Modes modes = spec->modes_or(kReadingModes);
  return fmt::format("{} {} {} {}", static_cast<int>(spec->kind), to_string(spec->format), to_string(modes.rounding),
                     to_string(modes.overflow));
}

template <class Value>
std::string_view bytes_of(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

}  // namespace

std::string SharedStimuli::key_of(const SignalRequest& request) {
  const ReadOptions& reading = request.reading;
  const Shape shape = request.shape.value_or(Shape{});
  const std::string column = reading.column ? "=" + *reading.column : "";
  const NpyHeader type = reading.raw_type.value_or(NpyHeader{});
  const std::string raw_layout = reading.raw_type ? fmt::format("{}{} {} {}", type.kind, type.item_bytes,
                                                                type.big_endian, reading.raw_channels.value_or(1))
                                                  : "";
  return fmt::format("{} {}:{} {}:{} {} {}x{} {} {} {} {} {} {} {};", static_cast<int>(request.origin),
                     request.text.size(), request.text, column.size(), column, request.count, shape.rows, shape.columns,
                     request.cutoff, format_key(request.format), request.raw, reading.decimal_mark.value_or(' '),
                     reading.radix.value_or(0), reading.as_matrix, raw_layout);
}

Weights SharedStimuli::weights_for(const Job& job, Workspace& workspace) {
  if (job.weights.origin == Origin::Noise || !job.weight_moves.empty()) return load_weights(job, workspace);
  // How a file of weights is read depends on whether the input is an image.
  const std::string key =
      fmt::format("{}{}{}x{} {} {}", key_of(job.weights), key_of(job.input), job.vertical.taps.value_or(0),
                  job.taps.value_or(0), job.column_is_shared, job.convolve);
  const std::lock_guard lock(mutex_);
  if (const auto known = weights_.find(key); known != weights_.end()) return known->second;
  Weights weights = load_weights(job, workspace);
  if (claim(sizeof weights + key.size() + 2 * bytes_of(weights.codes).size())) weights_.emplace(key, weights);
  return weights;
}

std::shared_ptr<const StoredSamples> SharedStimuli::samples(
    const std::string& key, const std::function<std::unique_ptr<SampleSource>()>& open) {
  std::unique_lock lock(mutex_);
  Input& input = inputs_[key];
  lock.unlock();
  const std::lock_guard loading(input.loading);
  if (!input.is_loaded) {
    try {
      input.samples = load(*open());
    } catch (const Error&) {
      input.failure = std::current_exception();
    }
    input.is_loaded = true;
  }
  if (input.failure) std::rethrow_exception(input.failure);
  return input.samples;
}

std::shared_ptr<const StoredSamples> SharedStimuli::load(SampleSource& source) {
  auto stored = std::make_shared<StoredSamples>(StoredSamples{source.format(), source.facts(), {}});
  if (stored->facts.length > kMostSamples) return nullptr;
  SampleBlock block;
  for (source.read(block, kBlockSamples); !block.codes.empty(); block.clear(), source.read(block, kBlockSamples)) {
    if (stored->codes.size() + block.codes.size() > kMostSamples) return nullptr;
    stored->add(block);
  }
  stored->facts.length = stored->codes.size();
  stored->overflows = source.overflows();
  return claim(bytes_of(stored->codes).size() + bytes_of(stored->residuals).size()) ? stored : nullptr;
}

std::shared_ptr<ReferenceTape> SharedStimuli::tape_for(const Experiment& experiment) {
  const Design& design = experiment.netlist.design;
  const Direction down = design.down();
  const Zeros zeros = zeros_for(experiment.job.padding, design.taps);
  const uint64_t samples = experiment.source.facts().length.value_or(experiment.input.count);
  const uint64_t rows = design.vertical ? down.outputs_from(design.image.rows) : 1;
  const uint64_t columns = design.across().outputs_from(
      design.vertical ? design.image.columns : static_cast<int64_t>(zeros.before + samples + zeros.after));
  const Weights& weights = experiment.weights;
  const std::string key =
      fmt::format("{} {} {} {} {}x{} {}x{} {} {}{}", experiment.input_key, experiment.job.seed,
                  static_cast<int>(experiment.job.padding), design.outputs, down.stride, design.stride, down.taps,
                  design.taps, design.weight.fraction, bytes_of(weights.codes), bytes_of(weights.residuals));

  const std::lock_guard lock(mutex_);
  if (const auto known = tapes_.find(key); known != tapes_.end())
    return known->second->is_complete() ? known->second : nullptr;
  if (!claim(key.size() + 2 * sizeof(double) * rows * (columns + design.outputs))) return nullptr;
  return tapes_[key] = std::make_shared<ReferenceTape>(rows, columns, design.outputs);
}

bool SharedStimuli::claim(size_t bytes) {
  const std::lock_guard lock(mutex_);
  if (bytes > free_bytes_) return false;
  free_bytes_ -= bytes;
  return true;
}

void share_stimuli(Workspace& workspace) {
  workspace.rereads = true;
  if (!workspace.stimuli) workspace.stimuli = std::make_shared<SharedStimuli>();
}

}  // namespace minfilt::tb
