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

/// value * 2^shift, negated if the operand is, modulo the size of `Int`.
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

  /// Where a pass's exact result goes, so that finish() finds it.
  Int* exact_of(const Pass& pass) { return at(pass.node->converts ? program_.scratch : pass.result); }

  /// An adder, a quantiser or a divider.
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

  /// Converts, if the node does. The hardware does so `times` over.
  void finish(const Pass& pass, size_t rows, uint64_t times = 1) {
    const Node& node = *pass.node;
    if (!node.converts) return;
    const Int* exact = exact_of(pass);
    const size_t count = rows * program_.pitch;
    if (extremes != nullptr) watch(node, exact, rows);
    uint64_t found = 0;
    if constexpr (sizeof(Int) > sizeof(int64_t)) {
      found = convert_wide(node, exact, at(pass.result), count);
    } else {
      found = convert(pass.conversion, sizeof(Int) * 8, exact, at(pass.result), count, count);
    }
    if (found > 0) overflows->of(node) += times * (found - overflows_thrown_away(node, exact, rows));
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

  void watch(const Node& node, const Int* exact, size_t rows) {
    std::vector<Int> masks(program_.pitch, ~Int{0});
    for (const ShortTile& tile : short_tiles) {
      if (!node.reaches(tile.rows, tile.columns)) masks[tile.entry] = 0;
    }
    Int lowest = 0;
    Int highest = 0;
    for (size_t row = 0; row < rows; ++row, exact += program_.pitch) {
      for (size_t i = 0; i < masks.size(); ++i) {
        lowest = std::min<Int>(lowest, exact[i] & masks[i]);
        highest = std::max<Int>(highest, exact[i] & masks[i]);
      }
    }
    extremes->of(node).include({std::ldexp(static_cast<double>(lowest), -node.exact.fraction),
                                std::ldexp(static_cast<double>(highest), -node.exact.fraction)});
  }

  detail::Quantizer<Int> quantizer_of(const Node& node) const {
    return {node.exact.fraction, node.may_overflow ? node.format : Format{1, node.format.fraction},
            program_.layer.slice.modes_of(node)};
  }

  uint64_t convert_wide(const Node& node, const Int* exact, Int* result, size_t count) const {
    const detail::Quantizer<Int> quantizer = quantizer_of(node);
    uint64_t found = 0;
    for (size_t i = 0; i < count; ++i) {
      bool overflowed = false;
      result[i] = node.may_overflow ? quantizer(exact[i], overflowed) : quantizer.round(exact[i]);
      found += overflowed ? 1 : 0;
    }
    return found;
  }

  uint64_t overflows_thrown_away(const Node& node, const Int* exact, size_t rows) const {
    const detail::Quantizer<Int> quantizer = quantizer_of(node);
    uint64_t found = 0;
    for (const ShortTile& tile : short_tiles) {
      if (node.reaches(tile.rows, tile.columns)) continue;
      for (size_t row = 0; row < rows; ++row)
        found += quantizer.overflows(quantizer.round(exact[row * program_.pitch + tile.entry])) ? 1 : 0;
    }
    return found;
  }

  const LayerProgram& program_;
  AlignedVector<Int> memory_;
  std::vector<Int> factors_;
};

}  // namespace minfilt::fast
