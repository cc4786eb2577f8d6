#pragma once

#include <string>

#include "models/numeric/text.h"
#include "models/systemc/circuit_model.h"
#include "models/systemc/overflow_counter.h"

namespace minfilt::detail {

/// Counts the overflows of a layer in a circuit's model. In a network, the layer's probes and wires have a `prefix`.
template <class Word>
class LayerWatch {
 public:
  LayerWatch(const Layer& layer, const circuit::Circuit& circuit, CircuitModel<Word>& model,
             const std::string& prefix = "")
      : counter(layer.schedule, layer.slice.hardware()),
        model_(model),
        fold_(layer.slice.implementation.fold),
        reset_n_(circuit.reset_n),
        advance_(circuit.probes.at(prefix + "advance")),
        issues_(circuit.probes.at(prefix + "issues")),
        phase_(fold_ > 1 ? model.probe(prefix + "phase").front() : 0) {
    for (const auto& [node, is_set, copy, module] : model.overflow_flags()) {
      if (starts_with(circuit.modules[module].name, prefix)) counter.watch(*node, *is_set, copy);
    }
  }

  LayerOverflowCounter counter;

  bool issues() const { return model_.is_set(issues_); }

  void before_edge() {
    if (!model_.is_set(reset_n_)) counter.reset();
    if (model_.is_set(advance_))
      counter.before_advance(issues(), fold_ == 1 ? 0 : fold_ - 1 - static_cast<int>(model_.logic()[phase_]));
  }

 private:
  CircuitModel<Word>& model_;
  int fold_;
  circuit::SignalId reset_n_, advance_, issues_;
  int phase_;  ///< The slot of a folded layer's phase.
};

}  // namespace minfilt::detail
