#include "models/algorithm/families.h"
#include "models/netlist/adder_network.h"
#include "models/netlist/family.h"
#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

Rational to_rational(const Fraction& fraction) {
  if (fraction.denominator == 0) throw Error(to_string(fraction) + " divides by zero");
  return Rational(fraction.numerator) / Rational(fraction.denominator);
}

Matrix to_matrix(const std::vector<std::vector<Fraction>>& rows, const std::string& name) {
  Matrix matrix{rows.empty() ? 0 : static_cast<int>(rows.front().size()), {}};
  for (const std::vector<Fraction>& entries : rows) {
    if (entries.size() != rows.front().size()) {
      throw Error("row " + std::to_string(matrix.height()) + " of " + name + " has " + std::to_string(entries.size()) +
                  " entries, and row 0 has " + std::to_string(matrix.columns) + "; make all rows as long");
    }
    Row& row = matrix.rows.emplace_back();
    for (int column = 0; column < matrix.columns; ++column) {
      Rational value = to_rational(entries[column]);
      if (value != 0) row.push_back({column, std::move(value)});
    }
  }
  return matrix;
}

int sign_of(Symmetry symmetry) {
  if (symmetry == Symmetry::None) return 0;
  return symmetry == Symmetry::Symmetric ? 1 : -1;
}

void check_multipliers(int64_t count) {
  check_between("the number of multipliers", count, 1, kMaxMultipliers);
}

/// Refuses what is far too large before it is built. A structure of L lanes has L(L + 1)/2 subfilters.
void check_ffa_size(const Direction& direction) {
  int64_t subfilters = 1;
  int64_t terms = 1;
  for (const int lanes : ffa_cascade(direction.outputs)) {
    subfilters *= lanes * (lanes + 1) / 2;
    terms *= lanes == 2 ? 8 : 32;
  }
  int64_t whole_taps = 0;
  for (const int taps : phase_sizes(direction.taps, direction.stride)) whole_taps += taps / direction.outputs;
  if (whole_taps == 0) return;
  check_multipliers(subfilters * whole_taps);
  check_terms(terms * whole_taps);
}

Algorithm from_family(const Design& design, bool is_vertical) {
  const Direction direction = is_vertical ? design.down() : design.across();
  const auto& [taps, outputs, stride, split, symmetry] = direction;
  const auto blocks = static_cast<int64_t>(split.size());
  if (blocks > 0) check_multipliers(taps + blocks * (outputs - 1));  // No algorithm takes fewer.
  switch (family_along(design, is_vertical)) {
    case Family::Minimal: return minimal_algorithm(split, stride);
    case Family::ToomCook: {
      std::vector<Rational> points;
      points.reserve(design.points.size());
      for (const Fraction& point : design.points) points.push_back(to_rational(point));
      return toom_cook_algorithm(split, outputs, stride, points);
    }
    case Family::Ffa: check_ffa_size(direction); return ffa_algorithm(taps, outputs, stride);
    case Family::Sfc: return sfc_algorithm(split, outputs, stride);
    case Family::Custom: {
      const Algorithm block = make_algorithm(*design.matrices);
      check_terms(block.terms() * std::max(taps / block.taps(), 1));
      return custom_algorithm(block, split, stride);
    }
    case Family::Direct:
    case Family::Symmetric: break;
  }
  check_multipliers(int64_t{symmetry == Symmetry::None ? taps : (taps + 1) / 2} * outputs);
  return direct_algorithm(taps, outputs, stride, sign_of(symmetry));
}

int shared_pre_adders(const Algorithm& algorithm) {
  AdderNetwork network = network_of(algorithm.matrices().pre_adders, "", "");
  share_in_time(network, algorithm.across(), false);
  share_pairs(network);
  int adders = 0;
  for (const AdderNetwork::Sum& sum : network.sums) adders += two_input_adders(sum.terms);
  return adders;
}

Algorithm whole_algorithm(const Design& design) {
  if (design.matrices && design.matrices->is_two_dimensional()) {
    const Algorithm whole = make_algorithm(*design.matrices);
    check_multipliers(whole.multipliers());
    return {with_shifts_alone(whole.matrices()), whole.across(), {design.down().taps, design.down().outputs}};
  }
  Algorithm across = make_algorithm(design, false);
  if (!design.vertical) return across;
  const Algorithm down = make_algorithm(design, true);
  check_multipliers(int64_t{down.multipliers()} * across.multipliers());
  if (design.nesting == Nesting::Joint) {
    std::optional<Algorithm> joint =
        joint_sfc(from_family(design, true), design.down().split, from_family(design, false), design.split);
    if (joint) return std::move(*joint);
  }
  if (!shares_adders(design)) return nested(down, across);
  Algorithm rows_first = nested(down, across, {false, true});
  Algorithm columns_first = nested(down, across, {true, true});
  return std::move(shared_pre_adders(columns_first) < shared_pre_adders(rows_first) ? columns_first : rows_first);
}

/// Lists all that a family's matrices depend on.
std::vector<int64_t> structure_of(const Design& design) {
  std::vector<int64_t> numbers{design.vertical ? 2 : 1, static_cast<int>(design.nesting), design.share_adders ? 1 : 0,
                               static_cast<int>(family_of(design))};
  for (const bool is_vertical : {false, true}) {
    if (is_vertical && !design.vertical) break;
    const auto& [taps, outputs, stride, split, symmetry] = is_vertical ? design.down() : design.across();
    numbers.insert(numbers.end(), {static_cast<int>(family_along(design, is_vertical)), taps, outputs, stride,
                                   sign_of(symmetry), static_cast<int64_t>(split.size())});
    numbers.insert(numbers.end(), split.begin(), split.end());
  }
  for (const Fraction& point : design.points) numbers.insert(numbers.end(), {point.numerator, point.denominator});
  return numbers;
}

}  // namespace

Algorithm make_algorithm(const Design& design, bool is_vertical) {
  Algorithm algorithm = from_family(design, is_vertical);
  check_multipliers(algorithm.multipliers());
  return design.share_adders ? gathered(algorithm) : algorithm;
}

Algorithm make_algorithm(const Matrices& matrices) {
  Bilinear read{{to_matrix(matrices.b, "B")}, to_matrix(matrices.g, "G"), {to_matrix(matrices.a, "A")}};
  check_between("the number of rows of the kernel", matrices.kernel_rows, 1, kMaxTaps);
  check_between("the number of rows of the tile", matrices.tile_rows, 1, kMaxOutputs);
  const Correlation across{read.coefficients.columns / matrices.kernel_rows, matrices.tile_columns()};
  Algorithm algorithm(std::move(read), across, {matrices.kernel_rows, matrices.tile_rows});
  const Matrix uses = transposed(algorithm.post_adders().front());
  for (int i = 0; i < uses.height(); ++i) {
    if (!uses.rows[i].empty()) continue;
    throw Error("column " + std::to_string(i) + " of A is all zeros; remove it, and that row of B and of G");
  }
  return algorithm;
}

Algorithm make_algorithm(const Design& design) {
  if (design.matrices) return whole_algorithm(design);
  // A search builds one structure with thousands of formats, and the proof would take half of its time.
  thread_local std::optional<std::pair<std::vector<int64_t>, Algorithm>> last;
  std::vector<int64_t> structure = structure_of(design);
  if (!last || last->first != structure) last = {std::move(structure), whole_algorithm(design)};
  return last->second;
}

}  // namespace minfilt::detail
