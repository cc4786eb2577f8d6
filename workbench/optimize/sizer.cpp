#include "workbench/optimize/sizer.h"

#include <algorithm>
#include <cmath>

namespace minfilt::workbench {
namespace {

constexpr double kDecibelsOfABit = 6.02;
constexpr int kMostInnerBits = 100;
constexpr std::array<Knob, 6> kStageKnobs{kWeight, kPreadd, kCoeff, kProduct, kSum, kOutput};

int whole_bits(double decibels) {
  return static_cast<int>(std::clamp<double>(decibels / kDecibelsOfABit, -kMostInnerBits, kMostInnerBits));
}

int stated_stages(const Words& words) {
  return static_cast<int>(std::count_if(words.begin(), words.end(), [](const Word& word) { return word.width > 0; }));
}

void drop_repeats(Options& options) {
  for (std::vector<Word>& words : options) {
    std::sort(words.begin(), words.end());
    words.erase(std::unique(words.begin(), words.end()), words.end());
  }
}

}  // namespace

Sizer::Sizer(Trials& trials, Structure structure, double min_sqnr, int widest_weight)
    : trials_(&trials), structure_(std::move(structure)), min_sqnr_(min_sqnr), widest_weight_(widest_weight) {}

/// Where a coefficient is a weight, rounding the weight does all that rounding it again could.
bool Sizer::is_free(Knob knob) const {
  if (knob == kCoeff && is_conventional(structure_.algorithm) && is_free(kWeight)) return false;
  return workbench::is_free(knob, trials_->job(), trials_->space());
}

int Sizer::most_bits(Knob knob) const {
  return knob == kWeight ? widest_weight_ : kMostInnerBits;
}

Word Sizer::word(Knob knob, int width, Rounding rounding) const {
  return {std::clamp(width, 1, most_bits(knob)), rounding};
}

/// The first is the one that needs the fewest bits.
std::vector<Rounding> Sizer::roundings(Knob knob, bool all) const {
  if (!trials_->space().rounding) return {knob == kWeight ? Rounding::Rnd : trials_->job().design.modes.rounding};
  if (knob == kWeight && !all) return {Rounding::Rnd};
  if (!all) return {Rounding::Rnd, Rounding::Trn};
  return {Rounding::Rnd,       Rounding::Trn,    Rounding::TrnZero, Rounding::RndZero,
          Rounding::RndMinInf, Rounding::RndInf, Rounding::RndConv};
}

std::vector<Move> Sizer::run(const std::vector<Words>& designs) {
  const std::vector<Trial> trials = trials_->run(structure_, designs);
  std::vector<Move> moves;
  for (size_t i = 0; i < designs.size(); ++i) {
    const Move& move = moves.emplace_back(Move{designs[i], trials[i]});
    const bool is_simpler =
        stated_stages(move.words) < stated_stages(best_.words) && !is_better(best_.trial, move.trial, min_sqnr_);
    if (is_better(move.trial, best_.trial, min_sqnr_) || is_simpler) best_ = move;
  }
  return moves;
}

/// Ahead of such a stage, fewer bits can happen to round better, or to move its binary point.
bool Sizer::has_stated_loss() const {
  return std::any_of(kComputedStages.begin(), kComputedStages.end(),
                     [this](Stage stage) { return trials_->job().design.spec(stage).kind != FormatSpec::Kind::Exact; });
}

void Sizer::start_wide() {
  // Past 52 bits the reference is slow, so the weights start with only as many as the budget makes useful.
  constexpr int kSpareBits = 10;
  if (is_free(kWeight)) wide_[kWeight] = word(kWeight, std::max(whole_bits(min_sqnr_), 0) + kSpareBits, Rounding::Rnd);
  if (is_free(kStatedRounding)) wide_[kStatedRounding].rounding = Rounding::RndConv;
  if (!run_one(wide_).is_built && is_free(kCoeff)) {  // Toom-Cook's exact coefficients can be too wide.
    wide_[kCoeff] = {64, roundings(kCoeff, false).front()};
    run_one(wide_);
  }
  if (meets_budget() || !best_.trial.is_built) return;

  std::vector<Words> designs;
  Options options;
  if (is_free(kWeight)) options[kWeight] = {{widest_weight_, Rounding::Rnd}};
  options[kStatedRounding] = options_nearby(true)[kStatedRounding];
  add_moves(designs, wide_, {kWeight, kStatedRounding}, options, 2);
  if (has_stated_loss() && best_.trial.sqnr > min_sqnr_ - 2 * kDecibelsOfABit) {
    for (const Knob knob : {kWeight, kPreadd, kCoeff}) {
      for (int more = -1; more < kSpareBits && is_free(knob); ++more) {
        for (const Rounding rounding : roundings(knob, false))
          designs.emplace_back(wide_)[knob] = word(knob, whole_bits(min_sqnr_) + more, rounding);
      }
    }
  }
  const std::vector<Move> moves = run(designs);
  const auto quietest = std::max_element(moves.begin(), moves.end(), [](const Move& a, const Move& b) {
    return std::tie(a.trial.is_built, a.trial.sqnr) < std::tie(b.trial.is_built, b.trial.sqnr);
  });
  if (quietest != moves.end()) wide_ = quietest->words;
}

std::optional<int> Sizer::floor_of(Knob knob, Rounding rounding) {
  const auto [known, is_new] = floors_.try_emplace({knob, rounding});
  if (is_new) known->second = find_floor(knob, rounding);
  return known->second;
}

std::optional<int> Sizer::find_floor(Knob knob, Rounding rounding) {
  int fails = 0;
  int passes = most_bits(knob) + 1;
  int width = whole_bits(min_sqnr_) + 3;
  while (passes - fails > 1) {
    width = std::clamp(width, fails + 1, passes - 1);
    Words words = wide_;
    words[knob] = {width, rounding};
    const Trial trial = run_one(words);
    const int spare = trial.is_built ? whole_bits(trial.sqnr - min_sqnr_) : 0;
    if (meets(trial)) {
      passes = width;
      width = std::isinf(trial.sqnr) ? (fails + passes) / 2 : width - std::max(spare, 1);
    } else {
      fails = width;
      width += std::max(1 - spare, width / 12);
    }
  }
  return passes > most_bits(knob) ? std::nullopt : std::optional(passes);
}

double Sizer::lowest_price() {
  Words narrowest = wide_;
  if (is_free(kStatedRounding)) narrowest[kStatedRounding].rounding = Rounding::Trn;
  for (const Knob knob : kStageKnobs) {
    if (!is_free(knob)) continue;
    const std::vector<Rounding> modes = roundings(knob, false);
    if (const std::optional<int> width = floor_of(knob, modes.front())) narrowest[knob] = {*width, modes.back()};
  }
  // A DSP block takes in the adders around its multiplier only where nothing is rounded between them.
  std::vector<Words> designs(4, narrowest);
  for (const Knob knob : {kProduct, kSum}) designs[1][knob] = designs[2][knob] = {};
  designs[2][kPreadd] = designs[3][kPreadd] = {};
  double price = best_.trial.price;
  for (const Move& move : run(designs)) {
    if (move.trial.is_built) price = std::min(price, move.trial.price);
  }
  return price;
}

Sizer Sizer::for_structure(Structure structure) const {
  Sizer other = *this;
  other.structure_ = std::move(structure);
  other.best_ = {};
  other.run_one(best_.words);
  return other;
}

/// Designs that spend the whole budget on the multipliers' factors. A DSP block saves nothing until both fit, so no
/// step in one of them leads there. Gives the best for each way to narrow them.
std::vector<Move> Sizer::narrowest_factors() {
  const auto ways_of = [this](Knob knob, int most_spare) {
    std::vector<std::vector<Word>> ways;
    for (const Rounding rounding : roundings(knob, false)) {
      const std::optional<int> floor = is_free(knob) ? floor_of(knob, rounding) : std::nullopt;
      if (floor) ways.emplace_back();
      for (int spare = 0; floor && spare <= most_spare; ++spare)
        ways.back().push_back(word(knob, *floor + spare, rounding));
    }
    if (ways.empty()) ways.push_back({wide_[knob]});
    return ways;
  };
  std::vector<Move> starts;
  for (const Knob knob : {kWeight, kCoeff}) {
    for (const std::vector<Word>& coefficients : ways_of(knob, knob == kWeight ? 2 : 1)) {
      for (const std::vector<Word>& data : ways_of(kPreadd, 2)) {
        Options options;
        options[knob] = coefficients;
        options[kPreadd] = data;
        std::vector<Words> designs;
        add_moves(designs, wide_, {knob, kPreadd}, options, 2);
        Move best;
        for (const Move& move : run(designs)) {
          if (is_better(move.trial, best.trial, min_sqnr_)) best = move;
        }
        if (meets(best.trial)) starts.push_back(best);
      }
    }
  }
  return starts;
}

void Sizer::try_other_starts() {
  const Words before = best_.words;
  for (const Move& start : narrowest_factors()) {
    Sizer other = *this;
    other.best_ = start;
    other.descend(Effort::Fair);
    run_one(other.best_.words);
  }
  if (best_.words != before) descend(Effort::Thorough);
}

/// With three bits over its floor, a stage takes under 2% of the budget: more would buy next to nothing.
Options Sizer::options_by_floors() {
  Options options = options_nearby(false);
  for (const Knob knob : kStageKnobs) {
    if (!is_free(knob)) continue;
    for (const Rounding rounding : roundings(knob, false)) {
      const std::optional<int> floor = floor_of(knob, rounding);
      for (int more = 0; floor && more <= 3; ++more) options[knob].push_back(word(knob, *floor + more, rounding));
    }
  }
  drop_repeats(options);
  return options;
}

Options Sizer::options_nearby(bool all_roundings) {
  Options options;
  if (is_free(kStatedRounding)) {
    for (const Rounding rounding : roundings(kStatedRounding, true)) options[kStatedRounding].push_back({0, rounding});
  }
  for (const Knob knob : kStageKnobs) {
    if (!is_free(knob)) continue;
    const Word now = best_.words[knob];
    std::vector<Word>& words = options[knob];
    words.push_back(wide_[knob]);
    if (now.width == 0) continue;
    for (const int more : {-1, 1}) words.push_back(word(knob, now.width + more, now.rounding));
    for (const Rounding rounding : roundings(knob, all_roundings)) {
      words.push_back({now.width, rounding});
      if (rounding != now.rounding)
        words.push_back(word(knob, now.width + (rounding == Rounding::Trn ? 1 : -1), rounding));
    }
  }
  drop_repeats(options);
  return options;
}

/// The error of a few weights or coefficients does not fall steadily with their width.
Options Sizer::every_width() const {
  Options options;
  for (const Knob knob : {kWeight, kCoeff}) {
    if (!is_free(knob)) continue;
    const int widest = std::min(most_bits(knob), std::max(wide_[kWeight].width, best_.words[knob].width + 4));
    for (int width = 1; width <= widest; ++width) options[knob].push_back({width, roundings(knob, false).front()});
  }
  return options;
}

Options Sizer::all_plausible() {
  Options options = options_nearby(false);
  const int least = whole_bits(min_sqnr_);
  for (const Knob knob : kStageKnobs) {
    if (!is_free(knob)) continue;
    options[knob].push_back(knob == kWeight ? wide_[knob] : Word{});
    for (const Rounding rounding : roundings(knob, false)) {
      const int floor = floor_of(knob, rounding).value_or(least);
      const int lowest = has_stated_loss() ? std::min(floor - 1, least) : floor - 1;
      for (int width = lowest; width <= floor + 4; ++width) options[knob].push_back(word(knob, width, rounding));
    }
  }
  drop_repeats(options);
  for (size_t knob = 0; knob < kKnobs; ++knob)
    options[knob].erase(std::remove(options[knob].begin(), options[knob].end(), best_.words[knob]),
                        options[knob].end());
  return options;
}

void Sizer::look_all_around(size_t allowance) {
  if (allowance == 0) return;
  const Options options = all_plausible();
  int most_knobs = kKnobs;
  while (count_moves(options, most_knobs) > allowance) --most_knobs;
  const Move before = best_;
  std::vector<Words> designs;
  add_moves(designs, before.words, {kStatedRounding, kWeight, kPreadd, kCoeff, kProduct, kSum, kOutput}, options,
            most_knobs);
  run(designs);
  if (best_.words != before.words) descend(Effort::Thorough);
}

void Sizer::step(const std::vector<Group>& groups, const std::vector<Reach>& reaches) {
  const Move from = best_;
  std::vector<std::vector<Move>> moves;
  for (const Group& group : groups) {
    std::vector<Words> designs;
    for (const Reach& reach : reaches) add_moves(designs, from.words, group, reach.options, reach.most_knobs);
    moves.push_back(run(designs));
  }
  run(promising_combinations(from, moves, min_sqnr_, trials_->log_of(structure_)));
}

void Sizer::descend(Effort effort) {
  constexpr int kMostSteps = 12;
  // Within a group, whichever stage is the narrowest hides the others. On an FPGA, the two factors share a block.
  const std::vector<Group> by_noise{{kWeight, kCoeff}, {kPreadd}, {kProduct, kSum, kOutput}, {kStatedRounding}};
  const std::vector<Group> by_block{{kWeight, kCoeff, kPreadd}, {kProduct, kSum, kOutput, kStatedRounding}};
  for (int steps = 0; steps < kMostSteps && best_.trial.is_built; ++steps) {
    const Trial before = best_.trial;
    if (effort == Effort::Thorough) {
      step(by_noise,
           {{options_by_floors(), 2}, {options_nearby(false), 3}, {options_nearby(true), 1}, {every_width(), 1}});
      step(by_block, {{options_nearby(false), 2}, {options_nearby(true), 1}});
    } else {
      const bool starts = steps == 0;
      step(by_noise, {{options_by_floors(), 1}, {options_nearby(false), effort == Effort::Fair && !starts ? 2 : 1}});
    }
    if (!is_better(best_.trial, before, min_sqnr_)) return;
  }
}

}  // namespace minfilt::workbench
