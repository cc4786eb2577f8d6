#include "tb/bench/testbench.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "models/netlist/evaluate.h"
#include "models/numeric/error.h"
#include "tb/bench/scoreboard.h"

namespace minfilt::tb {
namespace {

Netlist build_for(const Job& job, const Weights& weights, const Format& input) {
  Design design = job.design;
  design.taps = static_cast<int>(weights.codes.size());
  design.input = input;
  design.weight = weights.format.format;
  return build_netlist(design);
}

void add_zeros(SampleBlock& block, size_t count) {
  for (size_t i = 0; i < count; ++i) block.add(0);
}

}  // namespace

Testbench::Testbench(const Job& job, Workspace& workspace)
    : job_(job),
      workspace_(workspace),
      weights_(load_weights(job, workspace)),
      source_(open_input()),
      netlist_(build_for(job, weights_, source_->format().format)) {}

std::vector<std::string> Testbench::coefficients() const {
  const std::vector<Int128> codes = detail::compute_coefficients(netlist_, weights_.codes).codes;
  auto next = codes.begin();
  std::vector<Int128> by_node;
  std::vector<std::string> values;
  for (const Node& node : netlist_.nodes) {
    by_node.push_back(node.kind == NodeKind::Coefficient ? *next++ : 0);
    if (node.kind != NodeKind::Multiplier) continue;
    const NodeId coefficient = node.operands[1].node;
    values.push_back(to_decimal(by_node[coefficient], netlist_.nodes[coefficient].format));
  }
  return values;
}

Testbench::Zeros Testbench::padding() const {
  const size_t overhang = weights_.codes.size() - 1;
  switch (job_.padding) {
    case Padding::Valid: break;
    case Padding::Same: return {overhang / 2, overhang - overhang / 2};
    case Padding::Full: return {overhang, overhang};
    case Padding::Causal: return {overhang, 0};
  }
  return {};
}

std::unique_ptr<SampleSource> Testbench::open_input() const {
  if (!job_.input.is_generated()) return open_sample_file(job_.input, weights_.used_shared_column, workspace_);
  // An impulse enters the last tap at the first output, so that the whole response follows.
  return open_generator(job_.input, job_.seed, weights_.codes.size() - 1 - padding().before);
}

void Testbench::read_block(SampleBlock& block) {
  block.clear();
  if (input_ended_) return;
  if (samples_read_ == 0) add_zeros(block, padding().before);
  const size_t zeros = block.codes.size();
  // A long filter takes its samples in smaller blocks, so that progress still shows several times a second.
  constexpr size_t kNodeSamplesInABlock = size_t{1} << 20;
  source_->read(block, std::clamp<size_t>(kNodeSamplesInABlock / netlist_.nodes.size(), 16, kBlockSamples));
  samples_read_ += block.codes.size() - zeros;
  workspace_.on_progress(samples_read_, source_->progress());
  input_ended_ = block.codes.size() == zeros;
  if (!input_ended_) return;
  check_length(samples_read_);
  add_zeros(block, padding().after);
}

void Testbench::check_length(uint64_t samples) const {
  const std::string name = job_.input.text == "-" ? "standard input" : job_.input.text;
  if (samples == 0) throw Error(name + ": it holds no samples; it needs at least one");
  if (job_.padding != Padding::Valid || samples >= weights_.codes.size()) return;
  throw Error(
      fmt::format("{}: the input is shorter than the filter, with {} sample{} for {} taps; give a longer input, "
                  "or --padding same, full or causal",
                  name, samples, samples == 1 ? "" : "s", weights_.codes.size()));
}

Measurements Testbench::run(ValueWriter* writer, OutputFile* waveform) {
  if (job_.input.is_generated()) check_length(job_.input.count);
  Measurements measured;
  std::optional<Scoreboard> scoreboard;
  if (job_.use_reference) scoreboard.emplace(netlist_, weights_);

  SampleBlock block;
  const auto next_samples = [&]() -> const std::vector<int64_t>& {
    read_block(block);
    if (scoreboard) scoreboard->add_samples(block);
    return block.codes;
  };
  const auto take_outputs = [&](const std::vector<Int128>& outputs) {
    measured.samples_out += outputs.size();
    for (const Int128 code : outputs) measured.checksum += static_cast<uint64_t>(code);
    if (scoreboard) scoreboard->check(outputs);
    if (writer != nullptr) writer->write(outputs);
  };

  const auto start = std::chrono::steady_clock::now();
  const SimulationResult result =
      simulate_systemc({netlist_, weights_.codes, next_samples, take_outputs, job_.traffic, job_.seed, waveform});
  measured.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  measured.cycles = result.cycles;
  measured.samples_in = samples_read_;
  measured.overflows = result.overflows;
  measured.overflows[Stage::Input] = source_->overflows();
  measured.overflows[Stage::Weight] = weights_.overflows;
  if (scoreboard) measured.accuracy = scoreboard->finish();
  return measured;
}

}  // namespace minfilt::tb
