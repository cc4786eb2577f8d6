#include "models/systemc/layer_datapath.h"

#include <algorithm>

#include "models/circuit/layer.h"
#include "models/layer/column.h"
#include "models/netlist/resources.h"
#include "models/numeric/error.h"
#include "models/systemc/layer_watch.h"

namespace minfilt {

int64_t detail::simulated_multipliers(const Layer& layer) {
  const Parallelism& parallel = layer.schedule.parallel();
  const int64_t products = int64_t{count_resources(layer.slice).multipliers} * parallel.inputs;
  return ((products - 1) / layer.slice.implementation.fold + 1) * parallel.groups * parallel.outputs;
}

void detail::check_simulated_multipliers(const std::string& owner, int64_t multipliers, const char* remedy) {
  if (multipliers <= kMaxMultipliers) return;
  throw Error("the " + owner + " has " + std::to_string(multipliers) + " multipliers, and in SystemC the limit is " +
              std::to_string(kMaxMultipliers) + "; " + remedy);
}

int detail::simulated_input_lanes(const Layer& layer, const char* remedy) {
  check_simulated_multipliers("layer", simulated_multipliers(layer), remedy);
  return layer.schedule.input_lanes();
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
        circuit_(circuit::build_circuit(layer)),
        model_(circuit_, {top.clock, top.reset, top.in, top.out, 0}, "LayerDatapath"),
        watch_(layer, circuit_, model_) {
    model_.before_edge = [this] {
      if (!has_weights_ && watch_.issues()) SC_REPORT_ERROR("minfilt", "call load_weights() before the first sample");
      watch_.before_edge();
    };
  }

  void load(const LayerWeights& weights) {
    const detail::LayerCoefficients coefficients = detail::transform_weights(layer, weights);
    for (const circuit::MemoryContents& contents : circuit::memory_contents(circuit_, layer, coefficients))
      model_.logic().fill(contents);
    overflows().stages[Stage::Coeff] += coefficients.overflows;
    has_weights_ = true;
  }

  const Layer layer;

  LayerOverflows& overflows() { return watch_.counter.counts; }

 private:
  const circuit::Circuit circuit_;
  detail::CircuitModel<Word> model_;
  detail::LayerWatch<Word> watch_;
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
  return parts_->overflows();
}

template <class Word>
const Layer& LayerDatapath<Word>::layer() const {
  return parts_->layer;
}

template class LayerDatapath<int64_t>;
template class LayerDatapath<WideWord>;

}  // namespace minfilt
