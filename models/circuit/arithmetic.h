#pragma once

#include <functional>
#include <vector>

#include "models/circuit/builder.h"

namespace minfilt::circuit {

/// Turns a netlist's operators and registers into signals. The caller provides the samples and the coefficients.
class Arithmetic {
 public:
  struct Control {
    Net advance;           ///< The enable of the pipeline's registers.
    Net has_beat = {};     ///< A flag for each level that has a Delay.
    Net starts_sum = {};   ///< A flag for each level up to the last that has a Feedback.
    Net starts_fold = {};  ///< The same for the first step of a folded tile.
  };

  Arithmetic(Builder& builder, const Netlist& netlist)
      : builder_(builder), netlist_(netlist), nets_(netlist.nodes.size()) {}

  Net& operator[](const Node& node) { return nets_[&node - netlist_.nodes.data()]; }

  /// Adds the nodes of the stages from `first` to `last` to the present module, level by level.
  void add_stages(Stage first, Stage last, const Control& control);

  Net outputs();

 private:
  void add_node(const Node& node, const Control& control, Net& delay_enable);

  Builder& builder_;
  const Netlist& netlist_;
  std::vector<Net> nets_;
  std::vector<std::pair<Net, NodeId>> feedback_;  ///< Each stand-in, and the register that it waits for.
};

/// Returns a flag of level 0 as each level sees it, up to the last that has a Feedback.
Net flags_by_level(const std::string& name, const Netlist& netlist, Net flag, Net advance);

}  // namespace minfilt::circuit
