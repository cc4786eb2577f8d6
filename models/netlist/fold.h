#pragma once

#include <optional>
#include <vector>

#include "models/netlist/netlist.h"

namespace minfilt {

/// The plan of a design whose multipliers each work on several products of a tile, one in each *step*.
struct Fold {
  /// A ring of a signal's beats, of which each step may read one. A beat's *age* counts the beats since it arrived.
  struct SampleMemory {
    int words = 1;
    std::vector<std::optional<int>> ages;  ///< By step.

    /// It holds only the ages that it reads, and takes its beats from an earlier memory, if not from the input.
    std::optional<int> source = {};
    int source_step = 0;
    int source_age = 0;
  };

  /// What a word of the coefficient memories holds: a Coefficient of the whole netlist, by its number, or else 0.
  struct Word {
    std::optional<int> coefficient = {};
    int shift = 0;
  };

  /// An address takes a cycle, and so does the memory.
  static constexpr int kRecallLevel = 2;

  int steps = 1;                            ///< A tile rests for the remainder of Implementation::fold.
  std::vector<SampleMemory> memories = {};  ///< There are none if registers hold the window.
  std::vector<Word> words = {};             ///< By multiplier and step. Only a filter that loads weights has them.
};

namespace detail {

/// Returns what a filter's port takes, in order.
std::vector<Fold::Word> port_layout(const Netlist& netlist);

/// Returns the words for that port, given the code of each Coefficient.
std::vector<Int128> port_words(const Netlist& netlist, const std::vector<Int128>& coefficients);

}  // namespace detail
}  // namespace minfilt
