#include "models/netlist/family.h"

#include <algorithm>
#include <numeric>

#include "models/algorithm/families.h"
#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

using std::to_string;

constexpr const char* kAnyOutputs = "; direct and toom-cook give any number, as does symmetric for mirrored weights";

int largest_block(const Direction& direction) {
  return direction.split.empty() ? 0 : *std::max_element(direction.split.begin(), direction.split.end());
}

void check_split(const Direction& direction, int largest, const std::string& rule) {
  for (const int size : direction.split) {
    if (size < 1 || size > largest) throw Error(rule + ", not " + to_string(size));
  }
  const int64_t covered = std::accumulate(direction.split.begin(), direction.split.end(), int64_t{0});
  if (covered == direction.taps) return;
  throw Error("the split " + quote(split_to_string(direction.split)) + " covers " + to_string(covered) +
              " taps, but the filter has " + to_string(direction.taps) + "; make the blocks add up to that");
}

void complete_minimal(Direction& direction) {
  if (direction.outputs != 2) {
    throw Error("the minimal algorithm gives 2 outputs a cycle, not " + to_string(direction.outputs) + kAnyOutputs);
  }
  if (direction.split.empty()) {
    for (const int taps : phase_sizes(direction.taps, direction.stride)) {
      for (const int size : minimal_split(taps)) direction.split.push_back(size);
    }
  }
  check_split(direction, 3, "a block of the minimal algorithm has 1, 2 or 3 taps");
}

void complete_toom_cook(Direction& direction) {
  if (direction.split.empty()) direction.split = phase_sizes(direction.taps, direction.stride);
  check_split(direction, kMaxTaps, "a block has 1 to " + to_string(kMaxTaps) + " taps");
}

void complete_sfc(Direction& direction) {
  if (direction.outputs > kMostSfcOutputs) {
    throw Error("the sfc algorithm gives up to " + to_string(kMostSfcOutputs) + " outputs a cycle, not " +
                to_string(direction.outputs) + kAnyOutputs);
  }
  if (direction.split.empty()) {
    for (const int taps : phase_sizes(direction.taps, direction.stride)) {
      for (const int size : sfc_split(taps, direction.outputs)) direction.split.push_back(size);
    }
  }
  check_split(direction, kLongestSfcBlock,
              "a block of the sfc algorithm has 1 to " + to_string(kLongestSfcBlock) + " taps");
}

/// Matrices for two dimensions are the whole algorithm, and no block of one.
void check_whole_matrices(const Design& design, const Matrices& matrices) {
  const auto by = [](int rows, int columns) { return to_string(rows) + "x" + to_string(columns); };
  const Direction down = design.down();
  const std::string theirs = by(matrices.kernel_rows, matrices.kernel_columns()) + " taps and " +
                             by(matrices.tile_rows, matrices.tile_columns()) + " outputs";
  const std::string ours = by(down.taps, design.taps) + " taps and " + by(down.outputs, design.outputs) + " outputs";
  if (theirs != ours) throw Error("the matrices are for " + theirs + ", not " + ours + "; make the two agree");
  if (design.stride > 1 || down.stride > 1 || !design.split.empty() || !down.split.empty() ||
      design.nesting == Nesting::Rows)
    throw Error("matrices for two dimensions take no stride, no blocks and no nesting by rows");
}

void complete_custom(Direction& direction, const Algorithm& block) {
  if (direction.outputs != block.outputs()) {
    throw Error("the matrices give " + to_string(block.outputs()) + " outputs a cycle, not " +
                to_string(direction.outputs) + "; make the two agree");
  }
  if (direction.split.empty()) {
    direction.split = phase_sizes(direction.taps, direction.stride);
    if (direction.taps != block.taps() && direction.split.front() != block.taps()) {
      throw Error("the matrices are for " + to_string(block.taps()) + " taps, but the filter has " +
                  to_string(direction.taps) + "; make the two agree, or give a split into blocks of up to " +
                  to_string(block.taps()) + " taps, as --block does");
    }
  }
  check_split(direction, block.taps(), "a block of these matrices has 1 to " + to_string(block.taps()) + " taps");
}

void check_ffa(const Direction& direction) {
  if (!ffa_cascade(direction.outputs).empty()) return;
  throw Error(
      "the ffa algorithm cascades 2- and 3-parallel structures, so it gives 2, 3, 4, 6, 8, 9, 12, ... outputs a cycle, "
      "not " +
      to_string(direction.outputs) + kAnyOutputs);
}

Direction completed_direction(const Design& design, bool is_vertical) {
  Direction direction = is_vertical ? design.down() : design.across();
  const Family family = family_along(design, is_vertical);
  if (family != Family::Symmetric) direction.symmetry = Symmetry::None;
  if (family == Family::Minimal) {
    complete_minimal(direction);
  } else if (family == Family::ToomCook) {
    complete_toom_cook(direction);
  } else if (family == Family::Sfc) {
    complete_sfc(direction);
  } else if (family == Family::Custom) {
    complete_custom(direction, make_algorithm(*design.matrices));
  } else {
    if (family == Family::Ffa) check_ffa(direction);
    if (direction.split.empty()) return direction;
    throw Error(family == family_of(design)
                    ? "the " + design.algorithm + " algorithm has no blocks; leave the split out"
                    : std::string("this design is direct ") + (is_vertical ? "down its columns" : "along its rows") +
                          ", so it has no blocks there; leave that split out");
  }
  direction.split = cut_at_phases(direction.split, direction.stride);
  return direction;
}

void check_points(const std::vector<Fraction>& points) {
  for (auto point = points.begin(); point != points.end(); ++point) {
    if (point->denominator == 0) throw Error("infinity is always one of the points; list the finite ones alone");
    const auto is_equal = [point](const Fraction& other) {
      return Int128{other.numerator} * point->denominator == Int128{point->numerator} * other.denominator;
    };
    if (std::none_of(points.begin(), point, is_equal)) continue;
    throw Error("the point " + minfilt::to_string(*point) + " is repeated; Toom-Cook's points must all differ");
  }
}

void complete_points(Design& design) {
  int needed = 0;
  int outputs = 0;
  std::string largest;
  for (const Direction& direction : {design.across(), design.down()}) {
    const int taps = largest_block(direction);
    const bool is_direct = taps == 0 || (design.points.empty() && (taps == 1 || direction.outputs == 1));
    if (is_direct || direction.outputs + taps - 2 < needed) continue;
    needed = direction.outputs + taps - 2;
    outputs = direction.outputs;
    largest = "Toom-Cook F(" + to_string(direction.outputs) + ", " + to_string(taps) + ") needs " + to_string(needed) +
              " finite points";
    if (direction.stride > 1) largest.insert(0, "the stride deals the taps into phases, and ");
  }
  const bool searches = design.searches_points && design.points.empty() && needed > 0;
  if (const int limit = searches ? kMaxSearchedPoints : kMaxPoints; needed > limit) {
    throw Error(largest + ", and the limit " + (searches ? "of a search " : "") + "is " + to_string(limit) +
                "; split the filter into shorter blocks, as --block 3 does, or take fewer outputs a cycle");
  }
  if (design.points.empty()) {
    for (const Rational& point : searches ? best_points(needed + 2 - outputs, outputs) : default_points(needed)) {
      design.points.push_back({numerator(point).convert_to<int64_t>(), denominator(point).convert_to<int64_t>()});
    }
  }
  if (design.points.size() <= kMaxPoints) check_points(design.points);
  if (design.points.size() == static_cast<size_t>(needed)) return;
  throw Error(largest + " (outputs + taps - 2; infinity is implied), not " + to_string(design.points.size()));
}

void complete_symmetry(Design& design) {
  if (design.vertical && design.nesting == Nesting::Rows) design.vertical->symmetry = Symmetry::None;
  if (design.symmetry == Symmetry::None && design.down().symmetry == Symmetry::None) {
    design.symmetry = Symmetry::Symmetric;
    if (design.vertical) design.vertical->symmetry = Symmetry::Symmetric;
  }
  const bool negates = design.symmetry == Symmetry::Antisymmetric || design.down().symmetry == Symmetry::Antisymmetric;
  if (negates && (!design.weight.is_signed || design.weight.width < 2)) {
    throw Error("antisymmetric weights need a signed format of 2 bits or more, not " +
                minfilt::to_string(design.weight));
  }
}

}  // namespace

Family family_of(const Design& design) {
  const std::vector<std::string>& names = algorithm_names();
  return static_cast<Family>(std::find(names.begin(), names.end(), design.algorithm) - names.begin());
}

Family family_along(const Design& design, bool is_vertical) {
  const Family family = family_of(design);
  if (!design.vertical || design.nesting == Nesting::Rows) return is_vertical ? Family::Direct : family;
  if (family == Family::Symmetric || family == Family::ToomCook || family == Family::Sfc) return family;
  // With one output or one tap there is nothing to save, so that direction need not suit the family.
  const Direction own = is_vertical ? design.down() : design.across();
  const Direction other = is_vertical ? design.across() : design.down();
  return (own.outputs == 1 && other.outputs > 1) || (own.taps == 1 && other.taps > 1 && family == Family::Custom)
             ? Family::Direct
             : family;
}

void complete_family(Design& design) {
  const Family family = family_of(design);
  if (design.matrices && design.matrices->is_two_dimensional()) {
    check_whole_matrices(design, *design.matrices);
    design.nesting = Nesting::Joint;
    return;
  }
  if (design.nesting == Nesting::Joint && family != Family::Sfc) design.nesting = Nesting::Full;
  if (family == Family::Symmetric) complete_symmetry(design);
  const Direction across = completed_direction(design, false);
  if (design.vertical) design.vertical = completed_direction(design, true);
  design.split = across.split;
  design.symmetry = across.symmetry;
  if (family == Family::ToomCook) {
    complete_points(design);
  } else if (!design.points.empty()) {
    throw Error("points belong to the toom-cook algorithm, not to " + design.algorithm + "; leave them out");
  }
}

}  // namespace minfilt::detail
