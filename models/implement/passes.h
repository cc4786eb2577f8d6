#pragma once

#include <functional>

#include "models/implement/draft.h"

// These are the steps from a netlist without registers to the hardware, in order.
namespace minfilt::implement {

/// When a node's value is computed. Its *age* counts the beats since the newest sample that it depends on.
struct Moment {
  NodeId built_by = 0;  ///< The node whose hardware computes it, which may be this one.
  int age = 0;
  int built_age = 0;  ///< The age of what that hardware gives. The difference is made up by a delay line.
};

/// Returns a netlist with the same outputs that filters down the columns and then along the rows, if its baked kernel
/// is separable and no inner stage rounds.
std::optional<Netlist> separated(const Netlist& netlist);

/// Lists the multipliers that a fold must compute, in the order in which they take turns.
std::vector<NodeId> products_of(const Netlist& netlist);

/// Returns the fewest steps in which the fewest multipliers compute so many products within `fold` cycles.
int steps_for(size_t products, int fold);

/// Returns a netlist with the same outputs, whose products take turns on fewer multipliers. Throws Error.
Netlist folded(const Netlist& netlist, const Target& target);

/// Moves the delays of the window to where the form has them.
std::vector<Moment> retime(const Netlist& netlist, Form form);

/// Builds each operator from pieces that suit the target. Returns the netlist with its outputs and its operators'
/// counts, but leaves its nodes in the draft. `copies` says how often the design has each stage.
Netlist lower(const Netlist& netlist, const std::vector<Moment>& moments, Draft& draft,
              const std::function<int(Stage)>& copies);

/// Moves the draft's nodes into the netlist, with the fewest register bits that meet the target.
void place_registers(Draft& draft, Netlist& netlist, const std::function<int(Stage)>& copies);

}  // namespace minfilt::implement
