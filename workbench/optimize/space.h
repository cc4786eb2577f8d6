#pragma once

#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "tb/job/job.h"
#include "workbench/workbench.h"

// What a search chooses between.
namespace minfilt::workbench {

/// The keys that the user has left open.
struct SearchSpace {
  bool algorithm = true;
  bool split = true;
  bool points = true;
  bool share_adders = true;
  bool nesting = true;
  bool rounding = true;
  bool multipliers = true;  ///< It counts only with baked weights.
  ByStage<bool> formats;
  bool integer_bits = false;  ///< They may be cut to what this input needs.
};

/// A datapath, short of its word lengths.
struct Structure {
  std::string algorithm;
  bool share_adders = false;
  Nesting nesting = Nesting::Full;
  std::vector<int> across = {};  ///< The blocks in each direction; none for those that the job has.
  std::vector<int> down = {};
  int outputs = 0;  ///< Along a row; 0 for those that the job has.
  bool searches_points = false;

  auto members() const { return std::tie(algorithm, share_adders, nesting, across, down, outputs, searches_points); }
  bool operator<(const Structure& other) const { return members() < other.members(); }
};

/// A stage's bare width and its rounding.
struct Word {
  int width = 0;  ///< 0 for exact, and for a stage that the user has stated.
  Rounding rounding = Rounding::Trn;

  bool operator<(const Word& other) const { return std::tie(width, rounding) < std::tie(other.width, other.rounding); }
  bool operator==(const Word& other) const { return width == other.width && rounding == other.rounding; }
  bool operator!=(const Word& other) const { return !(*this == other); }
};

/// The stages, as in Stage. In the input's place, which is never searched, stands the rounding of the user's own
/// formats.
enum Knob { kStatedRounding, kWeight, kPreadd, kCoeff, kProduct, kSum, kOutput, kKnobs };
using Words = std::array<Word, kKnobs>;

bool is_free(Knob knob, const Job& job, const SearchSpace& space);

Job job_with(Job job, const SearchSpace& space, const Structure& structure, const Words& words);

/// How much a search may try. It follows from the design's size and the open keys, and not from the machine.
struct Breadth {
  int longest_block;   ///< Of Toom-Cook.
  size_t most_splits;  ///< A family that has no more gets them all tried.
  size_t sized;        ///< The structures whose word lengths are searched.
  size_t refined;      ///< Those of them that are searched thoroughly.
  int split_rounds;
  size_t last_look;  ///< The designs to try, all around the best.

  static Breadth of(const Design& design, const SearchSpace& space, bool counts_multipliers, bool has_slow_trials);
};

/// Returns whether each of its coefficients is one weight.
inline bool is_conventional(const std::string& algorithm) {
  return algorithm == "direct" || algorithm == "symmetric";
}

/// The structures that a search begins with, simplest first. `design` is the job's, for its geometry.
std::vector<Structure> first_structures(const Job& job, const Design& design, const SearchSpace& space,
                                        const Breadth& breadth);

/// Those whose blocks differ a little: two swapped, joined or cut otherwise, or one cut in two.
std::vector<Structure> structures_near(const Structure& structure);

}  // namespace minfilt::workbench
