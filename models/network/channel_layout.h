#pragma once

#include <vector>

#include "models/network/dataflow.h"

namespace minfilt::detail {

/// Says which channel each lane of each word of a pixel carries.
struct ChannelLayout {
  static constexpr int kUnused = -1;

  int lanes = 1;
  std::vector<int> channels;  ///< By word, and then by lane.

  static ChannelLayout in_order(int count, int lanes);

  /// These are the layouts of one pixel of a layer's beats.
  static ChannelLayout of_inputs(const LayerShape& shape, const Parallelism& parallel);
  static ChannelLayout of_outputs(const LayerShape& shape, const Parallelism& parallel);

  int words() const { return static_cast<int>(channels.size()) / lanes; }
  int count() const;

  /// Joins each `count` words into one.
  ChannelLayout widened(int count) const;

  /// Lets another's words follow, as further channels.
  void append(const ChannelLayout& other);

  bool operator==(const ChannelLayout& other) const { return lanes == other.lanes && channels == other.channels; }
};

/// Returns the gearbox with the shortest round that turns one layout into another. One of the two must have its
/// channels in rising order. It has a register only if it must collect words.
Gearbox gearbox_between(const ChannelLayout& from, const ChannelLayout& to);

}  // namespace minfilt::detail
