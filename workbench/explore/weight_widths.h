#pragma once

#include <optional>
#include <string>

#include "tb/stimulus/weights.h"
#include "workbench/workbench.h"

// Trying a job's weights at other widths.
namespace minfilt::workbench {

/// Noise and bit patterns have no values apart from their format.
inline bool has_weight_values(const Job& job) {
  return job.weights.origin != Origin::Noise && !job.weights.raw;
}

/// A list for --weights that gives the quantised weights exactly.
std::string as_list(const Weights& weights, bool is_reversed);

/// A file of hexadecimal or binary words is read by the stated format's width. Such weights become a list here, so that
/// they keep their values at any other. Throws Error.
void pin_weight_values(Job& job, Workspace& workspace);

/// The fewest bits that hold the weights exactly, or the most that weights can have.
int widest_useful_weight(const Job& job, const Workspace& workspace);

/// So many bits, with the binary point left to be placed.
FormatSpec bare_width(int width, std::optional<Rounding> rounding);

}  // namespace minfilt::workbench
