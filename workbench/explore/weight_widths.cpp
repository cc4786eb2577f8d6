#include "workbench/explore/weight_widths.h"

#include <algorithm>

#include "tb/stimulus/residuals.h"

namespace minfilt::workbench {
namespace {

/// Nothing if they cannot be read so. What the trial would warn of is no concern of the user's.
std::optional<Weights> weights_at(Job job, int width, const Workspace& workspace) {
  job.weights.format = bare_width(width, std::nullopt);
  job.weight_moves.clear();
  Workspace quiet = workspace.for_another_thread({});
  try {
    return load_weights(job, quiet);
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

std::string as_list(const Weights& weights, bool is_reversed) {
  std::vector<std::string> values = weights.values();
  if (is_reversed) std::reverse(values.begin(), values.end());
  std::string text;
  for (size_t tap = 0; tap < values.size(); ++tap) {
    if (tap > 0) text += weights.rows && tap % weights.columns() == 0 ? "; " : ", ";
    text += values[tap];
  }
  return "[" + text + "]";
}

void pin_weight_values(Job& job, Workspace& workspace) {
  if (job.weights.origin != Origin::File || !job.weights.format || job.weights.raw) return;
  const Weights weights = load_weights(job, workspace);
  if (any_nonzero(weights.residuals)) return;
  job.weight_moves.clear();
  job.weights.origin = Origin::List;
  job.weights.text = as_list(weights, job.convolve);
  job.taps = weights.columns();
  job.vertical.taps = weights.rows;
}

int widest_useful_weight(const Job& job, const Workspace& workspace) {
  for (int width = 1; width < kMaxSampleBits; ++width) {
    const std::optional<Weights> weights = weights_at(job, width, workspace);
    if (weights && !any_nonzero(weights->residuals)) return width;
  }
  return kMaxSampleBits;
}

FormatSpec bare_width(int width, std::optional<Rounding> rounding) {
  return {FormatSpec::Kind::Width, {width, 0, true}, rounding, std::nullopt};
}

}  // namespace minfilt::workbench
