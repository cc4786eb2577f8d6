#include "workbench/onnx/graph.h"

#include <algorithm>
#include <stdexcept>

#include "workbench/onnx/plan.h"

namespace minfilt::workbench {

const std::vector<Convolution>& Graph::convolutions() const {
  return plan_->convolutions;
}

const OtherWork& Graph::other_work() const {
  return plan_->other_work;
}

const std::vector<Operation>& Graph::operations() const {
  return plan_->operations;
}

const std::vector<GraphOutput>& Graph::outputs() const {
  return plan_->outputs;
}

const Dimensions& Graph::output_shape() const {
  return plan_->outputs.front().shape;
}

ElementType Graph::output_type() const {
  return plan_->outputs.front().type;
}

struct Evaluator::Memory {
  std::shared_ptr<const Graph::Plan> plan;
  std::vector<double> working;
  std::vector<double> correlating;
  std::vector<const double*> operands;  ///< The operands of one step after another.

  const double* values_of(size_t source) const {
    const graph::Source& found = plan->sources[source];
    return found.kind == graph::Source::Kind::Constant ? found.values.data() : working.data() + plan->places[source];
  }

  void run_kernel(const graph::Source& step, const double* const* in, double* out) const {
    try {
      if (step.count > 0) step.kernel(in, out);
    } catch (const Error& error) {
      throw Error(plan->file_name + ": " + step.label + ": " + error.what());
    }
  }
};

Evaluator::Evaluator(const Graph& graph) : memory_(std::make_unique<Memory>()) {
  const Graph::Plan& plan = *graph.plan_;
  if (!plan.can_run) throw std::logic_error("a graph of shapes alone cannot run");
  memory_->plan = graph.plan_;
  memory_->working.resize(plan.working_room);
  memory_->correlating.resize(plan.correlator_room);
  for (const size_t step : plan.steps) {
    for (const size_t operand : plan.sources[step].operands) memory_->operands.push_back(memory_->values_of(operand));
  }
}

Evaluator::~Evaluator() = default;

const double* Evaluator::run(const std::vector<const double*>& inputs, const Convolve& convolve,
                             std::optional<size_t> last_layer) {
  using Kind = graph::Source::Kind;
  const Graph::Plan& plan = *memory_->plan;
  if (inputs.size() != plan.input_count) throw std::logic_error("a run needs an entry for each input of the model");
  const double* const* in = memory_->operands.data();
  for (const size_t source : plan.steps) {
    const graph::Source& step = plan.sources[source];
    double* const out = memory_->working.data() + plan.places[source];
    if (step.kind == Kind::Input) {
      std::copy_n(inputs[step.index], step.count, out);  // A kernel would read past the end of the caller's array.
    } else if (step.kind == Kind::Convolution) {
      const Convolution& layer = plan.convolutions[step.index];
      for (int64_t image = 0; image < layer.images; ++image)
        convolve(step.index, in[0] + image * layer.shape.input_count(), out + image * layer.shape.output_count());
      if (step.index == last_layer) return nullptr;
    } else {
      memory_->run_kernel(step, in, out);
    }
    in += step.operands.size();
  }
  return output(0);
}

const double* Evaluator::output(size_t index) const {
  return memory_->values_of(memory_->plan->output_sources[index]);
}

void Evaluator::convolve_exactly(size_t layer, const double* image, double* outputs) {
  const Graph::Plan& plan = *memory_->plan;
  plan.correlators[layer].run(plan.convolutions[layer], image, outputs, memory_->correlating.data());
}

}  // namespace minfilt::workbench
