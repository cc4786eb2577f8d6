#include "tb/run/measure.h"

#include <algorithm>
#include <chrono>

#include "models/fast/instruction_sets.h"
#include "models/fast/kernels.h"
#include "tb/drivers/fast_engine.h"
#include "tb/drivers/tlm_engine.h"
#include "tb/run/shared_stimuli.h"
#include "tb/score/vector_checker.h"
#include "tb/stimulus/padding.h"

namespace minfilt::tb {
namespace {

class Run : Experiment {
 public:
  explicit Run(const Experiment& experiment)
      : Experiment(experiment),
        padded_(source, netlist.design, job.padding, input.text == "-" ? "standard input" : input.text) {
    if (input.is_generated() && input.origin != Origin::WorstCase && !weights.rows) padded_.check_length(input.count);
  }

  /// At pin level, or on a platform.
  void in_systemc(Measurements& measured) {
    std::optional<Scoreboard> scoreboard;
    if (job.use_reference) scoreboard.emplace(netlist, weights);

    // A long filter takes its samples in smaller blocks, so that progress still shows several times a second.
    constexpr size_t kNodeSamplesInABlock = size_t{1} << 20;
    const size_t block_size = std::clamp<size_t>(kNodeSamplesInABlock / netlist.nodes.size(), 16, kBlockSamples);
    const auto next_samples = [&]() -> const std::vector<int64_t>& {
      read(block_size);
      if (scoreboard) scoreboard->add_samples(block_);
      return block_.codes;
    };
    const auto take_outputs = [&](const auto& outputs) {
      measured.samples_out += outputs.size();
      measured.checksum += fast::add_up(fast::Codes::in(outputs.data()), outputs.size());
      if (scoreboard) scoreboard->check(outputs);
      if (writer != nullptr) writer->write(std::vector<Int128>(outputs.begin(), outputs.end()));
    };
    const Simulation simulation{netlist,     weights.codes, next_samples, take_outputs,
                                job.traffic, job.seed,      waveform,     take_outputs};
    const SimulationResult result =
        job.engine == Engine::Tlm ? on_platform(simulation, measured) : simulate_systemc(simulation);

    // With a stride, an image's last rows may come after its last output.
    while (!next_samples().empty()) continue;

    measured.cycles = result.cycles;
    measured.overflows = result.overflows;
    measured.samples_in = padded_.samples_read();
    if (scoreboard) measured.accuracy = scoreboard->finish();
  }

  void in_vectors(Measurements& measured) {
    const SegmentPlan plan(netlist);
    const std::unique_ptr<SegmentSource> segments = open_segments(plan);
    FastSimulation simulation{netlist, weights.codes, plan, *segments, {}, nullptr, job.traffic, job.seed, job.threads};
    if (writer != nullptr)
      simulation.take_outputs = [this](const std::vector<Int128>& outputs) { writer->write(outputs); };
    std::optional<Checker> checker;
    if (job.use_reference) simulation.checker = &checker.emplace(netlist, weights);
    std::shared_ptr<ReferenceTape> tape;
    if (checker && !input_key.empty() && VectorChecker::fits_doubles(*checker))
      tape = workspace.stimuli->tape_for(*this);
    simulation.tape = tape.get();
    const FastResult result = simulate_fast(simulation);
    if (tape) tape->complete();

    measured.cycles = result.cycles;
    measured.overflows = result.overflows;
    measured.samples_in = input.origin == Origin::Noise ? input.count : padded_.samples_read();
    measured.samples_out = result.samples_out;
    measured.checksum = result.checksum;
    if (checker) measured.accuracy = checker->verdict(result.score);
  }

 private:
  SimulationResult on_platform(const Simulation& simulation, Measurements& measured) {
    const TlmResult result = simulate_tlm(simulation, padded_.expect(samples), job.platform);
    measured.platform = result.platform;
    return {result.cycles, result.overflows};
  }

  const SampleBlock& read(size_t count) {
    padded_.read(block_, count);
    workspace.on_progress(padded_.samples_read(), source.progress());
    return block_;
  }

  std::unique_ptr<SegmentSource> open_segments(const SegmentPlan& plan) {
    constexpr size_t kSamplesInCache = 1024;
    if (input.origin != Origin::Noise) {
      return std::make_unique<ReadSegments>(plan, [this]() -> const SampleBlock& { return read(kSamplesInCache); });
    }
    const Shape size = input.shape.value_or(Shape{1, input.count});
    const Zeros across = zeros_for(job.padding, plan.across().taps);
    const Zeros down = zeros_for(job.padding, plan.down().taps);
    const NoisePlane plane{{job.seed, RandomUse::Samples},
                           netlist.design.input,
                           size,
                           -static_cast<int64_t>(down.before),
                           -static_cast<int64_t>(across.before)};
    const uint64_t padded = padded_.expect(input.count);
    return std::make_unique<NoiseSegments>(plan, plane, padded, [this, padded](uint64_t done) {
      workspace.on_progress(std::min(done, input.count), static_cast<double>(done) / static_cast<double>(padded));
    });
  }

  PaddedInput padded_;
  SampleBlock block_;
};

}  // namespace

void check_waveform(Engine engine) {
  if (engine == Engine::SystemC) return;
  throw Error("only the SystemC engine records a waveform; give --engine systemc, or leave --vcd out");
}

Measurements measure(const Experiment& experiment) {
  const Job& job = experiment.job;
  if (experiment.waveform != nullptr) check_waveform(job.engine);
  if (!job.instruction_set.empty()) fast::use_instruction_set(job.instruction_set);
  Run run(experiment);
  Measurements measured;
  measured.engine = job.engine;
  const auto start = std::chrono::steady_clock::now();
  if (job.engine == Engine::Fast) {
    run.in_vectors(measured);
  } else {
    run.in_systemc(measured);
  }
  measured.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  measured.overflows[Stage::Input] = experiment.source.overflows();
  measured.overflows[Stage::Weight] = experiment.weights.overflows;
  return measured;
}

}  // namespace minfilt::tb
