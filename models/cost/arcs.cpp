#include "models/cost/arcs.h"

#include <cmath>
#include <numeric>

#include "models/netlist/exact_result.h"
#include "models/numeric/bits.h"

namespace minfilt::cost {

int tree_layers(int rows) {
  int layers = 0;
  for (; rows > 2; rows -= rows / 3) ++layers;
  return layers;
}

double gate_levels(double inputs, const Timing& timing) {
  return inputs <= 1 ? 0 : std::log(inputs) / std::log(timing.gate_inputs);
}

void Hop::add_cells(Arc arc, double count) {
  arcs[arc] += count;
  arcs[Arc::Route] += count;
}

void Hop::add_gates(double levels) {
  add_cells(Arc::Gate, levels);
  ends_together = true;
}

void Hop::add_selection(const Node& node, const Timing& timing) {
  const auto entries = static_cast<double>(detail::entries_of(node));
  // A gate holds a table over its inputs, and multiplexers join such tables.
  const double ways = node.table ? std::ceil(entries / std::pow(2, timing.gate_inputs)) : entries;
  add_cells(Arc::Gate, std::max((node.table ? 1 : 0) + gate_levels(ways + std::log2(ways), timing), 1.0));
  ends_together = node.table != nullptr;
}

void Hop::add_adder(int inputs, int width) {
  if (inputs < 2 || width < 1) return;
  add_cells(Arc::Compressor, tree_layers(inputs));
  add_cells(Arc::Adder, 1);
  arcs[Arc::AdderDoubling] += std::log2(width);
  ripple_bits = std::max(ripple_bits, width);
}

void Hop::add_multiplier(const Factors& factors, const DspTiling& tiling, int joining_adders) {
  needs_all = !factors.is_mask;
  if (!tiling.is_hard()) {
    if (factors.constant_rows == 0) add_cells(Arc::Gate, 1);
    if (!factors.is_mask)
      add_adder(
          factors.constant_rows > 0 ? factors.constant_rows : std::min(factors.data_bits, factors.coefficient_bits),
          factors.product_bits);
    return;
  }
  add_cells(Arc::DspMultiplier, 1);
  // The pieces of a wide multiplier pass their sums on from block to block.
  arcs[Arc::DspAdder] += std::max(tiling.hard_pieces - joining_adders - 1, 0);
  add_adder(joining_adders + 1, factors.product_bits);
}

void Hop::add_divider(int steps, int64_t divisor) {
  add_cells(Arc::DividerStep, steps * (detail::bit_length(divisor) - 1));
  needs_all = ends_together = true;
}

void Hop::add_conversion(const Node& node, const Timing& timing) {
  const ConversionLogic conversion(node);
  skipped_bits = node.zero_bits + std::max(conversion.dropped, 0);
  if (conversion.reads_all)
    add_cells(Arc::Gate, gate_levels(std::min(conversion.dropped, node.exact.width) + 1, timing));
  if (conversion.has_carry) {
    // A carry that depends on the sign cannot start before the sum has ended.
    const Rounding rounding = node.modes().rounding;
    const bool reads_sign = node.exact.is_signed && (rounding == Rounding::TrnZero || rounding == Rounding::RndZero ||
                                                     rounding == Rounding::RndInf);
    const int own_ripple = ripple_bits;
    add_adder(2, std::max(node.exact.width - conversion.dropped, 1));
    if (reads_sign) ripple_bits += own_ripple;
    needs_all = needs_all || reads_sign;
  }
  if (!conversion.limits) return;
  const int above = node.exact.signed_width() - conversion.dropped - node.format.width;
  const int compared = std::max(above, 0) + (conversion.overflow == Overflow::SatSym ? node.format.width : 1);
  add_gates(1 + gate_levels(compared, timing));
  arcs[Arc::FanOut] += std::log2(node.format.width);
}

TimedHop::TimedHop(const Hop& hop, const Timing& timing)
    : fixed(std::inner_product(hop.arcs.values.begin(), hop.arcs.values.end(), timing.delays.values.begin(), 0.0)),
      ripple(hop.ripple_bits * timing.delays[Arc::AdderBit]),
      skipped(hop.skipped_bits * timing.delays[Arc::AdderBit]),
      needs_all(hop.needs_all),
      ends_together(hop.ends_together || (hop.ripple_bits > 0 && timing.delays[Arc::AdderDoubling] > 0)) {}

Arrival TimedHop::after(Arrival operands) const {
  const double start = needs_all ? operands.high : operands.low;
  const double high = std::max(operands.high, start + ripple) + fixed;
  return {ends_together ? high : std::min(start + fixed + skipped, high), high};
}

}  // namespace minfilt::cost
