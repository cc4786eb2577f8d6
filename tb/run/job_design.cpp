#include "tb/run/job_design.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "models/algorithm/families.h"
#include "models/netlist/family.h"
#include "models/netlist/symmetry.h"
#include "tb/stimulus/padding.h"

namespace minfilt::tb {
namespace {

using detail::Family;

/// One split serves each direction that it adds up to.
void share_split(Design& design, Direction& down) {
  const int64_t covered = std::accumulate(design.split.begin(), design.split.end(), int64_t{0});
  if (covered != down.taps || detail::family_along(design, true) == Family::Direct) return;
  down.split = design.split;
  if (covered != design.taps || detail::family_along(design, false) == Family::Direct) design.split.clear();
}

void cut_into_blocks(Design& design, int block) {
  if (design.matrices && design.matrices->is_two_dimensional()) return;
  for (const bool is_vertical : {false, true}) {
    const Family family = detail::family_along(design, is_vertical);
    if (family != Family::Minimal && family != Family::ToomCook && family != Family::Sfc && family != Family::Custom)
      continue;
    const Direction direction = is_vertical ? design.down() : design.across();
    std::vector<int>& split = is_vertical && design.vertical ? design.vertical->split : design.split;
    for (const int taps : blocks_of(direction, block, false)) split.push_back(taps);
  }
}

int padded_side(uint64_t pixels, Padding padding, int taps) {
  const Zeros zeros = zeros_for(padding, taps);
  const uint64_t side = zeros.before + pixels + zeros.after;
  if (side <= kMaxImageSide) return static_cast<int>(side);
  throw Error(
      fmt::format("a side of the image has {} pixels, and the limit is {}; give a part of it", side, kMaxImageSide));
}

void add_second_dimension(Design& design, const Job& job, int kernel_rows, const Shape& image) {
  const VerticalRequest& stated = job.vertical;
  design.vertical = {kernel_rows, stated.outputs.value_or(job.prefers_one_row() ? 1 : design.outputs),
                     stated.stride.value_or(design.stride)};
  design.image = {padded_side(image.rows, job.padding, kernel_rows),
                  padded_side(image.columns, job.padding, design.taps)};
}

Folding folding_of(const Design& design, const Weights& weights) {
  Folding folding{detail::mirror_of(design, false).symmetry_of(weights.codes)};
  if (design.nesting != Nesting::Rows) folding.down = detail::mirror_of(design, true).symmetry_of(weights.codes);
  return folding;
}

bool folds(const Folding& folding) {
  return folding.across != Symmetry::None || folding.down != Symmetry::None;
}

/// Names a pair of weights that breaks whichever symmetry holds the longer.
[[noreturn]] void refuse_folding(const Design& design, const Job& job, const Weights& weights) {
  const detail::Mirror mirror = detail::mirror_of(design, design.taps == 1);
  const int tap = std::max(mirror.first_break(weights.codes, Symmetry::Symmetric).value_or(0),
                           mirror.first_break(weights.codes, Symmetry::Antisymmetric).value_or(0));
  const auto describe = [&](int which) {
    const std::string index = design.vertical ? fmt::format("[{}][{}]", which / design.taps, which % design.taps)
                                              : fmt::format("[{}]", which);
    return fmt::format("w{} is {}", index, to_decimal(weights.codes[which], design.weight));
  };
  const int image = mirror.image_of(tap);
  throw Error(
      fmt::format("{}: the symmetric algorithm needs symmetric or antisymmetric weights{}, but as {}, {} {}; {}",
                  job.weights.origin == Origin::List ? "the list of weights" : job.weights.text,
                  design.vertical ? ", along every row or down every column" : "", to_string(design.weight),
                  describe(tap), image == tap ? "at the centre, not 0" : "and " + describe(image),
                  job.weights.origin == Origin::Noise ? "leave --weights out, or give lowpass:CUTOFF"
                                                      : "take another algorithm, such as direct"));
}

void fold(Design& design, const Job& job, const Weights& weights) {
  const Folding folding = folding_of(design, weights);
  const bool has_pairs = design.taps > 1 || (design.down().taps > 1 && design.nesting != Nesting::Rows);
  if (has_pairs && !folds(folding)) refuse_folding(design, job, weights);
  design.symmetry = folding.across;
  if (design.vertical) design.vertical->symmetry = folding.down;
}

/// Returns the whole cycles from one beat to the next.
int64_t cycles_of_a_beat(const Job& job, const Design& design) {
  // A rate and a period that were typed as decimals must not lose a cycle to their last digit.
  constexpr double kSlack = 1 + 1e-12;
  const double samples = static_cast<double>(design.across().advance()) * design.down().advance();
  return static_cast<int64_t>(job.cycles_per_sample.value_or(0) * samples * kSlack);
}

/// Takes the fewest outputs that keep up with the samples, and a conventional form unless the job states another.
void suit_the_rate(Design& design, const Job& job, const Weights& weights) {
  const bool chooses_the_form = !job.states_algorithm && design.split.empty() && design.points.empty() && !job.block;
  if (chooses_the_form) design.algorithm = "direct";
  const Family family = detail::family_of(design);
  if (!job.states_outputs && family != Family::Minimal && family != Family::Custom && design.points.empty()) {
    design.outputs = family == Family::Direct || family == Family::Symmetric ? 1 : 2;
    const auto suits = [&] {
      return cycles_of_a_beat(job, design) > 0 &&
             (family != Family::Ffa || !detail::ffa_cascade(design.outputs).empty());
    };
    while (design.outputs < kMaxOutputs && !suits()) ++design.outputs;
  }
  // Pre-adders make the multipliers wider, so they must save one.
  const int fold = job.states_fold ? job.implementation.fold
                                   : static_cast<int>(std::clamp<int64_t>(cycles_of_a_beat(job, design), 1, kMaxFold));
  if (chooses_the_form &&
      conventional_multipliers(design, folding_of(design, weights), fold) < conventional_multipliers(design, {}, fold))
    design.algorithm = "symmetric";
}

}  // namespace

Implementation implementation_for(const Job& job, const Design& design) {
  Implementation implementation = job.implementation;
  if (implementation.framing == Framing::Video) {
    const Zeros down = zeros_for(job.padding, design.down().taps);
    const Zeros across = zeros_for(job.padding, design.taps);
    implementation.margins = {static_cast<int>(down.before), static_cast<int>(down.after),
                              static_cast<int>(across.before), static_cast<int>(across.after)};
  }
  if (!job.cycles_per_sample) return implementation;
  const int64_t cycles = cycles_of_a_beat(job, design);
  if (cycles < implementation.fold) {
    const double samples = static_cast<double>(design.across().advance()) * design.down().advance();
    throw Error(
        fmt::format("--sample-rate: the design takes {:g} sample{} in {} cycle{}, which is {:.9g} a second at this "
                    "clock, and the rate is {:.9g}; take {}, or a faster --clock",
                    samples, samples == 1 ? "" : "s", implementation.fold, implementation.fold == 1 ? "" : "s",
                    samples * job.sample_rate.value_or(0) * job.cycles_per_sample.value_or(0) / implementation.fold,
                    job.sample_rate.value_or(0),
                    cycles > 0                      ? fmt::format("--fold {}", cycles)
                    : design.outputs == kMaxOutputs ? "a slower rate"
                                                    : "more --outputs, with an --algorithm that gives them"));
  }
  // Shifts and adders leave no multiplier to share.
  if (job.states_fold || implementation.multipliers == Multipliers::ShiftAdd) return implementation;
  implementation.fold = static_cast<int>(std::min<int64_t>(cycles, kMaxFold));
  implementation.may_fold_less = true;
  return implementation;
}

std::vector<int> blocks_of(const Direction& direction, int longest, bool evenly) {
  std::vector<int> blocks;
  for (int left : detail::phase_sizes(direction.taps, direction.stride)) {
    for (int count = (left + longest - 1) / longest; count > 0; --count)
      left -= blocks.emplace_back(evenly ? (left + count - 1) / count : std::min(left, longest));
  }
  return blocks;
}

void choose_blocks(Design& design, const Job& job) {
  if (design.vertical && job.vertical.split) design.vertical->split = *job.vertical.split;
  if (design.vertical && !job.vertical.split) share_split(design, *design.vertical);
  if (job.block) cut_into_blocks(design, *job.block);
}

Design design_for(const Job& job, const Weights& weights, const Format& input, std::optional<Shape> image) {
  Design design = job.design;
  design.taps = weights.columns();
  design.input = input;
  design.weight = weights.format.format;
  if (weights.rows && image) {
    add_second_dimension(design, job, *weights.rows, *image);
  } else if (!job.vertical.stated_by.empty()) {
    throw Error(job.vertical.stated_by +
                ": this is for two dimensions, and the filter has one; give --taps RxC, such as 3x3");
  }
  if (job.has_baked_weights()) design.baked_weights = std::make_shared<const std::vector<int64_t>>(weights.codes);
  if (job.cycles_per_sample) suit_the_rate(design, job, weights);
  choose_blocks(design, job);
  if (detail::family_of(design) == Family::Symmetric) fold(design, job, weights);
  return design;
}

int conventional_multipliers(const Design& design, const Folding& folding, int fold) {
  const auto kept = [](int taps, Symmetry symmetry) { return symmetry == Symmetry::None ? taps : (taps + 1) / 2; };
  int products = 0;
  for (int row = 0; row < kept(design.down().taps, folding.down); ++row) {
    for (int column = 0; column < kept(design.taps, folding.across); ++column) {
      // A baked 0 needs no product. Nor does a power of two, unless products take turns.
      const int ones = design.baked_weights
                           ? __builtin_popcountll(std::abs((*design.baked_weights)[row * design.taps + column]))
                           : 2;
      products += ones > (fold > 1 ? 0 : 1) ? 1 : 0;
    }
  }
  return (products * design.outputs_per_cycle() + fold - 1) / fold;
}

std::optional<Folding> possible_folding(const Design& design, const Weights& weights, int fold) {
  Folding folding = folding_of(design, weights);
  folding.multipliers = conventional_multipliers(design, folding, fold);
  if (detail::family_of(design) == Family::Symmetric || !folds(folding) || !weights.remark.empty()) return std::nullopt;
  return folding;
}

}  // namespace minfilt::tb
