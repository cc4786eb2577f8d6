#include <fmt/format.h>

#include <algorithm>

#include "models/circuit/layer.h"
#include "models/layer/figures.h"
#include "models/verilog/verilog.h"
#include "tb/vectors/test_codes.h"
#include "tb/vectors/trials.h"

namespace minfilt::tb {
namespace {

/// A layer is large if an image takes more products than this, or has more values. Icarus Verilog does some 10^5 a
/// second.
constexpr double kMostProductsToRepeat = 1 << 18;
constexpr int64_t kMostValuesToRepeat = 1 << 14;
constexpr size_t kMostWordsToReload = 1 << 17;
constexpr int64_t kStepsOfAStart = 256;

class LayerPlanner {
 public:
  LayerPlanner(const Layer& layer, const Job& job)
      : layer_(layer), schedule_(layer.schedule), job_(job), random_(job.seed) {}

  TestPlan plan(const LayerWeights& weights, const std::vector<std::vector<int64_t>>& images) && {
    plan_.coefficients = words_of(weights);
    plan_.coefficients_text = coefficients_text();
    const Netlist& column = layer_.slice.hardware();
    plan_.longest_pause =
        (column.channels->buffer_stages() + schedule_.input_passes() + 4) * column.implementation.fold + column.depth;
    plan_.seed = job_.seed;

    const std::string whose = images.empty() ? "random" : "your";
    std::vector<Beats> given;
    for (size_t i = 0; i < std::clamp<size_t>(images.size(), 1, is_large_ ? 1 : kMaxVectorImages); ++i)
      given.push_back(images.empty() ? image() : beats_of(images[i]));
    plan_.add(images.empty() ? "a random image" : "your first image", {given.front()});
    if (is_large_) {
      plan_.trials.back().streams.push_back(start_of(image()));
      plan_.trials.back().title += ", the start of another, and a reset";
      plan_.add("the start of that image, with gaps and stalls", {start_of(given.front())}, disturbed(job_));
    } else {
      given.resize(std::max<size_t>(given.size(), 2), given.front());
      plan_.add(whose + " images back to back, with gaps and stalls", given, disturbed(job_));
      plan_.add("a reset in mid-image", {interrupted(image()), image()}, kRoughTraffic);
    }
    add_reloads();
    return std::move(plan_);
  }

 private:
  static bool is_large(const Layer& layer) {
    const double products = count_figures(layer).resources.multipliers * static_cast<double>(layer.schedule.steps());
    return products > kMostProductsToRepeat ||
           layer.shape.input_count() + layer.shape.output_count() > kMostValuesToRepeat;
  }

  /// A set waits for the end of the image in which it is offered. A large layer gets it between images instead.
  void add_reloads() {
    const auto streams = [&] {
      return is_large_ ? std::vector{Beats{}, start_of(image())} : std::vector{image(), image()};
    };
    const bool reloads = plan_.coefficients.size() <= kMostWordsToReload;
    PlannedTrial& first = plan_.add(is_large_ ? "the start of an image" : "back to back", streams());
    first.title += std::string(", into a sink that waits for valid") + (reloads ? ", after loading your weights" : "");
    first.sink_waits_for_valid = true;
    if (!reloads) return;
    first.coefficients = plan_.coefficients;
    for (size_t i = 0; i < (is_large_ ? 1 : 2); ++i) {
      const Round& round = kRounds[i];
      plan_
          .add(fmt::format("{}, after a reload with {} weights", round.title, round.weights_title), streams(),
               round.traffic)
          .coefficients = words_of(weights(round.kind));
    }
  }

  std::vector<Int128> words_of(const LayerWeights& weights) const {
    return circuit::port_words(layer_, detail::transform_weights(layer_, weights));
  }

  std::string coefficients_text() const {
    int bits = 8;
    std::string legend;
    for (const Node& node : layer_.slice.nodes) {
      if (!node.is_stored()) continue;
      bits = std::max(bits, 8 * circuit::lane_bytes(node.format));
      const std::string formula = node.kind == NodeKind::Bias ? "" : " = " + detail::formula(layer_.slice, node);
      const std::string modes =
          node.converts ? ":" + to_string(node.modes().rounding) + ":" + to_string(node.modes().overflow) : "";
      legend += fmt::format("//   {}{}, as {}{}\n", node.name, formula, to_string(node.format), modes);
    }
    for (const Node& node : layer_.slice.nodes) {
      if (node.kind == NodeKind::Slice)
        legend += fmt::format("//     {} = {}, as {}\n", node.name, detail::formula(layer_.slice, node),
                              to_string(node.format));
    }
    if (layer_.slice.channels->word.most_shift > 0)
      legend += "// A channel's weights are multiplied by 2^shift first.\n";
    std::string text = fmt::format(
        "// {}. The transformed weights, in the order of loading, as {}-bit two's complement.\n"
        "// The output channels come in order, each with a kernel for each input channel and then any bias. Groups, "
        "output\n"
        "// channels and input channels are filled up with zeros, to multiples of the parallel ones. A kernel has "
        "these\n"
        "// coefficients of its weights w0, w1, ..., which count row by row:\n{}",
        verilog::kSignature, bits, legend);
    for (const Int128 word : plan_.coefficients) text += verilog::to_hex(word, bits) + '\n';
    return text;
  }

  LayerWeights weights(CodeKind kind) {
    LayerWeights drawn;
    while (static_cast<int64_t>(drawn.kernels.size()) < layer_.shape.weight_count()) {
      const std::vector<int64_t> kernel = random_.weights(kind, layer_.slice.design);
      drawn.kernels.insert(drawn.kernels.end(), kernel.begin(), kernel.end());
    }
    if (const std::optional<Format>& bias = layer_.slice.channels->bias)
      drawn.bias = random_.codes(kind, *bias, layer_.shape.output_channels);
    return drawn;
  }

  Beats image() { return beats_of(random_.mixed(layer_.slice.design.input, layer_.shape.input_count())); }

  Beats beats_of(const std::vector<int64_t>& image) const {
    return beats_in_order(image, schedule_.input_beats(), schedule_.input_lanes(),
                          [this](int64_t beat, int lane) { return schedule_.input_index(beat, lane); });
  }

  /// The source runs ahead of the tiles by at most the line buffers, so this many beats pass only once some tiles are
  /// done.
  Beats start_of(Beats beats) const {
    const int64_t tile = std::min(kStepsOfAStart / schedule_.steps_of_a_tile() + 2, schedule_.tiles() - 1);
    int64_t blocks = schedule_.oldest_block(tile) + schedule_.buffered_blocks();
    if (schedule_.oldest_block(tile) == schedule_.oldest_block(0)) ++blocks;
    if (blocks >= schedule_.blocks()) return beats;
    return cut(std::move(beats), blocks * schedule_.beats_of_a_block());
  }

  const Layer& layer_;
  const LayerSchedule& schedule_;
  const Job& job_;
  bool is_large_ = is_large(layer_);
  TestCodes random_;
  TestPlan plan_;
};

}  // namespace

TestPlan plan_tests(const Layer& layer, const LayerWeights& weights, const std::vector<std::vector<int64_t>>& images,
                    const Job& job) {
  return LayerPlanner(layer, job).plan(weights, images);
}

}  // namespace minfilt::tb
