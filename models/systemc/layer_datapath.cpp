#include "models/systemc/layer_datapath.h"

#include <algorithm>

#include "models/circuit/layer.h"
#include "models/layer/column.h"
#include "models/netlist/resources.h"
#include "models/numeric/error.h"
#include "models/systemc/circuit_model.h"
#include "models/systemc/overflow_counter.h"

namespace minfilt {

int detail::simulated_input_lanes(const Layer& layer, const char* remedy) {
  const Parallelism& parallel = layer.schedule.parallel();
  const int64_t products = int64_t{count_resources(layer.slice).multipliers} * parallel.inputs;
  const int64_t multipliers =
      ((products - 1) / layer.slice.implementation.fold + 1) * parallel.groups * parallel.outputs;
  if (multipliers <= kMaxMultipliers) return layer.schedule.input_lanes();
  throw Error("the layer has " + std::to_string(multipliers) + " multipliers, and in SystemC the limit is " +
              std::to_string(kMaxMultipliers) + "; " + remedy);
}

bool fits_int64(const Layer& layer) {
  const Netlist column = detail::build_column(layer);
  return std::all_of(column.nodes.begin(), column.nodes.end(),
                     [](const Node& node) { return node.format.signed_width() <= 64; });
}

template <class Word>
class LayerDatapath<Word>::Parts {
 public:
  Parts(LayerDatapath& top, Layer design)
      : layer(std::move(design)),
        counter(layer.schedule, layer.slice.hardware()),
        circuit_(circuit::build_circuit(layer)),
        model_(circuit_, {top.clock, top.reset, top.in, top.out, 0}, "LayerDatapath") {
    for (const auto& [node, is_set, copy] : model_.overflow_flags()) counter.watch(*node, *is_set, copy);
    model_.before_edge = [this, advance = circuit_.probes.at("advance"), issues = circuit_.probes.at("issues")] {
      if (!has_weights_ && model_.is_set(issues))
        SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");
      if (!model_.is_set(circuit_.reset_n)) counter.reset();
      if (model_.is_set(advance)) counter.before_advance(model_.is_set(issues), steps_left());
    };
  }

  void load(const LayerWeights& weights) {
    const detail::LayerCoefficients coefficients = detail::transform_weights(layer, weights);
    for (const circuit::MemoryContents& contents : circuit::memory_contents(circuit_, layer, coefficients))
      model_.logic().fill(contents);
    counter.counts.stages[Stage::Coeff] += coefficients.overflows;
    has_weights_ = true;
  }

  const Layer layer;
  detail::LayerOverflowCounter counter;

 private:
  int steps_left() {
    const int fold = layer.slice.implementation.fold;
    return fold == 1 ? 0 : fold - 1 - static_cast<int>(model_.logic()[model_.probe("phase").front()]);
  }

  const circuit::Circuit circuit_;
  detail::CircuitModel<Word> model_;
  bool has_weights_ = false;
};

template <class Word>
LayerDatapath<Word>::LayerDatapath(const sc_core::sc_module_name& name, Layer layer)
    : sc_module(name),
      in("in", detail::simulated_input_lanes(layer, "take fewer parallel channels, or the fast engine")),
      out("out", layer.schedule.output_lanes()),
      parts_(std::make_unique<Parts>(*this, std::move(layer))) {}

template <class Word>
LayerDatapath<Word>::~LayerDatapath() {
  spares_.remove();
}

template <class Word>
void LayerDatapath<Word>::load_weights(const LayerWeights& weights) {
  parts_->load(weights);
}

template <class Word>
const LayerOverflows& LayerDatapath<Word>::overflows() const {
  return parts_->counter.counts;
}

template <class Word>
const Layer& LayerDatapath<Word>::layer() const {
  return parts_->layer;
}

template class LayerDatapath<int64_t>;
template class LayerDatapath<WideWord>;

}  // namespace minfilt
