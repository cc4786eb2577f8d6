#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "models/fast/aligned.h"
#include "models/fast/kernels.h"
#include "models/fast/layer_machine.h"
#include "models/fast/layer_program.h"
#include "models/fast/weighted_sum.h"
#include "models/numeric/bits.h"
#include "models/numeric/quantizer.h"

namespace minfilt::fast {

/// Returns value * 2^shift, negated if the operand is, modulo the size of `Int`.
template <class Int>
Int lane_factor(const Operand& operand, int64_t value = 1) {
  const UInt128 bits = operand.shift < kMaxWireBits ? static_cast<UInt128>(Int128{value}) << operand.shift : 0;
  return static_cast<Int>(operand.negated ? -bits : bits);
}

/// The memory of a LayerProgram, and what each kind of node does to its rows. Entries past the block's tiles stay 0,
/// which no conversion changes.
template <class Int>
class LayerRows {
 public:
  using Pass = LayerProgram::Pass;

  /// A tile of the block that has fewer outputs than it could.
  struct ShortTile {
    size_t entry;
    int rows;
    int columns;
  };

  explicit LayerRows(const LayerProgram& program) : program_(program), memory_(program.entries) {}

  Int* at(size_t place) { return memory_.data() + place; }

  /// Returns where a pass must put its exact result for finish() to find it.
  Int* exact_of(const Pass& pass) { return at(pass.node->converts ? program_.scratch : pass.result); }

  /// Computes an adder, a quantiser or a divider.
  void compute(const Pass& pass, size_t rows, uint64_t times = 1) {
    const Node& node = *pass.node;
    const size_t count = rows * program_.pitch;
    Int* exact = exact_of(pass);
    factors_.clear();
    for (const Operand& operand : node.operands) factors_.push_back(lane_factor<Int>(operand));
    weighted_sum({at(0), pass.operands.data(), factors_.data(), factors_.size()}, node.zero_bits, count, exact);
    if (node.kind == NodeKind::Divider) divide(exact, count, node);
    finish(pass, rows, times);
  }

  /// Converts the result, if the node does. Each overflow counts `times`, as the hardware repeats the work.
  void finish(const Pass& pass, size_t rows, uint64_t times = 1) {
    const Node& node = *pass.node;
    if (!node.converts) return;
    Int* exact = exact_of(pass);
    const size_t count = rows * program_.pitch;
    if (node.may_overflow || extremes != nullptr) clear_unused(node, exact, rows);
    if (extremes != nullptr) watch(node, exact, count);
    if constexpr (sizeof(Int) > sizeof(int64_t)) {
      overflows->of(node) += times * convert_wide(node, exact, at(pass.result), count);
    } else {
      overflows->of(node) += times * convert(pass.conversion, sizeof(Int) * 8, exact, at(pass.result), count, count);
    }
  }

  std::vector<ShortTile> short_tiles;
  LayerOverflows* overflows = nullptr;
  LayerExtremes* extremes = nullptr;

 private:
  /// With nothing left over, a division is a multiplication modulo the lanes' size.
  void divide(Int* values, size_t count, const Node& node) {
    if (node.operands.front().shift != 0) {
      for (size_t i = 0; i < count; ++i) values[i] = detail::divide_down(values[i], node.divisor);
      return;
    }
    const auto inverse = static_cast<Int>(detail::inverse_of(node.divisor));
    const size_t start = 0;
    weighted_sum({values, &start, &inverse, 1}, 0, count, values);
  }

  /// Zeroes the results that reach no output, so that their overflows and extremes do not count.
  void clear_unused(const Node& node, Int* exact, size_t rows) const {
    for (const ShortTile& tile : short_tiles) {
      if (node.reaches(tile.rows, tile.columns)) continue;
      for (size_t row = 0; row < rows; ++row) exact[row * program_.pitch + tile.entry] = 0;
    }
  }

  void watch(const Node& node, const Int* exact, size_t count) const {
    CodeExtremes seen;
    if constexpr (sizeof(Int) > sizeof(int64_t)) {
      seen = {*std::min_element(exact, exact + count), *std::max_element(exact, exact + count)};
    } else {
      seen = find_extremes(sizeof(Int) * 8, exact, count);
    }
    const double step = std::ldexp(1.0, -node.exact.fraction);
    const Extremes range{step * static_cast<double>(static_cast<Int>(seen.lowest)),
                         step * static_cast<double>(static_cast<Int>(seen.highest))};
    extremes->of(node).include(range);
    if (extremes->wires.empty()) return;
    Histogram& own = extremes->wires[&node - program_.layer.slice.nodes.data()];
    own.extremes.include(range);
    if (!extremes->counts_values || node.stage > Stage::Product) return;
    for (size_t i = 0; i < count; ++i) own.count(step * static_cast<double>(exact[i]));
  }

  uint64_t convert_wide(const Node& node, const Int* exact, Int* result, size_t count) const {
    const detail::Quantizer<Int> quantizer(
        node.exact.fraction, node.may_overflow ? node.format : Format{1, node.format.fraction}, node.modes());
    uint64_t found = 0;
    for (size_t i = 0; i < count; ++i) {
      bool overflowed = false;
      result[i] = node.may_overflow ? quantizer(exact[i], overflowed) : quantizer.round(exact[i]);
      found += overflowed ? 1 : 0;
    }
    return found;
  }

  const LayerProgram& program_;
  AlignedVector<Int> memory_;
  std::vector<Int> factors_;
};

}  // namespace minfilt::fast
