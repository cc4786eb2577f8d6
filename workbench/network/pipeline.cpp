#include "workbench/network/pipeline.h"

#include <algorithm>

#include "models/circuit/network.h"
#include "models/implement/implement.h"
#include "models/layer/figures.h"
#include "tb/drivers/layer_engine.h"
#include "tb/drivers/tlm_engine.h"

namespace minfilt::workbench {
namespace {

Synthesis synthesize_pipeline(const Dataflow& dataflow, const circuit::Circuit& circuit, const cost::Cost& estimate,
                              const Job& job) {
  int64_t cells = 0;
  for (const NetworkLayer& each : dataflow.network.layers) {
    if (each.weights.kernels.empty())
      throw Error("--synthesize: a pipeline has its weights built in, and those are read only for a run; give --input");
    const Resources resources = count_figures(*each.layer).resources;
    cells += resources.bit_cells() - resources.line_buffer_bits;
  }
  check_synthesis(cells, estimate, job);
  return synthesize(circuit, job, circuit::memory_contents(circuit, dataflow));
}

/// Takes the images in jobs of a few, so that memory does not grow with them.
class PipelineSimulator {
 public:
  PipelineSimulator(const FixedNetwork& network, const Job& job, PipelineOutcome& outcome, Measurements& measured)
      : dataflow_(*network.dataflow),
        machine_(machine_of(network)),
        job_(job),
        outcome_(outcome),
        measured_(measured) {}

  void add(const std::vector<int64_t>& image) {
    constexpr size_t kImagesInAJob = 32;
    images_.insert(images_.end(), image.begin(), image.end());
    const std::vector<int64_t>& outputs = machine_.run(image.data(), memory_);
    expected_.insert(expected_.end(), outputs.begin(), outputs.end());
    if (images_.size() == kImagesInAJob * image.size()) run_job();
  }

  void run_job() {
    if (images_.empty()) return;
    std::vector<Int128> outputs = job_.engine == Engine::Tlm ? run_on_the_platform() : run_at_the_pins();
    outputs.resize(expected_.size());
    if (outputs != expected_) measured_.width_failure = "the outputs of the pipeline differ from the fast engine's";
    images_.clear();
    expected_.clear();
    is_first_job_ = false;
  }

 private:
  std::vector<Int128> run_on_the_platform() {
    TlmLayerResult result = simulate_tlm(dataflow_, images_, job_.platform);
    if (is_first_job_) measured_.platform = result.platform;
    return std::move(result.outputs);
  }

  /// An interval shows only between several images, so too few are sent again.
  std::vector<Int128> run_at_the_pins() {
    const size_t least = is_first_job_ ? kImagesToSettle * dataflow_.network.input().shape.count() : 0;
    for (size_t i = 0; images_.size() < least; ++i) images_.push_back(int64_t{images_[i]});
    LayerSimulation simulation = simulate_systemc(dataflow_, images_);
    if (is_first_job_) {
      outcome_.cycles = cycles_from(dataflow_, simulation.image_ends);
      outcome_.has_counted_cycles = true;
    }
    return std::move(simulation.outputs);
  }

  const Dataflow& dataflow_;
  fast::NetworkMachine machine_;
  fast::NetworkMemory memory_;
  const Job& job_;
  PipelineOutcome& outcome_;
  Measurements& measured_;
  std::vector<int64_t> images_;
  std::vector<Int128> expected_;
  bool is_first_job_ = true;
};

}  // namespace

const UnitOutcome& PipelineOutcome::slowest() const {
  return *std::max_element(units.begin(), units.end(), [](const UnitOutcome& one, const UnitOutcome& other) {
    return std::pair(one.interval, one.layer.has_value()) < std::pair(other.interval, other.layer.has_value());
  });
}

PipelineOutcome measure_pipeline(const FixedNetwork& network, const Job& job, const Budget& budget) {
  const Dataflow& dataflow = *network.dataflow;
  const circuit::Circuit circuit = circuit::build_circuit(dataflow);
  const cost::Cost estimate = cost::estimate(circuit, *job.device);
  require_the_clock(estimate, job.implementation, *job.device);

  PipelineOutcome outcome{{},
                          dataflow.input_order(),
                          dataflow.output_order(),
                          network.input_modes,
                          count_cycles(dataflow),
                          is_quick_to_count(dataflow),
                          {job.device, estimate, {}},
                          budget};
  std::map<std::string, cost::Cost> costs = cost::cost_by_unit(circuit, *job.device);
  for (const Unit& unit : dataflow.units) {
    const std::string name = dataflow.name_of(outcome.units.size());
    const Operation& operation = dataflow.operation_of(unit);
    outcome.units.push_back({name, unit.role, operation.name,
                             unit.kind == Unit::Kind::Layer ? std::optional(operation.layer) : std::nullopt,
                             unit.sources, unit.lanes, unit.format, unit.interval, costs[name]});
  }
  if (job.synthesizes) outcome.costing.synthesis = synthesize_pipeline(dataflow, circuit, estimate, job);
  return outcome;
}

void simulate_pipeline(Passes& passes, const FixedNetwork& network, const Job& job, PipelineOutcome& outcome,
                       Measurements& measured) {
  PipelineSimulator simulator(network, job, outcome, measured);
  const auto add = [&](const std::vector<int64_t>& image) {
    passes.workspace.throw_if_cancelled();
    simulator.add(image);
  };
  run_inference(passes, {network}, {false, {}, {}, std::nullopt, add});
  simulator.run_job();
}

}  // namespace minfilt::workbench
