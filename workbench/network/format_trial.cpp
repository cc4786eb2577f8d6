#include "workbench/network/format_trial.h"

#include <utility>

namespace minfilt::workbench {
namespace {

/// Returns the layer with its probe's stage placed, or nothing if no format suits the guess.
std::optional<FittedLayer> placed_by_guess(FittedLayer layer, const Probe& probe, const Sightings& guess) {
  try {
    place_first_bare_width(layer, probe, guess);
    return layer;
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::pair<double, double> range_of(const Sightings& seen) {
  fast::Extremes all;
  for (const auto& [name, wire] : seen) all.include(wire.extremes);
  return {all.lowest, all.highest};
}

}  // namespace

FormatTrial::FormatTrial(const FittedLayer& fitted, Guesses guesses, size_t workers)
    : guesses_(std::move(guesses)), states_{fitted}, probes_{probe_of(fitted)} {
  const size_t nodes = joint_.layer.slice.nodes.size();
  fast::LayerExtremes nothing{{}, {}, std::vector<fast::Histogram>(nodes), fitted.may_clip, std::vector<bool>(nodes)};
  for (const std::vector<NodeId>& wires : joint_.wires) {
    for (const NodeId id : wires) nothing.watched[id] = true;
  }
  seen_.assign(workers, nothing);
}

JointProbe FormatTrial::join_probes() {
  for (const Sightings& guess : guesses_) {
    std::optional<FittedLayer> next = placed_by_guess(states_.back(), probes_.back(), guess);
    if (!next || count_bare_widths(next->design) == 0) break;
    try {
      probes_.push_back(probe_of(*next));
    } catch (const Error&) {
      break;  // Only the formats that all images give can be a mistake.
    }
    states_.push_back(std::move(*next));
  }
  for (;; probes_.pop_back(), states_.pop_back()) {
    if (std::optional<JointProbe> joint = join(probes_)) return std::move(*joint);
  }
}

void FormatTrial::watch(size_t worker, const double* image, Memory& memory) {
  ports_.encode(image, memory.codes);
  LayerOverflows ignored;
  machine_.run(memory.codes.data(), memory.layer, ignored, {}, &seen_[worker]);
}

Sightings FormatTrial::seen_by(size_t stage) const {
  const Probe& probe = probes_[stage];
  Sightings all;
  for (size_t i = 0; i < probe.wires.size(); ++i) {
    for (const fast::LayerExtremes& own : seen_)
      all[probe.layer.slice.nodes[probe.wires[i]].name].include(own.wires[joint_.wires[stage][i]]);
  }
  return all;
}

std::optional<Guesses> FormatTrial::better_guesses() {
  // With a format for each multiplier, or with clipping, some guess is nearly always wrong.
  if (states_.front().may_clip || states_.front().design.tile.scaling.by_multiplier) return std::nullopt;
  bool is_refuted = false;
  for (size_t stage = 0; stage < probes_.size() && count_bare_widths(states_[stage].design) > 1; ++stage) {
    if (stage == guesses_.size()) {
      guesses_.push_back(seen_by(stage));
      return guesses_;
    }
    // Guesses only grow, so the rounds end.
    const std::pair<double, double> before = range_of(guesses_[stage]);
    for (const auto& [name, wire] : seen_by(stage)) guesses_[stage][name].include(wire);
    if (is_refuted || stage + 1 == probes_.size() || range_of(guesses_[stage]) == before) continue;
    const std::optional<FittedLayer> next = placed_by_guess(states_[stage], probes_[stage], guesses_[stage]);
    is_refuted = next && !are_placed_alike(next->design, states_[stage + 1].design);
  }
  return is_refuted ? std::optional(guesses_) : std::nullopt;
}

Guesses FormatTrial::conclude(FittedLayer& fitted) const {
  Guesses guesses;
  for (size_t stage = 0; stage < probes_.size(); ++stage) {
    if (guesses.empty() && are_placed_alike(fitted.design, states_[stage].design)) {
      place_first_bare_width(fitted, probes_[stage], seen_by(stage));
    } else {
      guesses.push_back(seen_by(stage));
    }
  }
  return guesses;
}

}  // namespace minfilt::workbench
