#include <fmt/format.h>

#include <algorithm>

#include "models/netlist/evaluate.h"
#include "models/netlist/fold.h"
#include "models/netlist/raster.h"
#include "models/verilog/verilog.h"
#include "tb/vectors/test_codes.h"
#include "tb/vectors/trials.h"

namespace minfilt::tb {
namespace {

using Codes = std::vector<int64_t>;

constexpr int kRepeatsUnderStalls = 5;
constexpr int kBeatsOfAKind = 48;
constexpr size_t kMostPixelsToRepeat = 1 << 14;  ///< Of a larger image, most trials send only the top.
constexpr size_t kMostSamplesInFull =
    1 << 18;  ///< A larger image gets a flat middle, and a longer signal is sent once.

constexpr size_t kMostFoldedCycles = 1 << 17;  ///< A folded filter gets about this many cycles of a signal.

class FilterPlanner {
 public:
  FilterPlanner(const Netlist& netlist, const Job& job)
      : netlist_(netlist), design_(netlist.design), job_(job), lanes_(netlist.input_lanes()), random_(job.seed) {}

  TestPlan plan(const Codes& weights, Codes samples) && {
    plan_.coefficients = words_for(weights);
    plan_.coefficients_text = coefficients_text();
    // The line buffers may still hold a band, whose window fills before anything more comes out.
    int silent_beats = (design_.vertical || fold_ == 1 ? netlist_.window_length : 1) + 2;
    if (netlist_.has_lockstep_buffers()) {
      // Steps without pixels lead up to the last band.
      const detail::LockstepLayout layout(design_);
      const detail::FrameLayout frame(netlist_);
      silent_beats +=
          (layout.step_rows - frame.end_row + 1) * layout.words - (frame.end_word - frame.first_word) + layout.stages;
    }
    plan_.longest_pause = netlist_.hardware().depth + silent_beats * fold_;
    plan_.seed = job_.seed;
    if (design_.vertical && samples.size() > most_pixels()) {
      plan_large_images(std::move(samples));
    } else {
      plan_whole_streams(std::move(samples));
    }
    return std::move(plan_);
  }

 private:
  /// A folded design takes longer for each sample, so its trials get fewer.
  size_t most_pixels() const { return kMostPixelsToRepeat / fold_; }

  std::vector<Int128> words_for(const Codes& weights) const {
    return detail::port_words(netlist_, detail::compute_coefficients(netlist_, weights).codes);
  }

  std::string coefficients_text() const {
    int bits = 8;
    for (const Node& node : design_.baked_weights ? netlist_.nodes : netlist_.hardware().nodes) {
      if (node.kind == NodeKind::Coefficient) bits = std::max(bits, 8 * circuit::lane_bytes(node.format));
    }
    std::vector<const Node*> coefficients;
    for (const Node& node : netlist_.nodes) {
      if (node.kind == NodeKind::Coefficient) coefficients.push_back(&node);
    }
    std::string text =
        fmt::format("// {}. The transformed weights, in the order of loading, as {}-bit two's complement.\n",
                    verilog::kSignature, bits);
    auto code = plan_.coefficients.begin();
    for (const auto& [number, shift] : detail::port_layout(netlist_)) {
      const Node* node = number ? coefficients[*number] : nullptr;
      const std::string note = node == nullptr
                                   ? "an idle step"
                                   : fmt::format("{} = {}: {} as {}{}", node->name, detail::formula(netlist_, *node),
                                                 to_decimal(*code >> shift, node->format), to_string(node->format),
                                                 shift > 0 ? fmt::format(", shifted left by {}", shift) : "");
      text += fmt::format("{}  // {}\n", verilog::to_hex(*code++, bits), note);
    }
    return text;
  }

  void add_reload(PlannedTrial& trial, const Round& round) {
    trial.title += std::string(", after a reload with ") + round.weights_title + " weights";
    trial.coefficients = words_for(random_.weights(round.kind, design_));
  }

  void plan_whole_streams(Codes samples) {
    const size_t most_folded =
        netlist_.window_length + std::max<size_t>(kMostFoldedCycles / fold_, kBeatsOfAKind) * lanes_;
    const bool is_cut = fold_ > 1 && !design_.vertical && samples.size() > most_folded;
    if (is_cut) samples.resize(most_folded);
    plan_.add(is_cut ? "the start of your input" : "your input", {}).streams.push_back(beats_of(samples));
    const bool is_long = samples.size() > kMostSamplesInFull;
    if (is_long) samples.resize(kMostSamplesInFull);
    plan_.add(is_long || is_cut ? "the start of your input, with gaps and stalls" : "your input, with gaps and stalls",
              {beats_of(samples)}, disturbed(job_));
    plan_.add("back to back, into a sink that waits for valid", short_streams()).sink_waits_for_valid = true;
    plan_.add("a reset in mid-stream", {interrupted(beats_of(stream())), beats_of(stream())}, kRoughTraffic);
    // A short row leaves bubbles at fixed places, which only gaps together with stalls can move.
    for (const Round& round : kRounds) {
      PlannedTrial& trial =
          plan_.add(round.title, streams(&round == kRounds.data() ? kRepeatsUnderStalls : 1), round.traffic);
      if (!design_.baked_weights) add_reload_and_a_stream(trial, round);
      if (static_cast<size_t>(netlist_.window_length) * fold_ * kRounds.size() > kMostFoldedCycles) break;
    }
    if (netlist_.is_video()) {
      plan_.add("lost pixels, and a frame with no start", damaged_frames(stream(), stream()), kRoughTraffic);
    } else {
      plan_.add("last beats that are empty", streams_of_whole_beats(), kRoughTraffic);
    }
  }

  /// Returns frames that lack a beat, their end and their start, and a whole one.
  std::vector<Beats> damaged_frames(const Codes& damaged, const Codes& whole) const {
    std::vector<Beats> frames(3, beats_of(damaged));
    const size_t size = frames[0].size();
    const auto erase = [](auto& items, size_t first, size_t count) {
      items.erase(items.begin() + static_cast<ptrdiff_t>(first), items.begin() + static_cast<ptrdiff_t>(first + count));
    };
    erase(frames[0].is_last, size / 2, 1);
    erase(frames[0].codes, size / 2 * lanes_, lanes_);
    erase(frames[0].is_used, size / 2 * lanes_, lanes_);
    frames[1].is_last.resize((size + 1) / 2);
    frames[2].frame_start = size;
    frames.push_back(beats_of(whole));
    return frames;
  }

  void add_reload_and_a_stream(PlannedTrial& trial, const Round& round) {
    add_reload(trial, round);
    trial.streams.insert(trial.streams.begin(), design_.vertical ? beats_of(stream()) : short_streams().back());
  }

  /// Two whole images test the ends of the counters. The other trials send an image's top, and then a reset.
  void plan_large_images(Codes samples) {
    plan_.is_compact = samples.size() > kMostSamplesInFull / fold_;
    const std::string flat = flatten_the_middle(samples);
    plan_.add("your input" + flat, {}).streams.push_back(beats_of(samples));
    samples.resize(top_pixels());
    plan_.add("the top of your input, with gaps and stalls, and a reset", {cut(beats_of(samples))}, disturbed(job_));
    plan_.add("the top of an image, into a sink that waits for valid", {cut(beats_of(top()))}).sink_waits_for_valid =
        true;
    Codes image = stream();
    flatten_the_middle(image);
    PlannedTrial& trial = plan_.add(kRounds.front().title, {}, kRounds.front().traffic);
    trial.streams.push_back(beats_of(image));
    trial.streams.push_back(cut(beats_of(top())));
    if (!design_.baked_weights) add_reload(trial, kRounds.front());
    if (netlist_.is_video()) {
      plan_.add("the top of a frame that ends there, and of the next", {beats_of(top()), cut(beats_of(top()))});
    } else {
      plan_.add("last beats that are empty", {cut(beats_of(top(), true))}, kRoughTraffic);
    }
  }

  /// Counts the rows that fill the line buffers and then give three rows of tiles, and at least a few thousand pixels.
  size_t top_rows() const {
    const Direction& down = *design_.vertical;
    const size_t rows = down.span() + 3 * down.advance();
    return std::min<size_t>(std::max(rows, most_pixels() / 4 / design_.image.columns), design_.image.rows);
  }
  size_t top_pixels() const { return top_rows() * design_.image.columns; }
  Codes top() { return random_.mixed(design_.input, top_pixels()); }

  /// Gives each row between the top and the bottom the value of its middle pixel. Returns words that say so.
  std::string flatten_the_middle(Codes& image) const {
    const size_t columns = design_.image.columns;
    const size_t end = design_.image.rows - top_rows();
    if (!plan_.is_compact || top_rows() >= end) return "";
    for (size_t row = top_rows(); row < end; ++row)
      std::fill_n(&image[row * columns], columns, int64_t{image[row * columns + columns / 2]});
    return fmt::format(", with rows {} to {} made flat", top_rows(), end - 1);
  }

  /// With `ends_apart`, `last` follows a signal or a row on a beat of its own.
  Beats beats_of(const Codes& padded, bool ends_apart = false) const {
    Codes samples;
    for (size_t index = 0; index < padded.size(); ++index) {
      if (!netlist_.makes_sample(index)) samples.push_back(padded[index]);
    }
    Beats beats;
    const auto add_beat = [&](size_t first, size_t used, bool is_last) {
      for (size_t lane = 0; lane < lanes_; ++lane) {
        beats.codes.push_back(lane < used ? samples[first + lane] : 0);
        beats.is_used.push_back(lane < used);
      }
      beats.is_last.push_back(is_last);
    };
    const size_t row_length = design_.vertical ? netlist_.streamed_columns() : samples.size();
    if (samples.empty()) add_beat(0, 0, true);
    for (size_t next = 0; next < samples.size();) {
      const size_t left_in_row = row_length - next % row_length;
      const size_t used = std::min(left_in_row, lanes_);
      add_beat(next, used, used == left_in_row && !ends_apart);
      if (used == left_in_row && ends_apart) add_beat(0, 0, true);
      next += used;
    }
    return beats;
  }

  Codes uniform(size_t count) { return random_.codes(CodeKind::Uniform, design_.input, count); }

  /// Draws a signal or an image.
  Codes stream() {
    return random_.mixed(design_.input, design_.vertical
                                            ? static_cast<size_t>(design_.image.rows) * design_.image.columns
                                            : design_.taps + kRounds.size() * kBeatsOfAKind * lanes_);
  }

  /// Draws one signal, or images that hold about `times` as many outputs.
  std::vector<Beats> streams(int times = 1) {
    if (!design_.vertical) return {beats_of(stream())};
    const auto [rows, columns] = design_.image;
    const size_t tiles =
        design_.down().outputs_from(rows) * design_.across().outputs_from(columns) / netlist_.lanes() + 1;
    std::vector<Beats> drawn(std::min(times * kRounds.size() * kBeatsOfAKind / tiles, most_pixels() / rows / columns) +
                             1);
    for (Beats& each : drawn) each = beats_of(stream());
    return drawn;
  }

  /// Draws signals too short for an output, and ones that end in each lane. In two dimensions it draws images.
  std::vector<Beats> short_streams() {
    constexpr int kMostLengths = 24;
    if (design_.vertical) return streams();
    std::vector<Beats> drawn;
    const int lengths = 2 * netlist_.input_lanes() + 2;
    const int step = lengths / kMostLengths * 2 + 1;
    for (int extra = -1; extra < lengths; extra += step)
      drawn.push_back(beats_of(uniform(std::max(design_.taps + extra, 1))));
    drawn.insert(drawn.begin() + 2, beats_of(uniform(1)));
    return drawn;
  }

  /// Draws an empty signal and ones of whole beats around the first output. In two dimensions it draws an image.
  std::vector<Beats> streams_of_whole_beats() {
    if (design_.vertical) return {beats_of(stream(), true)};
    const size_t padding = netlist_.implementation.margins.left;
    const size_t first = (design_.taps - padding + lanes_ - 1) / lanes_;
    std::vector<Beats> drawn;
    for (const size_t beats : {first + 1, size_t{0}, first - 1, first})
      drawn.push_back(beats_of(uniform(padding + beats * lanes_), true));
    return drawn;
  }

  const Netlist& netlist_;
  const Design& design_;
  const Job& job_;
  size_t lanes_;
  int fold_ = netlist_.implementation.fold;
  TestCodes random_;
  TestPlan plan_;
};

}  // namespace

TestPlan plan_tests(const Netlist& netlist, const Codes& weights, Codes samples, const Job& job) {
  return FilterPlanner(netlist, job).plan(weights, std::move(samples));
}

}  // namespace minfilt::tb
