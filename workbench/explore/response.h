#pragma once

#include <string>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/stimulus/weights.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// A filter's weights, row by row.
struct Filter {
  std::string name;
  int columns = 1;
  std::vector<double> weights;
};

/// The weights as read, and as quantised. If the coefficients are rounded, each output of a tile has a filter of its
/// own, and the first `most_outputs` of those follow.
std::vector<Filter> filters_of(const Netlist& netlist, const Weights& weights, int most_outputs);

/// The magnitude at `count` even steps from 0 to the Nyquist frequency, along a row or down a column. `other` is the
/// other direction's frequency, as a fraction of Nyquist's.
std::vector<double> magnitudes_of(const Filter& filter, bool is_vertical, int count, double other = 0);

/// The other direction's frequency at which that cut shows the most. An edge detector passes nothing at 0.
double telling_cut(const Filter& filter, bool is_vertical);

}  // namespace minfilt::workbench
