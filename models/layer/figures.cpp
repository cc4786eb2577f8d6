#include "models/layer/figures.h"

#include "models/layer/banks.h"
#include "models/layer/column.h"

namespace minfilt {

LayerFigures count_figures(const Layer& layer) {
  return detail::count_figures(layer, detail::build_column(layer));
}

LayerFigures detail::count_figures(const Layer& layer, const Netlist& column) {
  const LayerShape& shape = layer.shape;
  const LayerSchedule& schedule = layer.schedule;
  const int sample_bits = column.design.input.width;
  LayerFigures figures;
  figures.resources = count_nodes(column, [&layer](Stage stage) { return copies_of(layer, stage); });
  figures.resources.line_buffer_bits = LayerBanks(layer).bits();

  const int64_t outputs = int64_t{schedule.parallel().groups} * schedule.parallel().outputs;
  const int64_t pairs = outputs * schedule.parallel().inputs;
  figures.tile_outputs = column.lanes();
  const int fold = column.implementation.fold;
  figures.direct_multipliers =
      outputs * ((pairs / outputs * shape.kernel_size() * figures.tile_outputs + fold - 1) / fold);
  // Up to its window, a folded layer takes `fold` cycles for each of a plain one's.
  const LayerCycles front = schedule.cycles(column.channels->buffer_stages());
  figures.cycles = {(front.total - 1) * fold + column.depth + 1, front.latency * fold + column.depth};
  const int64_t of_a_tile = count_resources(layer.slice).multipliers;
  const int64_t products = pairs * of_a_tile;
  const double cycles_of_work = fold == 1 ? 1 : static_cast<double>(products) / figures.resources.multipliers;
  const int64_t kernels = shape.weight_count() / shape.kernel_size();
  figures.multiplications = kernels * schedule.tiles() * of_a_tile;
  figures.direct_multiplications = shape.weight_count() * shape.positions();
  figures.utilization = static_cast<double>(kernels * shape.positions()) * cycles_of_work /
                        (static_cast<double>(pairs * figures.tile_outputs) * static_cast<double>(figures.cycles.total));

  int64_t kernel_bits = 0;
  int64_t bias_bits = 0;
  for (const Node& node : layer.slice.nodes) {
    if (node.accumulates && schedule.input_passes() > 1) figures.accumulator_bits += outputs * node.format.width;
    if (node.is_stored()) (node.kind == NodeKind::Bias ? bias_bits : kernel_bits) += node.format.width;
  }
  if (const int64_t steps = schedule.steps_of_a_tile(); steps > 1) {
    const int64_t biases = steps / schedule.input_passes();
    figures.coefficient_memory_bits = steps * pairs * kernel_bits + (biases > 1 ? biases * outputs * bias_bits : 0);
  }
  figures.input_bits = shape.input_count() * sample_bits;
  figures.output_bits = shape.output_count() * column.output_format.width;
  figures.weight_bits = kernels * kernel_bits + shape.output_channels * bias_bits;
  return figures;
}

}  // namespace minfilt
