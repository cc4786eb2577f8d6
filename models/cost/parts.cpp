#include "models/cost/mapped.h"

#include <array>
#include <cmath>
#include <utility>

#include "models/cost/arcs.h"
#include "models/numeric/bits.h"

namespace minfilt::cost {
namespace {

constexpr int kMostLayersInALut = 2;

class PartCounter {
 public:
  explicit PartCounter(const Mapped& mapped) : mapped_(mapped), live_(mapped.live) {}

  Parts count(const SignalFilter& counts) && {
    Parts all;
    for (CellId id = 0; id < static_cast<CellId>(mapped_.cells.size()); ++id) {
      const Node& node = mapped_.cells[id].node;
      if (!live_[id].is_built() || mapped_.placements[id].is_absorbed || !counts(mapped_.cells[id].signal)) continue;
      parts_ = {};
      switch (node.kind) {
        case NodeKind::Bias:
        case NodeKind::Feedback:
        case NodeKind::Sample:
        case NodeKind::Coefficient:
        case NodeKind::Register:
        case NodeKind::Constant:
        case NodeKind::Slice:
        case NodeKind::Concat:
        case NodeKind::Step:
        case NodeKind::Recall:
        case NodeKind::Delay: continue;
        case NodeKind::Lookup: count_lookup(id, node); break;
        case NodeKind::Choice: count_choice(id); break;
        case NodeKind::Multiplier: count_multiplier(id, mapped_.cells[id]); break;
        case NodeKind::Adder: count_adder(id, node); break;
        case NodeKind::DivisionStep:
        case NodeKind::Divider: count_divider(node); break;
        case NodeKind::Quantizer: break;
      }
      count_conversion(id, node);
      for (size_t i = 0; i < all.values.size(); ++i)
        all.values[i] += static_cast<double>(mapped_.cells[id].copies) * parts_.values[i];
    }
    return all;
  }

 private:
  /// Where only the carry of a place is read, half of its adder goes.
  double adder_bits(CellId id, const Node& node, int low) const {
    const ConversionLogic conversion(node);
    const int unread = node.zero_bits + (conversion.reads_all ? 0 : std::max(conversion.dropped, 0));
    const int high = live_[id].result_bits;
    return std::max(high - low, 0) - 0.5 * std::max(std::min(unread, high) - low, 0);
  }

  void count_multiplier(CellId id, const Cell& cell) {
    const Placement& placement = mapped_.placements[id];
    const std::optional<Factors> factors = factors_of(mapped_.cells, live_, id);
    if (!factors) {
      if (live_.of(cell.operands[1]).span.is_signed) parts_[Part::IncrementBit] += live_[id].stored_bits();
    } else if (factors->is_mask) {
      parts_[Part::MaskBit] += live_[id].stored_bits();
    } else if (placement.tiling.is_hard()) {
      parts_[Part::Gate] += placement.tiling.soft_bits;
      const DspTiling& tiling = placement.tiling;
      const int width = std::max(factors->product_bits - mapped_.device.dsp.slice_bits, 0);
      const bool has_no_chain = placement.joining_adders == tiling.hard_pieces + tiling.soft_pieces - 1;
      parts_[Part::AdderBit] += has_no_chain ? tiling.joining_bits : placement.joining_adders * width;
    } else {
      const bool is_constant = live_.of(cell.operands[1]).constant.has_value();
      const double cells = is_constant ? count_constant_tree(cell, *factors) : count_tree(cell, *factors);
      parts_[is_constant ? Part::ConstantBit : Part::MultiplierBit] += cells;
      if (!mapped_.cells[id].is_registered) parts_[Part::ChainedBit] += cells;
    }
  }

  /// Counts a row for each bit of the narrower factor, and extends a signed row to the product's top. Returns the bits
  /// that need an adder, which are all but one in each column.
  double count_tree(const Cell& cell, const Factors& factors) {
    const bool rows_are_data = factors.data_bits < factors.coefficient_bits;
    const BitRange& narrow = live_.of(cell.operands[rows_are_data ? 0 : 1]).span;
    const BitRange& wide = live_.of(cell.operands[rows_are_data ? 1 : 0]).span;
    int cells = 0;
    for (int row = 0; row < std::min(narrow.bits(), factors.product_bits); ++row) {
      const int bits = std::min(wide.bits(), factors.product_bits - row);
      cells += bits;
      if (wide.is_signed) parts_[Part::ExtensionBit] += factors.product_bits - row - bits;
    }
    const int unadded = std::min(cells, factors.product_bits);
    parts_[Part::Gate] += unadded;
    return cells - unadded;
  }

  /// Counts a row for each 1 of the constant but the first. All rows hold the same bits, so their ends simplify, and so
  /// do neighbours. The two allowances are what Yosys gains on single multipliers.
  double count_constant_tree(const Cell& cell, const Factors& factors) {
    constexpr int kFreeBitsOfARow = 3;
    constexpr double kShareOfANeighbour = 0.7;
    const LiveNode& coefficient = live_.of(cell.operands[1]);
    const Int128 constant = coefficient.constant.value_or(0) >> coefficient.span.low;
    const int data_bits = live_.of(cell.operands[0]).span.bits();
    double cells = 0;
    for (int row = 1; row < std::min(coefficient.span.bits(), factors.product_bits); ++row) {
      if ((constant >> row & 1) == 0) continue;
      const int bits = std::max(std::min(data_bits, factors.product_bits - row) - kFreeBitsOfARow, 1);
      cells += bits * ((constant >> (row - 1) & 1) == 0 ? 1 : kShareOfANeighbour);
    }
    if (coefficient.span.is_signed && factors.data_bits < factors.coefficient_bits)
      parts_[Part::ExtensionBit] += data_bits * (data_bits + 1) / 2.0;
    return cells;
  }

  /// An addition inside a DSP block parts the terms before it from those behind it.
  void count_adder(CellId id, const Node& node) {
    const int top = live_[id].result_bits;
    const std::vector<Operand>& operands = mapped_.cells[id].operands;
    const std::vector<int>& absorbed = mapped_.placements[id].absorbed_terms;
    if (node.is_dot_product) return;
    if (only_subtracts(node)) parts_[Part::IncrementBit] += top;
    std::vector<BitRange> rows;
    bool has_a_constant = false;
    for (size_t index = 0; index < operands.size(); ++index) {
      const Operand& operand = operands[index];
      const LiveNode& term = live_.of(operand);
      if (std::binary_search(absorbed.begin(), absorbed.end(), static_cast<int>(index))) {
        if (rows.size() > 1) count_rows(id, node, std::exchange(rows, {}));
        if (!rows.empty() || index > 0) rows = {{0, top, true}};
      } else if (!term.span.is_zero()) {
        has_a_constant = has_a_constant || term.constant.has_value();
        // Inverted, the zeros above a term are ones.
        rows.push_back({term.span.low + operand.shift, std::min(term.span.high + operand.shift, top),
                        term.span.is_signed || operand.negated});
      }
    }
    if (rows.size() == 2 && has_a_constant) {
      parts_[Part::IncrementBit] += top - std::max(rows[0].low, rows[1].low);
    } else if (rows.size() > 1) {
      count_rows(id, node, std::move(rows));
    }
  }

  /// Full adders turn three rows into two, until one adder can add what is left.
  void count_rows(CellId id, const Node& node, std::vector<BitRange> rows) {
    const int top = live_[id].result_bits;
    const int layers = tree_layers(static_cast<int>(rows.size()));
    for (size_t first = 0; rows.size() - first > 2; first += 3) {
      std::array<int, 3> lows{};
      std::array<int, 3> highs{};
      int signs = 0;
      for (size_t i = 0; i < lows.size(); ++i) {
        lows.at(i) = rows[first + i].low;
        highs.at(i) = rows[first + i].high;
        signs += rows[first + i].is_signed ? 1 : 0;
      }
      std::sort(lows.begin(), lows.end());
      std::sort(highs.begin(), highs.end());
      const int high = signs > 0 ? highs[2] : highs[1];
      parts_[Part::CompressorBit] += std::max(high - lows[1], 0);
      parts_[Part::LayeredBit] += std::max(high - lows[1], 0) * std::min(layers - 1, kMostLayersInALut);
      rows.push_back({lows[0], highs[2], signs > 0});
      rows.push_back({lows[1] + 1, std::min(high + 1, top), signs > 1});
    }
    const BitRange& a = rows[rows.size() - 2];
    const BitRange& b = rows.back();
    // Above two unsigned rows, only their carry remains.
    const int unused = a.is_signed || b.is_signed ? 0 : top - std::max(a.high, b.high);
    parts_[Part::AdderBit] += std::max(adder_bits(id, node, std::max(a.low, b.low)) - unused, 0.0);
  }

  /// A gate holds a table over its inputs.
  void count_lookup(CellId id, const Node& node) {
    const int inputs = mapped_.device.timing.value_or(Timing{}).gate_inputs;
    const double gates = std::ceil(std::ldexp(static_cast<double>(node.table->size()), -inputs));
    parts_[Part::ChoiceBit] += live_[id].result_bits * gates;
  }

  void count_choice(CellId id) {
    const std::vector<Operand>& operands = mapped_.cells[id].operands;
    const auto ways = std::count_if(operands.begin() + 1, operands.end(),
                                    [this](const Operand& way) { return !live_.of(way).span.is_zero(); });
    const int bits = live_[id].result_bits;
    if (ways == 1) parts_[Part::MaskBit] += bits;
    if (ways > 1) parts_[Part::ChoiceBit] += bits;
    if (ways > 2) parts_[Part::WiderChoiceBit] += static_cast<double>(bits * (ways - 2));
  }

  void count_divider(const Node& node) {
    const int divisor_bits = detail::bit_length(node.divisor);
    parts_[Part::DividerBit] += division_steps(node) * divisor_bits;
    parts_[Part::DividerSquare] += division_steps(node) * divisor_bits * divisor_bits;
  }

  void count_conversion(CellId id, const Node& node) {
    const ConversionLogic conversion(node);
    const int kept = std::min(live_[id].read_bits, node.format.width);
    const int above = std::max(node.exact.signed_width() - conversion.dropped - node.format.width, 0);
    if (conversion.has_carry) parts_[Part::IncrementBit] += kept + (conversion.limits ? above : 0);
    if (conversion.reads_all) parts_[Part::Gate] += std::min(conversion.dropped, node.exact.width);
    if (!conversion.limits) return;
    parts_[Part::Gate] += 2 * above + (conversion.overflow == Overflow::SatSym ? kept : 0);
    parts_[conversion.overflow == Overflow::SatZero ? Part::Gate : Part::ChoiceBit] += kept;
  }

  const Mapped& mapped_;
  const LiveBits& live_;
  Parts parts_;  ///< The parts of the present cell.
};

}  // namespace

int Mapped::inputs_in_fabric(CellId adder) const {
  const std::vector<Operand>& operands = cells[adder].operands;
  const auto inputs = std::count_if(operands.begin(), operands.end(),
                                    [this](const Operand& operand) { return !live.of(operand).span.is_zero(); });
  return placements[adder].is_absorbed ? 1 : std::max(static_cast<int>(inputs) - placements[adder].absorbed_inputs, 1);
}

Parts count_parts(const Mapped& mapped, const SignalFilter& counts) {
  return PartCounter(mapped).count(counts);
}

}  // namespace minfilt::cost
