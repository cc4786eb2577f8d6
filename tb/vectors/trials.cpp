#include "tb/vectors/trials.h"

#include <algorithm>
#include <array>

#include "models/netlist/symmetry.h"
#include "tb/stimulus/random.h"

namespace minfilt::tb {
namespace {

using Codes = std::vector<int64_t>;

constexpr double kDefaultChance = 0.3;
constexpr int kRepeatsUnderStalls = 5;
constexpr int kBeatsOfAKind = 48;
constexpr int64_t kMostPixels = 1 << 14;  ///< Larger images are repeated no more than they must be.

/// Extremes reach the limits of every stage, small codes stay clear of them, and coarse ones fall on ties.
enum class Kind { Uniform, Extreme, Small, Coarse };
constexpr std::array<Kind, 4> kKinds{Kind::Uniform, Kind::Extreme, Kind::Small, Kind::Coarse};

/// The traffic that goes with one kind of weights.
struct Round {
  const char* title;
  Traffic traffic;
  const char* weights_title;
};
constexpr std::array<Round, kKinds.size()> kRounds{{{"many gaps and stalls", {0.5, 0.7}, "random"},
                                                    {"some gaps and stalls", {0.3, 0.5}, "extreme"},
                                                    {"full rate", {0, 0}, "small"},
                                                    {"long stalls", {0.15, 0.8}, "coarse"}}};

class StimulusGenerator {
 public:
  StimulusGenerator(const Netlist& netlist, uint64_t seed)
      : netlist_(netlist), design_(netlist.design), sequence_(seed, RandomUse::Trials) {}

  Codes weights(Kind kind) {
    Codes drawn = codes(kind, design_.weight, design_.weight_count());
    if (design_.symmetry == Symmetry::Antisymmetric || design_.down().symmetry == Symmetry::Antisymmetric) {
      const int64_t highest = design_.weight.is_signed ? detail::highest_code(design_.weight) : 0;
      for (int64_t& code : drawn) code = std::clamp(code, -highest, highest);
    }
    for (const bool is_vertical : {false, true}) {
      const Symmetry symmetry = is_vertical ? design_.down().symmetry : design_.symmetry;
      const detail::Mirror mirror = detail::mirror_of(design_, is_vertical);
      for (int tap = 0; symmetry != Symmetry::None && tap < design_.weight_count(); ++tap) {
        const int image = mirror.image_of(tap);
        drawn[image] = symmetry == Symmetry::Symmetric ? drawn[tap] : image == tap ? 0 : -drawn[tap];
      }
    }
    return drawn;
  }

  /// Draws a signal or an image, with a run of each kind in turn.
  Codes stream() {
    const size_t run_length = static_cast<size_t>(kBeatsOfAKind) * netlist_.input_lanes();
    const size_t count = design_.vertical ? static_cast<size_t>(design_.image.rows) * design_.image.columns
                                          : design_.taps + kKinds.size() * run_length;
    Codes drawn;
    while (drawn.size() < count) {
      const Codes more = codes(kKinds[runs_++ % kKinds.size()], design_.input, (count + 3) / 4);
      drawn.insert(drawn.end(), more.begin(), more.end());
    }
    drawn.resize(count);
    ++runs_;
    return drawn;
  }

  /// Draws one signal, or images that hold about `times` as many outputs.
  std::vector<Codes> streams(int times = 1) {
    if (!design_.vertical) return {stream()};
    const auto [rows, columns] = design_.image;
    const int64_t tiles =
        design_.down().outputs_from(rows) * design_.across().outputs_from(columns) / netlist_.lanes() + 1;
    const int64_t wanted = int64_t{times} * kBeatsOfAKind * static_cast<int64_t>(kKinds.size()) / tiles;
    std::vector<Codes> drawn(std::min(wanted, kMostPixels / rows / columns) + 1);
    for (Codes& each : drawn) each = stream();
    return drawn;
  }

  /// Draws signals too short for an output, and ones that end in each lane. In two dimensions it draws images.
  std::vector<Codes> short_streams() {
    constexpr int kMostLengths = 24;
    if (design_.vertical) return streams();
    std::vector<Codes> drawn;
    const int lengths = 2 * netlist_.input_lanes() + 2;
    const int step = lengths / kMostLengths * 2 + 1;
    for (int extra = -1; extra < lengths; extra += step)
      drawn.push_back(codes(Kind::Uniform, design_.input, std::max(design_.taps + extra, 1)));
    drawn.insert(drawn.begin() + 2, codes(Kind::Uniform, design_.input, 1));
    return drawn;
  }

  /// Draws an empty signal and ones of whole beats around the first output. In two dimensions it draws an image.
  std::vector<Codes> streams_of_whole_beats() {
    if (design_.vertical) return {stream()};
    const int lanes = netlist_.input_lanes();
    const int first = (design_.taps + lanes - 1) / lanes;
    std::vector<Codes> drawn;
    for (const int beats : {first + 1, 0, first - 1, first})
      drawn.push_back(codes(Kind::Uniform, design_.input, beats * lanes));
    return drawn;
  }

 private:
  Codes codes(Kind kind, const Format& format, size_t count) {
    Codes drawn(count);
    for (int64_t& code : drawn) {
      code = sequence_.code_at(next_++, format);
      const uint64_t choice = sequence_.at(next_++);
      const int64_t step = int64_t{1} << choice % format.width;
      if (kind == Kind::Extreme) code = choice % 2 == 0 ? detail::lowest_code(format) : detail::highest_code(format);
      if (kind == Kind::Small) code /= std::max(step, int64_t{1} << format.width / 2);
      if (kind == Kind::Coarse) code = code / step * step;
    }
    return drawn;
  }

  const Netlist& netlist_;
  const Design& design_;
  RandomSequence sequence_;
  uint64_t next_ = 0;
  size_t runs_ = 0;
};

}  // namespace

std::vector<PlannedTrial> plan_trials(const Netlist& netlist, Codes samples, const Job& job) {
  const Traffic rough{kDefaultChance, kDefaultChance};
  const bool states_traffic = job.traffic.input_gaps > 0 || job.traffic.output_stalls > 0;
  const bool is_large_image = netlist.design.vertical && samples.size() > kMostPixels;
  StimulusGenerator random(netlist, job.seed);
  std::vector<PlannedTrial> trials{{"your input", {samples}}};
  trials.push_back({"your input, with gaps and stalls", {std::move(samples)}, states_traffic ? job.traffic : rough});
  trials.push_back({"back to back, into a sink that waits for valid", random.short_streams(), {}, true});
  trials.push_back({"a reset in mid-stream", {random.stream(), random.stream()}, rough, false, {}, true});
  // A short row leaves bubbles at fixed places, which only gaps together with stalls can move.
  for (size_t i = 0; i < (is_large_image ? 1 : kRounds.size()); ++i) {
    const Round& round = kRounds[i];
    PlannedTrial& trial =
        trials.emplace_back(PlannedTrial{round.title, random.streams(i == 0 ? kRepeatsUnderStalls : 1), round.traffic});
    if (job.bakes_weights) continue;
    trial.title += std::string(", after a reload with ") + round.weights_title + " weights";
    trial.weights = random.weights(kKinds[i]);
    trial.streams.insert(trial.streams.begin(),
                         netlist.design.vertical ? random.stream() : random.short_streams().back());
  }
  trials.emplace_back(PlannedTrial{"last beats that are empty", random.streams_of_whole_beats(), rough})
      .ends_on_empty_beats = true;
  return trials;
}

}  // namespace minfilt::tb
