#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "models/layer/layer.h"
#include "tb/job/job.h"

namespace minfilt::tb {

/// A signal or an image, as the beats that carry it.
struct Beats {
  std::vector<int64_t> codes;  ///< This and `is_used` go by beat, and then by lane.
  std::vector<bool> is_used;
  std::vector<bool> is_last;
  size_t frame_start = 0;  ///< In video, this beat has `user` set.
  bool is_cut = false;     ///< The beats are only its start, and a reset follows them.

  size_t size() const { return is_last.size(); }
};

/// Keeps at most `count` beats, and lets a reset follow them.
inline Beats cut(Beats beats, size_t count = SIZE_MAX) {
  beats.is_last.resize(std::min(count, beats.size()));
  beats.is_cut = true;
  return beats;
}

/// Cuts behind two thirds of the beats.
inline Beats interrupted(const Beats& beats) {
  return cut(beats, (2 * beats.size() + 2) / 3);
}

/// One section of an exported testbench's vectors. It starts and ends with an idle datapath.
struct PlannedTrial {
  std::string title;
  std::vector<Beats> streams;  ///< They are sent back to back.
  Traffic traffic = {};
  bool sink_waits_for_valid = false;
  std::vector<Int128> coefficients = {};  ///< The words of a new set, which is offered during the first stream.
};

/// The user's samples, at full rate and then with stalls, and further trials that cover what those may leave untried:
/// a weight of 0 or a quiet signal hides a wrong operator.
struct TestPlan {
  std::vector<Int128> coefficients;  ///< The user's set. It is the first that the port takes.
  std::string coefficients_text;     ///< The same as a file for people and for `$readmemh`.
  std::vector<PlannedTrial> trials;
  int longest_pause = 0;    ///< Once all beats are sent, no output follows a longer silence.
  bool is_compact = false;  ///< Many beats repeat the one before. They pass at full rate, and the files count them.
  uint64_t seed = 1;

  PlannedTrial& add(std::string title, std::vector<Beats> streams, Traffic traffic = {}) {
    return trials.emplace_back(PlannedTrial{std::move(title), std::move(streams), traffic});
  }
};

/// `samples` have their padding.
TestPlan plan_tests(const Netlist& netlist, const std::vector<int64_t>& weights, std::vector<int64_t> samples,
                    const Job& job);

/// `images` may be none.
TestPlan plan_tests(const Layer& layer, const LayerWeights& weights, const std::vector<std::vector<int64_t>>& images,
                    const Job& job);

/// The most images of the user's that a layer's plan takes.
constexpr size_t kMaxVectorImages = 3;

}  // namespace minfilt::tb
