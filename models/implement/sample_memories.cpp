#include "models/implement/sample_memories.h"

#include <algorithm>
#include <limits>

#include "models/numeric/bits.h"

namespace minfilt::implement {
namespace {

std::pair<int, int> ages_in(const Fold::SampleMemory& memory) {
  std::pair ages(std::numeric_limits<int>::max(), 0);
  for (const std::optional<int>& age : memory.ages) {
    if (age) ages = {std::min(ages.first, *age), std::max(ages.second, *age)};
  }
  return ages;
}

/// Lets each memory take the oldest beat that another reads ahead of its own, so that few are stored twice.
void cascade(std::vector<Fold::SampleMemory>& memories, bool is_for_an_fpga) {
  std::map<int, std::pair<int, int>> readers;  // A memory and a step, by age.
  for (int index = 0; index < static_cast<int>(memories.size()); ++index) {
    Fold::SampleMemory& memory = memories[index];
    const auto [youngest, oldest] = ages_in(memory);
    if (const auto reader = std::make_reverse_iterator(readers.lower_bound(youngest));
        reader != readers.rend() && reader->first > 0) {
      memory.source = reader->second.first;
      memory.source_step = reader->second.second;
      memory.source_age = reader->first;
    }
    // The input writes its next beat while the last steps still read.
    const int words = oldest - memory.source_age + (memory.source ? 1 : 2);
    memory.words = is_for_an_fpga ? 1 << detail::bit_length(words - 1) : words;
    // What the last step reads would come too late for the next tile's first.
    for (int step = 0; step + 1 < static_cast<int>(memory.ages.size()); ++step) {
      if (const std::optional<int>& age = memory.ages[step]) readers.try_emplace(*age, index, step);
    }
  }
}

}  // namespace

std::vector<Fold::SampleMemory> plan_sample_memories(const Netlist& netlist, int steps, bool is_for_an_fpga,
                                                     std::vector<std::vector<std::vector<Value>>>& terms) {
  const int lanes = netlist.input_lanes();
  std::vector<Fold::SampleMemory> memories;
  std::vector<Value*> all_terms;
  for (std::vector<std::vector<Value>>& by_step : terms) {
    const size_t first = memories.size();
    for (size_t step = 0; step < by_step.size(); ++step) {
      size_t index = first;
      for (Value& term : by_step[step]) {
        const int age = (netlist.window_length - 1 - term.node) / lanes;
        if (&term != by_step[step].data() && memories[index].ages[step] != age) ++index;
        if (index == memories.size()) memories.push_back({1, std::vector<std::optional<int>>(steps)});
        memories[index].ages[step] = age;
        term.node = static_cast<int>(index) * lanes + term.node % lanes;
        all_terms.push_back(&term);
      }
    }
  }
  std::vector<std::pair<int, int>> by_age;
  by_age.reserve(memories.size());
  for (const Fold::SampleMemory& memory : memories)
    by_age.emplace_back(ages_in(memory).first, static_cast<int>(by_age.size()));
  std::sort(by_age.begin(), by_age.end());
  std::vector<Fold::SampleMemory> sorted;
  std::vector<int> places(memories.size());
  for (const auto& [age, index] : by_age) {
    places[index] = static_cast<int>(sorted.size());
    sorted.push_back(std::move(memories[index]));
  }
  for (Value* term : all_terms) term->node = places[term->node / lanes] * lanes + term->node % lanes;
  cascade(sorted, is_for_an_fpga);
  return sorted;
}

}  // namespace minfilt::implement
