#include "models/fast/layer_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/fast/weighted_sum.h"
#include "models/layer/column.h"
#include "models/numeric/bits.h"

namespace minfilt::fast {
namespace {

/// Chooses blocks of about equal size, whose rows stay in the cache.
size_t tiles_in_a_block(int64_t tiles, size_t rows) {
  const int64_t most = std::clamp(4096 / static_cast<int>(rows) / 32 * 32, 32, 256);
  const int64_t blocks = (tiles + most - 1) / most;
  return std::min<size_t>(tiles, whole_row((tiles + blocks - 1) / blocks));
}

/// A word of several fields has no row: only its fields get one.
bool has_no_row(const Netlist& slice, const Node& node) {
  return node.kind == NodeKind::Bias && slice.channels->word.bias_place() > 0;
}

void choose_lanes(LayerProgram& program) {
  const Netlist& slice = program.layer.slice;
  int front_bits = 0;
  int product_bits = 0;
  for (const Node& node : slice.nodes) {
    if (has_no_row(slice, node)) continue;
    const int bits = node.kind == NodeKind::Slice ? node.format.signed_width() : detail::lane_bits(node);
    while (program.lane_bits < bits) program.lane_bits *= 2;
    if (detail::is_shared_by_outputs(node.stage)) front_bits = std::max(front_bits, bits);
    if (!node.is_product()) continue;
    program.multiplies_exactly = program.multiplies_exactly && !node.converts && node.zero_bits == 0;
    product_bits = std::max(product_bits, bits + node.zero_bits);
  }
  for (const Node& sum : slice.nodes) {
    for (size_t i = 0; sum.accumulates && i < sum.operands.size(); ++i) {
      const Operand& operand = sum.operands[i];
      const auto bits_of = [&](int side) {
        return slice.nodes[slice.nodes[operand.node].operands[side].node].format.signed_width();
      };
      const int scale_bits = program.multiplies_exactly ? operand.shift + (operand.negated ? 1 : 0) : 0;
      program.factor_bits = std::max({program.factor_bits, bits_of(0), bits_of(1) + scale_bits});
      product_bits = std::max(product_bits, slice.nodes[operand.node].exact.signed_width() + scale_bits);
    }
  }
  if (std::max(front_bits, program.factor_bits) > 16) return;
  constexpr int kMostProductBits = 28;  // Beyond it, widening the short sums costs more than the pairs gain.
  if (program.lane_bits == 32 && product_bits <= 32) program.pairs_in_a_sum = SIZE_MAX;
  if (program.lane_bits == 64 && product_bits <= kMostProductBits)
    program.pairs_in_a_sum = size_t{1} << (31 - product_bits);
}

/// Hands out places of one size, and takes each back when its last reader has run.
class Places {
 public:
  Places(size_t size, size_t& end) : size_(size), end_(end) {}

  size_t take() {
    if (free_.empty()) return std::exchange(end_, end_ + size_);
    const size_t place = free_.back();
    free_.pop_back();
    return place;
  }
  void give_back(size_t place) { free_.push_back(place); }

 private:
  size_t size_;
  size_t& end_;
  std::vector<size_t> free_;
};

void add_passes(LayerProgram& program) {
  const Netlist& slice = program.layer.slice;
  // Moving samples may write past a node's last row.
  Places front((program.input_rows * program.pitch + kRowQuantum) * program.channels_of_an_entry(),
               program.front_lanes);
  Places back(program.outputs * program.pitch, program.back_lanes);
  program.products = back.take();
  program.partial = back.take();
  std::vector<int> readers = detail::count_readers(slice);
  for (const NodeId output : slice.outputs) ++readers[output];

  std::vector<size_t> places(slice.nodes.size());  // A coefficient's place is its index within a kernel.
  const auto pass_of = [&](const Node& node, size_t result) {
    LayerProgram::Pass pass{&node, static_cast<size_t>(&node - slice.nodes.data()), result};
    pass.step = std::ldexp(1.0, -node.exact.fraction);
    for (const Operand& operand : node.operands) {
      pass.operands.push_back(places[operand.node]);
      pass.factors.push_back(lane_factor<Int128>(operand));
    }
    if (node.converts && detail::lane_bits(node) <= 64)
      pass.conversion = Conversion(node.exact.fraction, node.format, node.modes(), node.may_overflow);
    return pass;
  };
  const auto add = [&](size_t id, Places& from, std::vector<LayerProgram::Pass>& passes) {
    passes.push_back(pass_of(slice.nodes[id], places[id] = from.take()));
    for (const Operand& operand : slice.nodes[id].operands) {
      if (--readers[operand.node] == 0 && !has_no_row(slice, slice.nodes[operand.node]))
        from.give_back(places[operand.node]);
    }
  };
  const auto for_each = [&](const auto& action) {
    for (size_t id = 0; id < places.size(); ++id) action(id, slice.nodes[id]);
  };
  size_t coefficients = 0;
  for_each([&](size_t id, const Node& node) {
    if (node.stage == Stage::Coeff) places[id] = coefficients++;
    if (node.kind == NodeKind::Sample) add(id, front, program.samples);
  });
  for_each([&](size_t id, const Node& node) {
    if (detail::is_shared_by_outputs(node.stage) && node.kind != NodeKind::Sample) add(id, front, program.front);
    if (!node.accumulates) return;
    LayerProgram::Accumulator& own = program.accumulators.emplace_back();
    own.pass = pass_of(node, places[id] = back.take());
    for (const Operand& operand : node.operands) {
      const LayerProgram::Pass multiplier = pass_of(slice.nodes[operand.node], program.products);
      own.products.push_back({multiplier, multiplier.operands[1]});
    }
  });
  for_each([&](size_t id, const Node& node) {
    const bool is_ahead = detail::is_shared_by_outputs(node.stage) || node.stage == Stage::Coeff || node.is_product();
    if (!is_ahead && !node.accumulates && !has_no_row(slice, node)) add(id, back, program.back);
  });
  for (const NodeId output : slice.outputs) program.results.push_back(places[output]);
}

}  // namespace

LayerProgram::LayerProgram(const Layer& model) : layer(model) {
  constexpr int kMostOutputs = 16;
  choose_lanes(*this);
  const size_t inputs = layer.shape.inputs_of_a_group();
  const bool rounds_sums = std::any_of(layer.slice.nodes.begin(), layer.slice.nodes.end(),
                                       [](const Node& node) { return node.accumulates && node.converts; });
  channels_of_a_pass = rounds_sums ? layer.schedule.parallel().inputs : inputs;
  outputs = std::min(layer.shape.outputs_of_a_group(), kMostOutputs);
  block_tiles = tiles_in_a_block(layer.schedule.tiles(), std::max(inputs / channels_of_an_entry(), outputs));
  pitch = whole_row(block_tiles);
  input_rows = lane_of(inputs - 1) / (pitch * channels_of_an_entry()) + 1;
  add_passes(*this);
  detail::check_between("the number of values that the fast engine holds for a layer",
                        static_cast<int64_t>(front_lanes + back_lanes), 1, kMaxLayerValues);
}

size_t LayerProgram::lane_of(size_t channel) const {
  if (pairs_in_a_sum == 0) return channel * pitch;
  const size_t own = channel % channels_of_a_pass;
  return (channel / channels_of_a_pass * ((channels_of_a_pass + 1) / 2) + own / 2) * 2 * pitch + own % 2;
}

}  // namespace minfilt::fast
