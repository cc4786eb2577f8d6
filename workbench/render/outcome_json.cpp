#include "workbench/render/outcome_json.h"

#include <algorithm>
#include <limits>
#include <nlohmann/json.hpp>

#include "tb/io/encoding.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

Json symmetry_json(const Design& design, Symmetry across, Symmetry down) {
  return design.vertical ? Json{to_string(down), to_string(across)} : Json(to_string(across));
}

void add_second_dimension(Json& json, const Design& design) {
  const Direction down = design.down();
  json["taps"] = describe_taps(design);
  json["nesting"] = to_string(design.nesting);
  json["kernel"] = {down.taps, design.taps};
  json["tile"] = {down.outputs, design.outputs};
  json["strides"] = {down.stride, design.stride};
  json["image"] = {design.image.rows, design.image.columns};
}

Json design_json(const DesignSummary& summary) {
  const Design& design = summary.design;
  Json json{{"algorithm", design.algorithm}, {"taps", design.taps}, {"outputs", design.outputs}};
  if (const std::string split = describe_split(design); !split.empty()) json["split"] = split;
  json["stride"] = design.stride;
  if (design.vertical) add_second_dimension(json, design);
  if (design.matrices) json["file"] = to_valid_utf8(design.matrices->name);
  for (const Fraction& point : design.points) json["points"].push_back(to_string(point));
  if (design.algorithm == "symmetric")
    json["symmetry"] = symmetry_json(design, design.symmetry, design.down().symmetry);
  json["scale"] = to_string(summary.scale);
  json["share_adders"] = design.share_adders;
  json["bake_weights"] = summary.bakes_weights;
  json["pipeline"] = to_string(design.pipeline);
  json["multiplier_latency"] = design.multiplier_latency.value_or(0);
  json["register_stages"] = summary.depth;
  for (const Stage stage : kStages) {
    const StageSummary& each = summary.stages[stage];
    if (each.narrowest == 0) continue;
    Json& format = json["formats"][to_string(stage)] = format_json(each);
    if (stage == Stage::Input || stage == Stage::Weight) continue;
    format["may_overflow"] = each.may_overflow;
    format["growth"] = each.growth;
  }
  return json;
}

Json resources_json(const Resources& resources) {
  Json adders = Json::object();
  for (const auto& [inputs, count] : resources.adders) adders[std::to_string(inputs)] = count;
  return {{"multipliers", resources.multipliers},
          {"adders", adders},
          {"register_bits", resources.register_bits()},
          {"two_input_adders", resources.two_input_adders},
          {"window_bits", resources.window_bits},
          {"coefficient_bits", resources.coefficient_bits},
          {"pipeline_bits", resources.pipeline_bits},
          {"multiplier_bits", resources.multiplier_bits},
          {"adder_bits", resources.adder_bits},
          {"bit_cells", resources.bit_cells()},
          {"delay_bits", resources.delay_bits},
          {"line_buffer_bits", resources.line_buffer_bits},
          {"dividers", resources.dividers},
          {"divider_bits", resources.divider_bits}};
}

Json widths_json(const WidthCheck& check) {
  Json json{{"widths_hold", check.first_failure.empty()}};
  for (const Stage stage : kComputedStages) {
    const WidthCheck::StageWires& each = check.stages[stage];
    if (each.wires == 0) continue;
    json["stages"][to_string(stage)] = {{"derived_bits", each.derived_bits},
                                        {"bits_with_these_weights", each.bits_with_given_weights},
                                        {"bits_with_any_weights", each.bits_with_any_weights},
                                        {"wires", each.wires},
                                        {"wires_that_need_every_bit", each.wires_filled}};
  }
  return json;
}

Json usage_json(const cost::Usage& usage) {
  return {{"dsp", usage.dsp},
          {"area", usage.area},
          {"logic", usage.logic},
          {"register_bits", usage.register_bits},
          {"block_rams", usage.block_rams}};
}

void add_cost(Json& json, const Costing& costing) {
  const cost::Cost& estimate = costing.estimate;
  const cost::Device& device = *costing.device;
  Json& cost = json["cost"] = {{"device", to_valid_utf8(device.name)}};
  cost.update(usage_json(estimate.usage));
  cost.update({{"memory_bits", estimate.memory_bits},
               {"energy_per_output", estimate.energy_per_output},
               {"logic_depth", estimate.logic_depth},
               {"absorbed_adders", estimate.absorbed_adders},
               {"absorbed_register_bits", estimate.absorbed_register_bits}});
  cost["units"] = {{"area", device.logic_unit},
                   {"logic", device.logic_unit},
                   {"energy_per_output", "pJ"},
                   {"logic_depth", device.depth_unit}};
  if (!costing.synthesis) return;
  Json& synthesis = json["synthesis"] = usage_json(costing.synthesis->usage);
  if (costing.synthesis->logic_depth) synthesis["logic_depth"] = *costing.synthesis->logic_depth;
  synthesis["tool"] = to_valid_utf8(costing.synthesis->tool);
  synthesis["script"] = costing.synthesis->script;
}

Json error_json(const Measurements& measured) {
  Json json;
  if (const std::optional<Accuracy>& accuracy = measured.accuracy) {
    json = accuracy_json(*accuracy);
    json["bits_checked"] = accuracy->bits_checked;
    json["mismatches"] = accuracy->mismatches;
  }
  if (measured.check_failed()) json["check_failure"] = measured.failure();
  json["overflows"] = measured.total_overflows();
  for (const Stage stage : kStages) json["overflows_by_stage"][to_string(stage)] = measured.overflows[stage];
  return json;
}

}  // namespace

Json format_json(const StageSummary& stage) {
  Json json{{"width", stage.format.width},
            {"fraction", stage.format.fraction},
            {"signed", stage.format.is_signed},
            {"name", to_string(stage.format)},
            {"exact", !stage.modes}};
  if (stage.modes) {
    json["rounding"] = to_string(stage.modes->rounding);
    json["overflow"] = to_string(stage.modes->overflow);
  }
  if (!stage.reason.empty()) json["chosen"] = stage.reason;
  return json;
}

Json accuracy_json(const Accuracy& accuracy) {
  // JSON has no minus infinity, and null means that there is no error.
  return {{"max_abs", accuracy.max_abs},
          {"sqnr_db",
           accuracy.sqnr_db ? Json(std::max(*accuracy.sqnr_db, std::numeric_limits<double>::lowest())) : Json()}};
}

Json summary_json(const DesignSummary& summary) {
  Json json{
      {"schema", kJsonSchema}, {"design", design_json(summary)}, {"resources", resources_json(summary.resources)}};
  if (summary.costing.device) add_cost(json, summary.costing);
  if (const std::optional<Folding>& folding = summary.folding) {
    json["folding"] = {{"algorithm", "symmetric"},
                       {"symmetry", symmetry_json(summary.design, folding->across, folding->down)},
                       {"multipliers", folding->multipliers}};
  }
  if (summary.widths) json["worst_case"] = widths_json(*summary.widths);
  return json;
}

Json platform_json(const PlatformReport& report) {
  return {{"bound_by", report.bound_by()},         {"datapath_cycles", report.datapath_cycles},
          {"memory_cycles", report.memory_cycles}, {"bytes_read", report.bytes_read},
          {"bytes_written", report.bytes_written}, {"total_is_estimate", report.is_estimate}};
}

Json outcome_json(const DesignSummary& summary, const Measurements& measured) {
  Json json = summary_json(summary);
  const Cycles& cycles = measured.cycles;
  json["cycles"] = {
      {"total", cycles.total}, {"latency", cycles.latency}, {"stalled", cycles.stalled}, {"idle", cycles.idle}};
  json["samples"] = {
      {"in", measured.samples_in}, {"out", measured.samples_out}, {"checksum", std::to_string(measured.checksum)}};
  if (const Design& design = summary.design; design.vertical) {
    json["samples"]["shape"] = {design.down().outputs_from(design.image.rows),
                                design.across().outputs_from(design.image.columns)};
  }
  json["error"] = error_json(measured);
  if (measured.platform) json["platform"] = platform_json(*measured.platform);
  json["simulation"] = {{"engine", engine_names()[static_cast<size_t>(measured.engine)]},
                        {"seconds", measured.seconds}};
  return json;
}

Json point_json(const Point& point) {
  if (point.outcome) return outcome_json(point.outcome->summary, point.outcome->measured);
  return {{"schema", kJsonSchema}, {"failure", to_valid_utf8(point.failure)}};
}

Json vary_json(const std::vector<Axis>& axes, size_t number) {
  const std::vector<std::string> values = values_at(axes, number);
  Json json = Json::object();
  for (size_t axis = 0; axis < values.size(); ++axis) json[axes[axis].key] = to_valid_utf8(values[axis]);
  return json;
}

}  // namespace minfilt::workbench
