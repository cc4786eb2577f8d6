#include "workbench/optimize/space.h"

#include <algorithm>
#include <set>

#include "models/netlist/family.h"
#include "tb/run/job_design.h"
#include "workbench/explore/weight_widths.h"

namespace minfilt::workbench {
namespace {

using Blocks = std::vector<int>;

constexpr int kLongestMinimalBlock = 3;

/// Beyond this many taps, any family has too many splits to list.
constexpr int kFewTaps = 11;

/// In a longer split, only the blocks at its ends are changed.
constexpr size_t kBlocksAtAnEnd = 4;

std::vector<Blocks> all_splits(int taps, int longest) {
  if (taps == 0) return {{}};
  std::vector<Blocks> splits;
  for (int last = std::min(taps, longest); last > 0; --last) {
    for (Blocks& split : all_splits(taps - last, longest)) {
      split.push_back(last);
      splits.push_back(std::move(split));
    }
  }
  return splits;
}

void add_splits(std::vector<Structure>& structures, const Structure& plain, Design design, int longest,
                size_t most_splits) {
  design.algorithm = plain.algorithm;
  design.nesting = plain.nesting;
  if (plain.outputs > 0) design.outputs = plain.outputs;
  const auto blocks_along = [&design](bool is_vertical, int size, bool evenly) {
    if (detail::family_along(design, is_vertical) == detail::Family::Direct) return Blocks{};
    return blocks_of(is_vertical ? design.down() : design.across(), size, evenly);
  };
  const auto add = [&](Blocks across, Blocks down) {
    structures.push_back(
        {plain.algorithm, plain.share_adders, plain.nesting, std::move(across), std::move(down), plain.outputs});
  };
  for (int size = longest; size > 1; --size) {
    for (const bool evenly : {false, true}) add(blocks_along(false, size, evenly), blocks_along(true, size, evenly));
  }
  if (design.vertical || design.taps > kFewTaps) return;
  std::vector<Blocks> splits = all_splits(design.taps, longest);
  if (splits.size() > most_splits) return;
  for (Blocks& split : splits) add(std::move(split), {});
}

/// 0 for a family that has no blocks.
int longest_block(const Job& job, const std::string& algorithm, const Breadth& breadth) {
  if (const auto& matrices = job.design.matrices)
    return matrices->is_two_dimensional() ? 0 : matrices->kernel_columns();
  if (algorithm == "toom-cook") return breadth.longest_block;
  return algorithm == "minimal" ? kLongestMinimalBlock : 0;
}

std::vector<Blocks> splits_near(const Blocks& blocks) {
  std::vector<Blocks> splits;
  const auto replace = [&](size_t first, size_t count, const Blocks& others) {
    Blocks& split = splits.emplace_back(blocks.begin(), blocks.begin() + static_cast<std::ptrdiff_t>(first));
    std::copy_if(others.begin(), others.end(), std::back_inserter(split), [](int size) { return size > 0; });
    split.insert(split.end(), blocks.begin() + static_cast<std::ptrdiff_t>(first + count), blocks.end());
  };
  for (size_t i = 0; i < blocks.size(); ++i) {
    if (i >= kBlocksAtAnEnd && i + kBlocksAtAnEnd < blocks.size()) continue;
    const int size = blocks[i];
    for (const int part : {1, size / 2, size - 1}) replace(i, 1, {part, size - part});
    if (i + 1 == blocks.size()) continue;
    const int next = blocks[i + 1];
    for (const Blocks& pair : {Blocks{next, size}, {size + next}, {size + 1, next - 1}, {size - 1, next + 1}})
      replace(i, 2, pair);
  }
  if (blocks.size() > 2) {  // The odd one out is often the last.
    Blocks& turned = splits.emplace_back(blocks);
    std::rotate(turned.rbegin(), turned.rbegin() + 1, turned.rend());
  }
  return splits;
}

/// A sample rate leaves the outputs open. More of them may use up a fraction of a cycle, or suit a faster algorithm.
std::vector<int> outputs_to_try(const Job& job, const Design& design, const std::string& algorithm) {
  if (!job.cycles_per_sample || job.states_outputs || job.design.matrices || !job.design.points.empty()) return {0};
  if (algorithm == "minimal") return {2};
  const double cycles = *job.cycles_per_sample * design.stride * design.down().advance();
  const int least = static_cast<int>(std::clamp<double>(std::ceil(1 / cycles - 1e-9), 1, kMaxOutputs));
  std::set<int> counts{least, std::min(2 * least, kMaxOutputs)};
  if (!is_conventional(algorithm)) counts = {std::max(least, 2), std::max(least, 3), std::max(least, 4)};
  if (algorithm == "ffa") counts.insert({0, std::max(least, 8)});
  return {counts.begin(), counts.end()};
}

/// With two outputs the first points are hard to beat, and long blocks are slow to search.
void add_searched_points(std::vector<Structure>& structures, const Design& design, const Job& job) {
  constexpr int kMostPoints = 7;
  const Blocks stated = job.block ? Blocks{std::min(*job.block, design.taps)} : job.design.split;
  for (Structure structure : std::vector(structures)) {
    const Blocks& blocks = structure.across.empty() ? stated : structure.across;
    const int outputs = structure.outputs > 0 ? structure.outputs : design.outputs;
    const int points = outputs - 2 + (blocks.empty() ? 0 : *std::max_element(blocks.begin(), blocks.end()));
    structure.searches_points =
        structure.algorithm == "toom-cook" && outputs > 2 && points > 3 && points <= kMostPoints;
    if (structure.searches_points) structures.push_back(std::move(structure));
  }
}

std::vector<Structure> without_repeats(const std::vector<Structure>& structures) {
  std::set<Structure> seen;
  std::vector<Structure> kept;
  std::copy_if(structures.begin(), structures.end(), std::back_inserter(kept),
               [&seen](const Structure& structure) { return seen.insert(structure).second; });
  return kept;
}

}  // namespace

bool is_free(Knob knob, const Job& job, const SearchSpace& space) {
  if (knob != kStatedRounding) return space.formats[static_cast<Stage>(knob)];
  return space.rounding && std::any_of(kComputedStages.begin(), kComputedStages.end(), [&job](Stage stage) {
           return job.design.spec(stage).kind != FormatSpec::Kind::Exact && !job.design.spec(stage).rounding;
         });
}

Job job_with(Job job, const SearchSpace& space, const Structure& structure, const Words& words) {
  Design& design = job.design;
  design.algorithm = structure.algorithm;
  design.share_adders = structure.share_adders;
  design.nesting = structure.nesting;
  design.searches_points = design.searches_points || structure.searches_points;
  job.states_algorithm = true;
  if (structure.outputs > 0) {
    design.outputs = structure.outputs;
    job.states_outputs = true;
  }
  if (!structure.across.empty() || !structure.down.empty())
    design.split = structure.across.empty() ? structure.down : structure.across;
  if (!structure.across.empty() && !structure.down.empty()) job.vertical.split = structure.down;
  if (is_free(kStatedRounding, job, space)) design.modes.rounding = words[kStatedRounding].rounding;
  if (words[kWeight].width > 0) job.weights.format = bare_width(words[kWeight].width, words[kWeight].rounding);
  for (const Stage stage : kComputedStages) {
    const Word& word = words.at(static_cast<size_t>(stage));
    if (word.width > 0) design.spec(stage) = bare_width(word.width, word.rounding);
  }
  return job;
}

Breadth Breadth::of(const Design& design, const SearchSpace& space, bool counts_multipliers, bool has_slow_trials) {
  const int64_t multipliers = int64_t{design.weight_count()} * design.outputs_per_cycle();
  const auto open_stages =
      std::count_if(kStages.begin(), kStages.end(), [&](Stage stage) { return space.formats[stage]; });
  Breadth breadth{4, 0, 2, 0, 0, 0};
  if (multipliers <= 512) breadth = {6, 0, 4, 1, 1, 500};
  if (multipliers <= 64) breadth = {12, 24, 8, 3, 4, open_stages <= 4 ? 10'000U : 2'500U};
  if (multipliers <= 64 && open_stages <= 2) {
    breadth.most_splits = open_stages <= 1 ? 512 : 128;
    breadth.sized = 64;
    breadth.refined = 12;
  }
  if (has_slow_trials) breadth = multipliers <= 64 ? Breadth{4, 0, 3, 1, 0, 0} : Breadth{4, 0, 2, 0, 0, 0};
  if (counts_multipliers) breadth.longest_block = std::max(kMaxPoints + 2 - design.outputs, 2);
  return breadth;
}

std::vector<Structure> first_structures(const Job& job, const Design& design, const SearchSpace& space,
                                        const Breadth& breadth) {
  std::vector<std::string> algorithms{"direct", "symmetric", "minimal", "ffa", "toom-cook"};
  // With two outputs, sfc has the blocks of minimal or worse ones.
  if (design.outputs > 2 || job.cycles_per_sample) algorithms.emplace_back("sfc");
  if (!space.algorithm) algorithms = {job.design.algorithm};
  std::vector<Structure> structures;
  for (const std::string& algorithm : algorithms) {
    const bool is_direct = algorithm == "direct";
    std::vector<bool> sharing{job.design.share_adders};
    if (space.share_adders && !is_direct) sharing = {false, true};
    std::vector<Nesting> nestings{job.design.nesting};
    if (space.nesting && design.vertical) nestings = {Nesting::Full, Nesting::Rows};
    if (space.nesting && design.vertical && algorithm == "sfc") nestings.push_back(Nesting::Joint);
    for (const Nesting nesting : nestings) {
      for (const bool shares : sharing) {
        for (const int outputs : outputs_to_try(job, design, algorithm)) {
          const Structure plain{algorithm, shares, nesting, {}, {}, outputs};
          const int longest = space.split ? longest_block(job, algorithm, breadth) : 0;
          // Toom-Cook's own choice is one block, however long.
          if (longest == 0 || algorithm != "toom-cook") structures.push_back(plain);
          if (longest > 0) add_splits(structures, plain, design, longest, breadth.most_splits);
        }
      }
    }
  }
  if (space.points) add_searched_points(structures, design, job);
  return without_repeats(structures);
}

std::vector<Structure> structures_near(const Structure& structure) {
  std::vector<Structure> near{structure};
  for (Blocks& split : splits_near(structure.across)) near.emplace_back(structure).across = std::move(split);
  for (Blocks& split : splits_near(structure.down)) near.emplace_back(structure).down = std::move(split);
  return without_repeats(near);
}

}  // namespace minfilt::workbench
