#pragma once

#include "models/netlist/netlist.h"

// These are the steps of build_netlist(), in order.
namespace minfilt::detail {

class Algorithm;

/// Makes the operators, their wiring and their levels, with no formats and no registers yet.
Netlist wire_up(const Design& completed_design, const Algorithm& algorithm,
                const std::optional<Channels>& channels = std::nullopt);

/// Gives every wire its format, and places the binary point of each stage that states only a width.
void assign_formats(Netlist& netlist);

/// Puts registers on every wire that crosses from one level to a later one.
void insert_registers(Netlist& netlist);

/// Records in each node which outputs depend on it.
void mark_first_lanes(Netlist& netlist);

}  // namespace minfilt::detail
