#include "models/network/channel_layout.h"

#include <algorithm>

namespace minfilt::detail {
namespace {

/// The words go by set of parallel groups, and then by set of a group's channels.
ChannelLayout grouped(int groups, int parallel_groups, int of_a_group, int parallel) {
  ChannelLayout layout{parallel_groups * parallel, {}};
  for (int first_group = 0; first_group < groups; first_group += parallel_groups) {
    for (int first = 0; first < of_a_group; first += parallel) {
      for (int group = first_group; group < first_group + parallel_groups; ++group) {
        for (int own = first; own < first + parallel; ++own)
          layout.channels.push_back(group < groups && own < of_a_group ? group * of_a_group + own
                                                                       : ChannelLayout::kUnused);
      }
    }
  }
  return layout;
}

/// Returns, for each count of leading channels, the words that hold just those, or 0.
std::vector<int> words_by_channels(const ChannelLayout& layout) {
  std::vector<int> words(layout.count() + 1);
  int seen = 0;
  int highest = 0;
  for (size_t place = 0; place < layout.channels.size(); ++place) {
    seen += layout.channels[place] == ChannelLayout::kUnused ? 0 : 1;
    highest = std::max(highest, layout.channels[place]);
    if ((place + 1) % layout.lanes == 0 && seen == highest + 1)
      words[seen] = static_cast<int>(place + 1) / layout.lanes;
  }
  return words;
}

/// Returns whether each `words` hold the next `channels` as the first do, as far as there are channels.
bool repeats(const ChannelLayout& layout, int words, int channels, int count) {
  const size_t period = static_cast<size_t>(words) * layout.lanes;
  for (size_t place = period; place < layout.channels.size(); ++place) {
    const int earlier = layout.channels[place - period];
    const bool exists = earlier != ChannelLayout::kUnused && earlier + channels < count;
    if (layout.channels[place] != (exists ? earlier + channels : ChannelLayout::kUnused)) return false;
  }
  return true;
}

}  // namespace

ChannelLayout ChannelLayout::in_order(int count, int lanes) {
  return grouped(1, 1, count, lanes);
}

ChannelLayout ChannelLayout::of_inputs(const LayerShape& shape, const Parallelism& parallel) {
  return grouped(shape.groups, parallel.groups, shape.inputs_of_a_group(), parallel.inputs);
}

ChannelLayout ChannelLayout::of_outputs(const LayerShape& shape, const Parallelism& parallel) {
  return grouped(shape.groups, parallel.groups, shape.outputs_of_a_group(), parallel.outputs);
}

int ChannelLayout::count() const {
  return *std::max_element(channels.begin(), channels.end()) + 1;
}

ChannelLayout ChannelLayout::widened(int count) const {
  ChannelLayout wide{lanes * count, channels};
  wide.channels.resize(static_cast<size_t>((words() - 1) / count + 1) * wide.lanes, kUnused);
  return wide;
}

void ChannelLayout::append(const ChannelLayout& other) {
  const int first = count();
  for (const int channel : other.channels) channels.push_back(channel == kUnused ? kUnused : first + channel);
}

Gearbox gearbox_between(const ChannelLayout& from, const ChannelLayout& to) {
  const int count = from.count();
  const std::vector<int> taken = words_by_channels(from);
  const std::vector<int> given = words_by_channels(to);
  int channels = 1;
  while (channels < count &&
         !(taken[channels] > 0 && given[channels] > 0 && repeats(from, taken[channels], channels, count) &&
           repeats(to, given[channels], channels, count)))
    ++channels;

  std::vector<int> places(channels);
  for (int place = 0; place < taken[channels] * from.lanes; ++place) {
    if (from.channels[place] != ChannelLayout::kUnused) places[from.channels[place]] = place;
  }
  Gearbox gearbox{taken[channels] > 1 ? taken[channels] : 0, std::vector<std::vector<int>>(given[channels])};
  for (int place = 0; place < given[channels] * to.lanes; ++place)
    gearbox.picks[place / to.lanes].push_back(
        to.channels[place] == ChannelLayout::kUnused ? -1 : places[to.channels[place]]);
  const int whole_rounds = (count - 1) / channels;
  gearbox.rounds = whole_rounds + 1;
  gearbox.last_taken = from.words() - whole_rounds * gearbox.taken();
  gearbox.last_given = to.words() - whole_rounds * gearbox.given();
  return gearbox;
}

}  // namespace minfilt::detail
