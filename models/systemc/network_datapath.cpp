#include "models/systemc/network_datapath.h"

#include <algorithm>
#include <deque>

#include "models/circuit/network.h"
#include "models/systemc/layer_datapath.h"
#include "models/systemc/layer_watch.h"

namespace minfilt {

int detail::simulated_input_lanes(const Dataflow& dataflow, const char* remedy) {
  int64_t multipliers = 0;
  for (const NetworkLayer& each : dataflow.network.layers) multipliers += simulated_multipliers(*each.layer);
  check_simulated_multipliers("network", multipliers, remedy);
  return dataflow.units.front().lanes;
}

bool fits_int64(const Dataflow& dataflow) {
  const std::vector<NetworkLayer>& layers = dataflow.network.layers;
  return std::all_of(layers.begin(), layers.end(), [](const NetworkLayer& each) { return fits_int64(*each.layer); });
}

template <class Word>
class NetworkDatapath<Word>::Parts {
 public:
  Parts(NetworkDatapath& top, const Dataflow& dataflow)
      : circuit_(circuit::build_circuit(dataflow)),
        model_(circuit_, {top.clock, top.reset, top.in, top.out, 0}, "NetworkDatapath") {
    for (const circuit::MemoryContents& contents : circuit::memory_contents(circuit_, dataflow))
      model_.logic().fill(contents);
    for (size_t id = 0; id < dataflow.units.size(); ++id) {
      if (dataflow.units[id].kind != Unit::Kind::Layer) continue;
      layers_.push_back(dataflow.network.layers[dataflow.operation_of(dataflow.units[id]).layer].layer);
      watches.emplace_back(*layers_.back(), circuit_, model_, dataflow.name_of(id) + "_");
    }
    model_.before_edge = [this] {
      for (detail::LayerWatch<Word>& watch : watches) watch.before_edge();
    };
  }

  std::deque<detail::LayerWatch<Word>> watches;

 private:
  std::vector<std::shared_ptr<const Layer>> layers_;
  const circuit::Circuit circuit_;
  detail::CircuitModel<Word> model_;
};

template <class Word>
NetworkDatapath<Word>::NetworkDatapath(const sc_core::sc_module_name& name, const Dataflow& dataflow)
    : sc_module(name),
      in("in", detail::simulated_input_lanes(dataflow, "take fewer parallel channels, or the fast engine")),
      out("out", dataflow.units.back().lanes),
      parts_(std::make_unique<Parts>(*this, dataflow)) {}

template <class Word>
NetworkDatapath<Word>::~NetworkDatapath() {
  spares_.remove();
}

template <class Word>
LayerOverflows NetworkDatapath<Word>::overflows() const {
  LayerOverflows all;
  for (const detail::LayerWatch<Word>& watch : parts_->watches) all += watch.counter.counts;
  return all;
}

template class NetworkDatapath<int64_t>;
template class NetworkDatapath<WideWord>;

}  // namespace minfilt
