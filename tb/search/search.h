#pragma once

#include <optional>
#include <vector>

#include "tb/search/moves.h"

namespace minfilt::tb {

struct Pick {
  Structure structure;
  Move move;
};

/// How much a search may try. It falls with the design's size, and so does not depend on the machine.
struct Breadth {
  int longest_block;  ///< Of Toom-Cook.
  size_t sized;       ///< The structures whose word lengths are searched.
  size_t refined;     ///< Those of them that are searched thoroughly.
  int split_rounds;

  static Breadth for_design(const Design& design, Measure measure);
};

/// The cheapest design that it finds inside the budget. If there is none: the cheapest of the most accurate.
/// Nothing if no structure can be built.
std::optional<Pick> search(Trials& trials, const std::vector<Structure>& structures, double min_sqnr, int widest_weight,
                           const Breadth& breadth);

}  // namespace minfilt::tb
