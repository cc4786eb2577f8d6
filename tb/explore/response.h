#pragma once

#include <string>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/bench/weights.h"

namespace minfilt::tb {

/// A filter's weights, row by row.
struct Filter {
  std::string name;
  int columns = 1;
  std::vector<double> weights;
};

/// The weights as read, and as quantised. If the coefficients are rounded, each output of a tile has a filter of its
/// own, and the first `most_outputs` of those follow.
std::vector<Filter> filters_of(const Netlist& netlist, const Weights& weights, int most_outputs);

/// The magnitude at `count` even steps from 0 to the Nyquist frequency: along a row, or down a column, with the other
/// direction's frequency at 0.
std::vector<double> magnitudes_of(const Filter& filter, bool is_vertical, int count);

}  // namespace minfilt::tb
