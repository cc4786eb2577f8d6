#include "workbench/render/network_tables.h"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

using Cell = Grid::Cell;

Cell whole_cell(int64_t count) {
  return {std::to_string(count), static_cast<double>(count)};
}

Cell share_cell(double share, int decimals) {
  return {fmt::format("{:.{}f}%", 100 * share, decimals), share};
}

Cell sqnr_cell(const ErrorSums& error) {
  return {describe_sqnr(error.accuracy()), error.accuracy().sqnr_db.value_or(HUGE_VAL)};
}

double ratio_of(int64_t part, int64_t whole) {
  return whole == 0 ? 1 : static_cast<double>(part) / static_cast<double>(whole);
}

std::string both_axes(const LayerShape& shape, int LayerAxis::*member) {
  return (shape.dimensions == 2 ? std::to_string(shape.down.*member) + "x" : "") + std::to_string(shape.across.*member);
}

std::string describe_layer_input(const LayerShape& shape) {
  return fmt::format("{}x{}", shape.input_channels, both_axes(shape, &LayerAxis::size));
}

std::string describe_kernel(const LayerShape& shape) {
  std::string text = fmt::format("{} of {}", shape.output_channels, both_axes(shape, &LayerAxis::taps));
  if (shape.down.stride * shape.across.stride > 1) text += ", stride " + both_axes(shape, &LayerAxis::stride);
  if (shape.down.dilation > 1 || shape.across.dilation > 1)
    text += ", dilation " + both_axes(shape, &LayerAxis::dilation);
  return shape.groups > 1 ? text + ", " + counted(shape.groups, "group") : text;
}

std::string describe_format(const StageSummary& stage) {
  if (stage.narrowest == 0) return "-";
  return stage.modes ? to_string(stage.format) : fmt::format("({})", stage.format.width);
}

bool has_dsp_blocks(const NetworkPoint& point) {
  return point.device && !point.device->dsp.modes.empty();
}

/// Null unless the layer has run on a platform.
const PlatformReport* platform_of(const NetworkPoint& point, size_t layer) {
  if (!point.tally || layer >= point.tally->layers.size()) return nullptr;
  const std::optional<PlatformReport>& platform = point.tally->layers[layer].platform;
  return platform ? &*platform : nullptr;
}

std::vector<Cell> row_of_layer(const NetworkPoint& point, size_t layer, std::initializer_list<Cell> cells) {
  std::vector<Cell> row{{std::to_string(layer)}, {point.layers[layer].name}};
  row.insert(row.end(), cells);
  return row;
}

}  // namespace

Grid cost_grid(const NetworkStudy& study, const NetworkPoint& point) {
  Grid grid{{"#", "layer", "algorithm", "multipliers", "direct", "saved", "per position", "direct per position",
             "cycles", "area"},
            3,
            {}};
  if (has_dsp_blocks(point)) grid.titles.emplace_back("DSP");
  if (study.has_reference) grid.titles.emplace_back("SQNR dB");
  for (size_t i = 0; i < point.layers.size(); ++i) {
    const LayerOutcome& layer = point.layers[i];
    const LayerFigures& figures = layer.figures;
    const cost::Usage& usage = layer.summary.costing.estimate.usage;
    const double per_position = ratio_of(figures.resources.multipliers, figures.tile_outputs);
    std::vector<Cell>& row = grid.rows.emplace_back(
        row_of_layer(point, i,
                     {{layer.fallback.empty() ? describe_structure(layer.summary.design) : "direct (fallback)"},
                      whole_cell(figures.resources.multipliers),
                      whole_cell(figures.direct_multipliers),
                      share_cell(1 - ratio_of(figures.resources.multipliers, figures.direct_multipliers), 1),
                      {fmt::format("{:.10g}", std::round(per_position * 100) / 100), per_position},
                      whole_cell(figures.direct_multipliers / figures.tile_outputs),
                      whole_cell(figures.cycles.total),
                      whole_cell(usage.area)}));
    if (has_dsp_blocks(point)) row.push_back(whole_cell(usage.dsp));
    if (study.has_reference && point.tally) row.push_back(sqnr_cell(point.tally->layers[i].error));
  }
  if (point.layers.size() < 2) return grid;
  const NetworkTotals totals = point.totals();
  grid.rows.push_back({{""},
                       {"all"},
                       {""},
                       whole_cell(totals.multipliers),
                       whole_cell(totals.direct_multipliers),
                       share_cell(1 - ratio_of(totals.multipliers, totals.direct_multipliers), 1),
                       {""},
                       {""},
                       whole_cell(totals.cycles),
                       whole_cell(totals.area)});
  if (has_dsp_blocks(point)) grid.rows.back().push_back(whole_cell(totals.dsp));
  if (study.has_reference) grid.rows.back().push_back({""});
  return grid;
}

Grid schedule_grid(const NetworkPoint& point) {
  Grid grid{{"#", "layer", "input", "kernels", "parallel", "utilisation", "buffer bits", "bits in", "bits out",
             "weight bits"},
            5,
            {}};
  if (platform_of(point, 0) != nullptr)
    grid.titles.insert(grid.titles.end(), {"datapath cycles", "memory cycles", "bound by"});
  for (size_t i = 0; i < point.layers.size(); ++i) {
    const LayerOutcome& layer = point.layers[i];
    const LayerFigures& figures = layer.figures;
    const auto [groups, inputs, outputs] = layer.parallel;
    grid.rows.push_back(
        row_of_layer(point, i,
                     {{describe_layer_input(layer.shape)},
                      {describe_kernel(layer.shape)},
                      {fmt::format("{}{} in, {} out", groups > 1 ? fmt::format("{} x ", groups) : "", inputs, outputs)},
                      share_cell(figures.utilization, 1),
                      whole_cell(figures.buffer_bits()),
                      whole_cell(figures.input_bits),
                      whole_cell(figures.output_bits),
                      whole_cell(figures.weight_bits)}));
    if (const PlatformReport* platform = platform_of(point, i)) {
      grid.rows.back().insert(grid.rows.back().end(), {whole_cell(static_cast<int64_t>(platform->datapath_cycles)),
                                                       whole_cell(static_cast<int64_t>(platform->memory_cycles)),
                                                       {platform->bound_by()}});
    }
  }
  return grid;
}

Grid format_grid(const NetworkPoint& point) {
  Grid grid{
      {"#", "layer", "input", "weight", "preadd", "coeff", "product", "accumulator", "sum", "bias", "output"}, 11, {}};
  if (point.tally) grid.titles.emplace_back("overflows");
  for (size_t i = 0; i < point.layers.size(); ++i) {
    const LayerOutcome& layer = point.layers[i];
    std::vector<Cell>& row = grid.rows.emplace_back(row_of_layer(point, i, {}));
    for (const Stage stage : kStages) {
      if (stage == Stage::Sum) row.push_back({describe_format(layer.accumulator)});
      if (stage == Stage::Output) row.push_back({layer.bias ? to_string(*layer.bias) : "-"});
      row.push_back({describe_format(layer.summary.stages[stage])});
    }
    if (point.tally) row.push_back(whole_cell(static_cast<int64_t>(point.tally->layers[i].overflows.total())));
  }
  return grid;
}

Grid point_grid(const NetworkStudy& study) {
  Grid grid{{}, study.axes.size(), {}};
  for (const Axis& axis : study.axes) grid.titles.push_back(axis.key);
  const bool shows_dsp = std::any_of(study.points.begin(), study.points.end(), has_dsp_blocks);
  const bool has_run = study.calibration_images > 0;
  grid.titles.insert(grid.titles.end(), {"multipliers", "cycles", "area"});
  if (shows_dsp) grid.titles.emplace_back("DSP");
  if (study.has_reference) grid.titles.emplace_back("SQNR dB");
  if (study.has_labels) grid.titles.emplace_back("accuracy");
  if (has_run) grid.titles.emplace_back("overflows");
  grid.titles.insert(grid.titles.end(), {"fallbacks", "Pareto"});
  for (const NetworkPoint& point : study.points) {
    std::vector<Cell>& row = grid.rows.emplace_back();
    for (const std::string& label : point.labels) row.push_back({label});
    if (!point.failure.empty()) {
      row.push_back({"not built: " + point.failure});
      continue;
    }
    const NetworkTotals totals = point.totals();
    row.insert(row.end(), {whole_cell(totals.multipliers), whole_cell(totals.cycles), whole_cell(totals.area)});
    if (shows_dsp) row.push_back(whole_cell(totals.dsp));
    if (study.has_reference && point.tally) row.push_back(sqnr_cell(point.tally->output));
    if (study.has_labels) row.push_back(share_cell(study.quality_of(point), 2));
    if (has_run) row.push_back(whole_cell(static_cast<int64_t>(totals.overflows)));
    row.push_back(whole_cell(std::count_if(point.layers.begin(), point.layers.end(),
                                           [](const LayerOutcome& layer) { return !layer.fallback.empty(); })));
    row.push_back({point.pareto ? "yes" : "", point.pareto ? 0 : 1});
  }
  return grid;
}

std::vector<std::string> fallback_notes(const NetworkPoint& point) {
  std::map<std::string, std::vector<size_t>> layers_by_reason;
  for (size_t i = 0; i < point.layers.size(); ++i) {
    const LayerOutcome& layer = point.layers[i];
    if (!layer.fallback.empty()) layers_by_reason[layer.asked_algorithm + " to direct: " + layer.fallback].push_back(i);
  }
  std::vector<std::string> notes;
  for (const auto& [reason, layers] : layers_by_reason) {
    std::string numbers;
    for (const size_t layer : layers) numbers += fmt::format("{}{}", numbers.empty() ? "" : ", ", layer);
    notes.push_back(fmt::format(layers.size() == 1 ? "Layer {} falls back from {}." : "Layers {} fall back from {}.",
                                numbers, reason));
  }
  return notes;
}

std::vector<std::string> findings(const NetworkStudy& study, const NetworkPoint& point) {
  if (!point.tally)
    return {"There is no input, so these are costs and cycles alone, and the binary points are nominal."};
  const NetworkTally& tally = *point.tally;
  const auto score = [&tally](uint64_t right) {
    return fmt::format("{:.2f}% ({} of {})", 100 * static_cast<double>(right) / static_cast<double>(tally.images),
                       right, tally.images);
  };
  std::vector<std::string> sentences;
  if (study.has_labels && study.has_reference)
    sentences.push_back("Accuracy in floating point: " + score(tally.right_in_floating_point) + ".");
  if (study.has_labels && study.axes.empty())
    sentences.push_back("Accuracy in fixed point: " + score(tally.right) + ".");
  if (study.has_reference && study.axes.empty()) {
    const Accuracy accuracy = tally.output.accuracy();
    sentences.push_back(accuracy.sqnr_db
                            ? fmt::format("The network's output has an SQNR of {} dB, and errs by at most {:.3g}.",
                                          describe_sqnr(accuracy), accuracy.max_abs)
                            : "The network's output has no error.");
  }
  sentences.push_back(fmt::format("{} ran in {:.2f} s{}.", counted(tally.images, "image"), study.seconds,
                                  study.calibration_images == tally.images
                                      ? ""
                                      : fmt::format("; calibration took the first {}", study.calibration_images)));
  return sentences;
}

std::string describe_labels(const NetworkStudy& study, const NetworkPoint& point, std::optional<size_t> left_out) {
  std::string text;
  for (size_t i = 0; i < study.axes.size(); ++i) {
    if (i != left_out) text += fmt::format("{}{}={}", text.empty() ? "" : " ", study.axes[i].key, point.labels[i]);
  }
  return text;
}

}  // namespace minfilt::workbench
