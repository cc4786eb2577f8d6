#include "tb/run/testbench.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/circuit/filter.h"
#include "models/implement/implement.h"
#include "models/netlist/evaluate.h"
#include "models/numeric/error.h"
#include "tb/run/job_design.h"
#include "tb/run/measure.h"
#include "tb/run/shared_stimuli.h"
#include "tb/stimulus/padding.h"
#include "tb/stimulus/weights_file.h"

namespace minfilt::tb {
namespace {

/// The smallest square that holds `count` pixels.
Shape square_for(uint64_t count) {
  auto side = static_cast<uint64_t>(std::sqrt(static_cast<double>(count)));
  if (side * side < count) ++side;
  return {side, side};
}

/// An impulse enters the last tap at the first output, so that the whole response follows.
uint64_t impulse_place(int taps, Padding padding, uint64_t length) {
  return std::min(taps - 1 - zeros_for(padding, taps).before, length - 1);
}

}  // namespace

Testbench::Testbench(const Job& job, Workspace& workspace)
    : job_(job),
      workspace_(workspace),
      weights_(workspace.stimuli ? workspace.stimuli->weights_for(job, workspace) : load_weights(job, workspace)),
      input_(job.input) {
  if (job.forgives_weights) weights_.residuals.assign(weights_.codes.size(), 0);
  if (job.engine == Engine::Tlm) workspace.rereads = true;
  open_input_and_build();
  if (job.mask.has_bands() || job.reports_response) response_ = measure_response(netlist_, weights_, job.mask);
  if (netlist_.is_continuous() && !job.convolve && job.weights.origin != Origin::Noise &&
      !std::equal(weights_.codes.begin(), weights_.codes.end(), weights_.codes.rbegin()))
    workspace.warnings.add("the first weight meets the oldest sample; for filter(b, 1, x), add --convolve");
  if (job.device) assess_cost();
}

void Testbench::open_input_and_build() {
  if (input_.origin == Origin::WorstCase) return build_for_worst_case();
  open_input();
  build(design_for(job_, weights_, source_->format().format, source_->facts().shape));
}

void Testbench::build_for_worst_case() {
  // These samples follow from the netlist, and only its line buffers depend on their number.
  const ChosenFormat format = generator_format(input_);
  const Shape least{static_cast<uint64_t>(weights_.rows.value_or(1)), static_cast<uint64_t>(weights_.columns())};
  netlist_ = build_netlist(design_for(job_, weights_, format.format, least));
  WorstCaseInput worst = make_worst_case(netlist_, weights_, format, job_.padding);
  source_ = std::move(worst.source);
  widths_ = std::move(worst.widths);
  build(design_for(job_, weights_, format.format, source_->facts().shape));
}

void Testbench::build(const Design& design) {
  netlist_ =
      job_.device ? build_netlist(design, implementation_for(job_, design), *job_.device) : build_netlist(design);
}

void Testbench::assess_cost() {
  const circuit::Circuit circuit = circuit::build_circuit(netlist_);
  costing_ = {job_.device, cost::estimate(circuit, *job_.device), std::nullopt};
  if (!job_.synthesizes) return;
  const Resources resources = count_resources(netlist_);
  check_synthesis(resources.bit_cells() - resources.line_buffer_bits, costing_.estimate, job_);
  costing_.synthesis = synthesize(circuit, job_);
}

void Testbench::open_once(const std::string& detail, const std::function<std::unique_ptr<SampleSource>()>& open) {
  const std::string key = SharedStimuli::key_of(input_) + detail;
  const auto stored = workspace_.stimuli ? workspace_.stimuli->samples(key, open) : nullptr;
  source_ = stored ? replay(stored) : open();
  if (stored) input_key_ = key;
}

void Testbench::generate(uint64_t impulse_index) {
  const auto open = [&] { return open_generator(input_, job_.seed, impulse_index); };
  if (input_.origin == Origin::Chirp && input_.count <= SharedStimuli::kMostSamples) return open_once("", open);
  source_ = open();  // The others take less time to make than to fetch.
  if (workspace_.stimuli) input_key_ = SharedStimuli::key_of(input_);
}

void Testbench::open_input() {
  if (job_.excerpt) {
    input_.origin = Origin::List;
    source_ = replay(job_.excerpt);
    if (workspace_.stimuli) input_key_ = fmt::format("{}{}", SharedStimuli::key_of(input_), job_.excerpt->codes.size());
    return;
  }
  if (!input_.is_generated()) return open_input_file();
  if (weights_.rows) return generate_image();
  if (input_.shape) {
    throw Error(input_.text +
                ": this is an image, which takes a kernel of rows and columns; give --taps RxC, such as 3x3");
  }
  generate(impulse_place(weights_.columns(), job_.padding, input_.count));
}

void Testbench::open_input_file() {
  input_.reading.as_matrix = weights_.rows.has_value();
  const bool kernel_was_implied = weights_.rows && !job_.vertical.taps;
  const std::string implied = fmt::format(
      "; the weights are a matrix of {}x{}, so the input is read as an image, unless --weights-column chooses one "
      "filter",
      weights_.rows.value_or(1), weights_.columns());
  try {
    const bool column_is_optional = weights_.used_shared_column;
    open_once(column_is_optional ? "any column" : "",
              [&] { return open_sample_file(input_, column_is_optional, workspace_); });
  } catch (const ColumnNeeded& error) {
    if (weights_.rows) throw;
    throw Error(std::string(error.what()) + "; if it is an image, give --taps RxC");
  } catch (const Error& error) {
    throw Error(error.what() + (kernel_was_implied && opens_as_a_signal(input_, workspace_) ? implied : ""));
  }
  const FileFacts facts = source_->facts();
  if (!kernel_was_implied || !facts.shape ||
      (facts.shape->rows > 1 && facts.shape->columns > 1 && !facts.names_columns))
    return;
  throw Error(input_.text + ": it holds signals, not an image" + implied + "; --taps RxC confirms the image");
}

void Testbench::generate_image() {
  const int rows = weights_.rows.value_or(1);
  Shape shape = input_.shape.value_or(square_for(input_.count));
  if (!input_.is_stated)
    shape = {std::max<uint64_t>(shape.rows, rows), std::max<uint64_t>(shape.columns, weights_.columns())};
  input_.shape = shape;
  input_.count = shape.rows * shape.columns;
  generate(impulse_place(rows, job_.padding, shape.rows) * shape.columns +
           impulse_place(weights_.columns(), job_.padding, shape.columns));
}

DesignSummary Testbench::summary() const {
  DesignSummary summary = summarize(netlist_, source_->format(), weights_.format);
  summary.cycles_allowed = implementation_for(job_, netlist_.design).fold;
  summary.folding = possible_folding(netlist_.design, weights_, summary.cycles_allowed);
  summary.widths = widths_;
  summary.response = response_;
  summary.sample_rate = job_.sample_rate;
  summary.costing = costing_;
  return summary;
}

std::optional<Shape> Testbench::output_shape() const {
  const Design& design = netlist_.design;
  if (!design.vertical) return std::nullopt;
  return Shape{static_cast<uint64_t>(design.down().outputs_from(design.image.rows)),
               static_cast<uint64_t>(design.across().outputs_from(design.image.columns))};
}

std::optional<uint64_t> Testbench::output_count() const {
  if (const std::optional<Shape> shape = output_shape()) return shape->rows * shape->columns;
  const bool is_counted = input_.is_generated() && input_.origin != Origin::WorstCase;
  const std::optional<uint64_t> samples = is_counted ? input_.count : source_->facts().length;
  if (!samples) return std::nullopt;
  const Zeros zeros = zeros_for(job_.padding, netlist_.design.taps);
  return netlist_.design.across().outputs_from(static_cast<int64_t>(zeros.before + *samples + zeros.after));
}

std::vector<std::string> Testbench::coefficients() const {
  const std::vector<Int128> by_node = detail::coefficients_by_node(netlist_, weights_.codes);
  std::vector<std::string> values;
  for (const Node& node : netlist_.nodes) {
    if (node.kind != NodeKind::Multiplier) continue;
    const NodeId coefficient = node.operands[1].node;
    values.push_back(to_decimal(by_node[coefficient], netlist_.nodes[coefficient].format));
  }
  return values;
}

std::vector<int64_t> Testbench::read_samples(size_t limit) {
  const std::string name = input_.text == "-" ? "standard input" : input_.text;
  const auto check_count = [&](uint64_t count) {
    if (count > limit)
      throw Error(fmt::format("{}: test vectors hold up to {} samples; give a shorter --input", name, limit));
  };
  const Design& design = netlist_.design;
  if (input_.is_generated() && input_.origin != Origin::WorstCase) check_count(input_.count);
  check_count(static_cast<uint64_t>(design.image.rows) * design.image.columns);
  PaddedInput padded(*source_, design, job_.padding, name);
  std::vector<int64_t> codes;
  SampleBlock block;
  for (padded.read(block, kBlockSamples); !block.codes.empty(); padded.read(block, kBlockSamples)) {
    codes.insert(codes.end(), block.codes.begin(), block.codes.end());
    check_count(codes.size());
  }
  return codes;
}

uint64_t Testbench::count_samples() {
  if (const std::optional<Shape> shape = source_->facts().shape) return shape->rows * shape->columns;
  if (input_.is_generated() && input_.origin != Origin::WorstCase) return input_.count;
  uint64_t count = 0;
  SampleBlock block;
  do {
    block.clear();
    source_->read(block, kBlockSamples);
    count += block.codes.size();
    workspace_.on_progress(count, std::nullopt);
  } while (!block.codes.empty());
  open_input_and_build();
  return count;
}

Measurements Testbench::run(ValueWriter* writer, OutputFile* waveform) {
  const uint64_t samples = job_.engine == Engine::Tlm ? count_samples() : 0;
  Measurements measured =
      measure({job_, netlist_, weights_, input_, *source_, workspace_, writer, waveform, input_key_, samples});
  if (widths_) measured.width_failure = widths_->first_failure;
  return measured;
}

}  // namespace minfilt::tb
