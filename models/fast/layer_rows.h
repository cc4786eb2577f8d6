#pragma once

#include <algorithm>
#include <vector>

#include "models/fast/kernels.h"
#include "models/fast/layer_blocks.h"
#include "models/fast/layer_machine.h"
#include "models/fast/weighted_sum.h"
#include "models/numeric/bits.h"
#include "models/numeric/quantizer.h"

namespace minfilt::fast {

/// What a run counts and watches, and the block that it has reached.
struct LayerRun {
  const LayerProgram& program;
  LayerOverflows& overflows;
  LayerExtremes* extremes;
  const LayerBlock* block = nullptr;

  bool watches(const LayerProgram::Pass& pass) const {
    return extremes != nullptr && (extremes->watched.empty() || extremes->watched[pass.id]);
  }
  bool counts_values(const LayerProgram::Pass& pass) const {
    return extremes->counts_values && !extremes->wires.empty() && pass.node->stage <= Stage::Product;
  }

  template <class Code>
  void note(const LayerProgram::Pass& pass, Code lowest, Code highest) const {
    const Extremes range{pass.step * static_cast<double>(lowest), pass.step * static_cast<double>(highest)};
    extremes->of(*pass.node).include(range);
    if (!extremes->wires.empty()) extremes->wires[pass.id].extremes.include(range);
  }
};

/// The front or the back of a LayerProgram, and what each kind of node does to its rows. Entries past the block's tiles
/// stay 0, which no conversion changes.
template <class Int>
class LayerRows {
 public:
  using Pass = LayerProgram::Pass;

  LayerRows(const LayerRun& run, Int* memory)
      : run_(run), memory_(memory), row_lanes_(run.program.pitch * kLanesOfAnEntry) {}

  Int* at(size_t place) const { return memory_ + place; }

  /// Computes an adder, a quantiser or a divider.
  void compute(const Pass& pass, size_t rows, uint64_t times = 1) {
    const Node& node = *pass.node;
    const size_t count = rows * row_lanes_;
    const size_t operands = pass.operands.size();
    if (factors_.size() < operands) factors_.resize(operands);
    for (size_t i = 0; i < operands; ++i) factors_[i] = static_cast<Int>(pass.factors[i]);
    weighted_sum(WeightedRows<Int>{memory_, pass.operands.data(), factors_.data(), operands}, node.zero_bits, count,
                 at(pass.result));
    if (node.kind == NodeKind::Divider) divide(at(pass.result), count, node);
    if (node.converts) finish(pass, rows, times);
  }

  /// Converts the exact result, if the node does. Each overflow counts `times`, as the hardware repeats the work.
  void finish(const Pass& pass, size_t rows, uint64_t times = 1) const {
    const Node& node = *pass.node;
    if (!node.converts) return;
    Int* codes = at(pass.result);
    const size_t count = rows * row_lanes_;
    const bool is_watched = run_.watches(pass);
    if (node.may_overflow || is_watched) clear_unused(node, codes, rows);
    if (is_watched && run_.counts_values(pass)) run_.extremes->wires[pass.id].count(codes, count, pass.step);
    if constexpr (sizeof(Int) > sizeof(int64_t)) {
      if (is_watched) run_.note(pass, *std::min_element(codes, codes + count), *std::max_element(codes, codes + count));
      run_.overflows.of(node) += times * convert_wide(node, codes, count);
    } else if (is_watched || pass.conversion.changes_codes()) {
      const CodeExtremes seen = round_codes(pass.conversion, sizeof(Int) * 8, codes, count);
      if (is_watched) run_.note(pass, seen.lowest, seen.highest);
      if (!pass.conversion.holds(seen)) run_.overflows.of(node) += times * limit(pass.conversion, codes, count);
    }
  }

 private:
  static constexpr size_t kLanesOfAnEntry = sizeof(Int) == 2 ? 2 : 1;

  /// With nothing left over, a division is a multiplication modulo the lanes' size.
  static void divide(Int* values, size_t count, const Node& node) {
    if (node.operands.front().shift != 0) {
      for (size_t i = 0; i < count; ++i) values[i] = detail::divide_down(values[i], node.divisor);
      return;
    }
    const auto inverse = static_cast<Int>(detail::inverse_of(node.divisor));
    const size_t start = 0;
    weighted_sum(WeightedRows<Int>{values, &start, &inverse, 1}, 0, count, values);
  }

  /// Zeroes the results that reach no output, so that their overflows and extremes do not count.
  void clear_unused(const Node& node, Int* exact, size_t rows) const {
    for (const LayerBlock::ShortTile& tile : run_.block->short_tiles) {
      if (node.reaches(tile.rows, tile.columns)) continue;
      for (size_t row = 0; row < rows; ++row)
        std::fill_n(exact + row * row_lanes_ + tile.entry * kLanesOfAnEntry, kLanesOfAnEntry, 0);
    }
  }

  /// Brings rounded codes into their range, and returns the number of overflows.
  static uint64_t limit(Conversion conversion, Int* codes, size_t count) {
    constexpr size_t kMostCounted = 1 << 14;  // The lanes themselves count the overflows.
    conversion.dropped = conversion.added = 0;
    uint64_t found = 0;
    for (size_t done = 0; done < count; done += kMostCounted) {
      const size_t some = std::min(count - done, kMostCounted);
      found += convert(conversion, sizeof(Int) * 8, codes + done, codes + done, some, some);
    }
    return found;
  }

  static uint64_t convert_wide(const Node& node, Int* codes, size_t count) {
    const detail::Quantizer<Int> quantizer(
        node.exact.fraction, node.may_overflow ? node.format : Format{1, node.format.fraction}, node.modes());
    uint64_t found = 0;
    for (size_t i = 0; i < count; ++i) {
      bool overflowed = false;
      codes[i] = node.may_overflow ? quantizer(codes[i], overflowed) : quantizer.round(codes[i]);
      found += overflowed ? 1 : 0;
    }
    return found;
  }

  const LayerRun& run_;
  Int* memory_;
  size_t row_lanes_;
  std::vector<Int> factors_;
};

}  // namespace minfilt::fast
