#pragma once

#include <optional>
#include <vector>

#include "workbench/explore/goal.h"
#include "workbench/explore/outcome.h"
#include "workbench/explore/response.h"

namespace minfilt::workbench {

/// Where one design's error and cost come from.
struct Breakdown {
  /// The design with one stage at another bare width.
  struct Variant {
    Stage stage;
    int width;
    Outcome outcome;
  };

  Netlist netlist;
  Outcome outcome;             ///< On the same samples as the variants.
  size_t excerpt_samples = 0;  ///< If those are not the whole input.
  std::vector<Variant> variants;
  std::vector<Filter> filters;

  /// What each stage adds to the error's power once those before it round, over the whole. They add up to 1, and one is
  /// negative if it undoes an earlier stage's bias. Empty with no error, or no signal.
  std::optional<ByStage<double>> error_shares;
  ByStage<double> areas;
};

/// The workspace's pipes must be copied. Throws Error.
Breakdown break_down(Job job, const Workspace& workspace);

}  // namespace minfilt::workbench
