#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "models/network/dataflow.h"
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

/// Cuts an image into beats. `index` says which of its values a lane of a beat carries, if any.
template <class Index>
Beats beats_in_order(const std::vector<int64_t>& image, int64_t count, int lanes, const Index& index) {
  Beats beats;
  for (int64_t beat = 0; beat < count; ++beat) {
    for (int lane = 0; lane < lanes; ++lane) {
      const std::optional<int64_t> place = index(beat, lane);
      beats.codes.push_back(place ? image[*place] : 0);
      beats.is_used.push_back(place.has_value());
    }
    beats.is_last.push_back(beat + 1 == count);
  }
  return beats;
}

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

  uint64_t sink_pause = 0;  ///< The sink takes nothing for this many cycles at first.

  /// If these are set, the trial lasts until they have come, and the model must give them in this order.
  std::vector<int64_t> outputs = {};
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

/// `images` are laid out as TensorShape says, and may be none.
TestPlan plan_tests(const Dataflow& dataflow, std::vector<std::vector<int64_t>> images, const Job& job);

/// The images of the user's that a network's plan gets, unless the user says how many.
constexpr size_t kNetworkVectorImages = 20;

/// The most images of the user's that a layer's plan takes.
constexpr size_t kMaxVectorImages = 3;

}  // namespace minfilt::tb
