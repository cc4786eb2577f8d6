#include <nlohmann/json.hpp>

#include "tb/io/encoding.h"
#include "workbench/render/json_report.h"
#include "workbench/render/network_report.h"
#include "workbench/render/outcome_json.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

Json pair_json(const LayerShape& shape, int down, int across) {
  return shape.dimensions == 2 ? Json::array({down, across}) : Json::array({across});
}

Json shape_json(const LayerShape& shape) {
  const auto both = [&shape](int LayerAxis::*member) {
    return pair_json(shape, shape.down.*member, shape.across.*member);
  };
  return {{"input_channels", shape.input_channels},
          {"output_channels", shape.output_channels},
          {"groups", shape.groups},
          {"input", both(&LayerAxis::size)},
          {"output", pair_json(shape, shape.down.outputs(), shape.across.outputs())},
          {"kernel", both(&LayerAxis::taps)},
          {"strides", both(&LayerAxis::stride)},
          {"dilations", both(&LayerAxis::dilation)},
          {"padding_before", both(&LayerAxis::padding_before)},
          {"padding_after", both(&LayerAxis::padding_after)}};
}

Json error_sums_json(const NetworkStudy& study, const ErrorSums& error) {
  return study.has_reference ? accuracy_json(error.accuracy()) : Json::object();
}

void add_layer_tally(Json& json, const NetworkStudy& study, const LayerTally& tally) {
  json["samples"] = {{"out", tally.samples_out}, {"checksum", std::to_string(tally.checksum)}};
  Json& error = json["error"] = error_sums_json(study, tally.error);
  error["overflows"] = tally.overflows.total();
  for (const Stage stage : kStages) error["overflows_by_stage"][to_string(stage)] = tally.overflows.stages[stage];
  error["overflows_by_stage"]["accumulator"] = tally.overflows.accumulator;
  if (tally.platform) json["platform"] = platform_json(*tally.platform);
}

Json layer_json(const LayerOutcome& layer) {
  const LayerFigures& figures = layer.figures;
  Json json{{"name", to_valid_utf8(layer.name)},
            {"operator", layer.type},
            {"shape", shape_json(layer.shape)},
            {"folded_normalization", layer.has_folded_normalization},
            {"fallback", layer.fallback.empty() ? Json() : Json(to_valid_utf8(layer.fallback))}};
  json.update(summary_json(layer.summary));
  json.erase("schema");
  Json& design = json["design"];
  design.erase("image");
  design.erase("bake_weights");
  design["formats"]["accumulator"] = format_json(layer.accumulator);
  design["formats"]["accumulator"]["may_overflow"] = layer.accumulator.may_overflow;
  if (const std::optional<Format>& bias = layer.bias)
    design["formats"]["bias"] = {
        {"width", bias->width}, {"fraction", bias->fraction}, {"signed", bias->is_signed}, {"name", to_string(*bias)}};
  design["parallel"] = {
      {"groups", layer.parallel.groups}, {"inputs", layer.parallel.inputs}, {"outputs", layer.parallel.outputs}};

  const int multipliers = figures.resources.multipliers;
  json["resources"].update(
      {{"direct_multipliers", figures.direct_multipliers},
       {"multipliers_per_position", multipliers % figures.tile_outputs == 0
                                        ? Json(multipliers / figures.tile_outputs)
                                        : Json(static_cast<double>(multipliers) / figures.tile_outputs)},
       {"direct_multipliers_per_position", figures.direct_multipliers / figures.tile_outputs},
       {"accumulator_bits", figures.accumulator_bits},
       {"coefficient_memory_bits", figures.coefficient_memory_bits},
       {"buffer_bits", figures.buffer_bits()}});
  json["cycles"] = {{"total", figures.cycles.total},
                    {"latency", figures.cycles.latency},
                    {"stalled", 0},
                    {"utilization", figures.utilization}};
  json["traffic"] = {
      {"input_bits", figures.input_bits}, {"output_bits", figures.output_bits}, {"weight_bits", figures.weight_bits}};
  return json;
}

Json network_json(const NetworkStudy& study, const NetworkPoint& point) {
  Json json{{"schema", kJsonSchema}};
  if (!point.failure.empty()) {
    json["failure"] = to_valid_utf8(point.failure);
    return json;
  }
  json["model"] = to_valid_utf8(study.model);
  json["layers"] = Json::array();
  for (size_t i = 0; i < point.layers.size(); ++i) {
    json["layers"].push_back(layer_json(point.layers[i]));
    if (point.tally) add_layer_tally(json["layers"].back(), study, point.tally->layers[i]);
  }
  const NetworkTotals totals = point.totals();
  json["resources"] = {{"multipliers", totals.multipliers}, {"direct_multipliers", totals.direct_multipliers}};
  json["cost"] = {{"device", to_valid_utf8(point.device->name)},
                  {"dsp", totals.dsp},
                  {"area", totals.area},
                  {"energy_per_image", totals.energy},
                  {"units", {{"area", point.device->logic_unit}, {"energy_per_image", "pJ"}}}};
  json["cycles"] = {{"total", totals.cycles}};
  if (!point.tally) return json;
  const NetworkTally& tally = *point.tally;
  json["images"] = {{"run", tally.images}, {"calibrated", study.calibration_images}};
  json["error"] = error_sums_json(study, tally.output);
  json["error"]["overflows"] = totals.overflows;
  const auto add_accuracy = [&](const std::string& key, uint64_t right) {
    json["accuracy"][key] = static_cast<double>(right) / static_cast<double>(tally.images);
    json["images"]["right_" + key] = right;
  };
  if (study.has_labels && study.has_reference) add_accuracy("reference", tally.right_in_floating_point);
  if (study.has_labels) add_accuracy("fixed", tally.right);
  json["simulation"] = {{"engine", engine_names()[static_cast<size_t>(study.engine)]}, {"seconds", study.seconds}};
  return json;
}

std::string cell_at(const Json& json, const std::string& pointer) {
  const Json::json_pointer place(pointer);
  if (!json.contains(place)) return "";
  const Json& value = json[place];
  if (value.is_null()) return pointer == "/error/sqnr_db" ? "inf" : "";
  return value.is_string() ? value.get<std::string>() : value.dump();
}

}  // namespace

void write_network_json(const NetworkStudy& study, OutputFile& file) {
  if (study.axes.empty()) return file.write(network_json(study, study.points.front()).dump(2) + '\n');
  file.write("{\"schema\": " + std::to_string(kJsonSchema) + ", \"points\": [\n");
  for (size_t i = 0; i < study.points.size(); ++i) {
    Json json = network_json(study, study.points[i]);
    json["vary"] = vary_json(study.axes, i);
    json["pareto"] = study.points[i].pareto;
    file.write(json.dump() + (i + 1 < study.points.size() ? ",\n" : "\n"));
  }
  file.write("]}\n");
}

void write_network_csv(const NetworkStudy& study, OutputFile& file) {
  using Columns = std::vector<std::pair<std::string, std::string>>;
  Columns of_a_layer{{"layer", "/name"},
                     {"layer_algorithm", "/design/algorithm"},
                     {"fallback", "/fallback"},
                     {"input_format", "/design/formats/input/name"},
                     {"weight_format", "/design/formats/weight/name"},
                     {"output_format", "/design/formats/output/name"},
                     {"multipliers", "/resources/multipliers"},
                     {"direct_multipliers", "/resources/direct_multipliers"},
                     {"cycles", "/cycles/total"},
                     {"utilization", "/cycles/utilization"},
                     {"buffer_bits", "/resources/buffer_bits"},
                     {"input_bits", "/traffic/input_bits"},
                     {"output_bits", "/traffic/output_bits"},
                     {"weight_bits", "/traffic/weight_bits"},
                     {"area", "/cost/area"},
                     {"dsp", "/cost/dsp"},
                     {"sqnr_db", "/error/sqnr_db"},
                     {"overflows", "/error/overflows"}};
  if (study.engine == Engine::Tlm) {
    for (const std::string key : {"datapath_cycles", "memory_cycles", "bound_by"})
      of_a_layer.emplace_back(key, "/platform/" + key);
  }
  Columns of_a_point{{"network_sqnr_db", "/error/sqnr_db"},
                     {"accuracy_reference", "/accuracy/reference"},
                     {"accuracy_fixed", "/accuracy/fixed"},
                     {"failure", "/failure"}};
  std::vector<std::string> titles;
  titles.reserve(study.axes.size());
  for (const Axis& axis : study.axes) titles.push_back(axis.key);
  for (const Columns* columns : {&of_a_layer, &of_a_point}) {
    for (const auto& [title, pointer] : *columns) titles.push_back(title);
  }
  file.write(csv_line(titles));
  for (const NetworkPoint& point : study.points) {
    const Json whole = network_json(study, point);
    for (const Json& layer : point.layers.empty() ? Json::array({Json::object()}) : whole["layers"]) {
      std::vector<std::string> cells = point.labels;
      for (const auto& [title, pointer] : of_a_layer) cells.push_back(cell_at(layer, pointer));
      for (const auto& [title, pointer] : of_a_point) cells.push_back(cell_at(whole, pointer));
      file.write(csv_line(cells));
    }
  }
}

}  // namespace minfilt::workbench
