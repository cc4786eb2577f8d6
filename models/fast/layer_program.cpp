#include "models/fast/layer_program.h"

#include <algorithm>
#include <utility>

#include "models/fast/weighted_sum.h"
#include "models/layer/column.h"

namespace minfilt::fast {
namespace {

/// Chooses blocks of about equal size, whose rows stay in the cache.
size_t tiles_in_a_block(int64_t tiles, int channels) {
  const int64_t most = std::clamp(2048 / channels / 32 * 32, 32, 256);
  const int64_t blocks = (tiles + most - 1) / most;
  return std::min<size_t>(tiles, whole_row((tiles + blocks - 1) / blocks));
}

}  // namespace

LayerProgram::LayerProgram(const Layer& model) : layer(model) {
  constexpr int kMostOutputs = 16;
  const Netlist& slice = layer.slice;
  const size_t inputs = layer.shape.inputs_of_a_group();
  outputs = std::min(layer.shape.outputs_of_a_group(), kMostOutputs);
  block_tiles = tiles_in_a_block(layer.schedule.tiles(), static_cast<int>(std::max(inputs, outputs)));
  pitch = whole_row(block_tiles);
  const auto allocate = [this](size_t rows) { return std::exchange(entries, entries + rows * pitch); };
  scratch = allocate(std::max(inputs, outputs));
  partial = allocate(outputs);

  std::vector<size_t> places(slice.nodes.size());  // A coefficient's place is its index within a kernel.
  std::vector<size_t> product_places;
  size_t coefficients = 0;
  const auto pass_of = [&](const Node& node, size_t result) {
    Pass pass{&node, result, {}, {}};
    for (const Operand& operand : node.operands) pass.operands.push_back(places[operand.node]);
    if (node.converts && detail::lane_bits(node) <= 64)
      pass.conversion = Conversion(node.exact.fraction, node.format, node.modes(), node.may_overflow);
    return pass;
  };
  for (size_t id = 0; id < places.size(); ++id) {
    const Node& node = slice.nodes[id];
    // A word of several fields has no row: only its fields get one.
    if (node.kind == NodeKind::Bias && slice.channels->word.bias_place() > 0) continue;
    while (lane_bits < (node.kind == NodeKind::Slice ? node.format.signed_width() : detail::lane_bits(node)))
      lane_bits *= 2;
    if (node.stage == Stage::Coeff) {
      places[id] = coefficients++;
    } else if (node.is_product()) {
      multiplies_exactly = multiplies_exactly && !node.converts && node.zero_bits == 0;
      has_narrow_operands = has_narrow_operands && slice.nodes[node.operands[0].node].format.signed_width() <= 32;
    } else if (detail::is_shared_by_outputs(node.stage)) {
      front.push_back(pass_of(node, places[id] = allocate(inputs)));
    } else if (!node.accumulates) {
      back.push_back(pass_of(node, places[id] = allocate(outputs)));
    } else {
      Pass& accumulator = accumulators.emplace_back(pass_of(node, places[id] = allocate(outputs)));
      std::vector<Product>& own = products.emplace_back();
      for (size_t i = 0; i < node.operands.size(); ++i) {
        if (i == product_places.size()) product_places.push_back(multiplies_exactly ? 0 : allocate(inputs));
        const Pass multiplier = pass_of(slice.nodes[node.operands[i].node], product_places[i]);
        accumulator.operands[i] = multiplies_exactly ? multiplier.operands[0] : multiplier.result;
        own.push_back({multiplier, multiplier.operands[1]});
      }
    }
  }
  for (const NodeId output : slice.outputs) results.push_back(places[output]);
  detail::check_between("the number of values that the fast engine holds for a layer", static_cast<int64_t>(entries), 1,
                        kMaxLayerValues);
}

}  // namespace minfilt::fast
