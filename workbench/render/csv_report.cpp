#include "workbench/render/csv_report.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "models/numeric/text.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

struct CsvColumn {
  const char* name;
  const char* key;
  bool is_of_the_network = false;  ///< It repeats in the row of each layer.
};

std::vector<CsvColumn> csv_columns(const Study& study) {
  std::vector<CsvColumn> columns;
  const auto add = [&](bool is_shown, std::initializer_list<CsvColumn> more) {
    for (const CsvColumn& column : more) {
      const auto is_it = [&column](const Axis& axis) { return axis.key == column.name; };
      if (is_shown && std::none_of(study.axes.begin(), study.axes.end(), is_it)) columns.push_back(column);
    }
  };
  const Record& first = study.first_built();
  const auto engine = study.fixed.find("engine");
  const bool on_a_platform =
      study.has("platform.bound_by") ||
      (study.is_network && engine != study.fixed.end() && detail::lower_case(detail::trim(engine->second)) == "tlm");
  add(!study.is_network, {{"algorithm", "design.algorithm"},
                          {"taps", "design.taps"},
                          {"multipliers", "resources.multipliers"},
                          {"adders", "resources.adders"},
                          {"two_input_adders", "resources.two_input_adders"},
                          {"register_bits", "resources.register_bits"},
                          {"bit_cells", "resources.bit_cells"},
                          {"output_width", "design.formats.output.width"},
                          {"cycles", "cycles.total"},
                          {"latency", "cycles.latency"},
                          {"stalled", "cycles.stalled"},
                          {"samples_out", "samples.out"},
                          {"checksum", "samples.checksum"},
                          {"max_abs", "error.max_abs"}});
  add(study.is_network, {{"layer", "name"},
                         {"layer_algorithm", "design.algorithm"},
                         {"fallback", "fallback"},
                         {"input_format", "design.formats.input.name"},
                         {"weight_format", "design.formats.weight.name"},
                         {"output_format", "design.formats.output.name"},
                         {"multipliers", "resources.multipliers"},
                         {"direct_multipliers", "resources.direct_multipliers"},
                         {"cycles", "cycles.total"},
                         {"utilization", "cycles.utilization"},
                         {"buffer_bits", "resources.buffer_bits"},
                         {"input_bits", "traffic.input_bits"},
                         {"output_bits", "traffic.output_bits"},
                         {"weight_bits", "traffic.weight_bits"},
                         {"area", "cost.area"},
                         {"dsp", "cost.dsp"}});
  add(true, {{"sqnr_db", "error.sqnr_db"}, {"overflows", "error.overflows"}});
  add(!study.is_network && study.shows_cost(), {{"device", "cost.device"},
                                                {"dsp", "cost.dsp"},
                                                {"area", "cost.area"},
                                                {"area_unit", "cost.units.area"},
                                                {"energy_per_output_pj", "cost.energy_per_output"},
                                                {"logic", "cost.logic"},
                                                {"device_register_bits", "cost.register_bits"},
                                                {"memory_bits", "cost.memory_bits"},
                                                {"logic_depth", "cost.logic_depth"}});
  add(first.has("synthesis.area"), {{"synthesis_dsp", "synthesis.dsp"}, {"synthesis_area", "synthesis.area"}});
  add(!first.layers().empty() && first.layers().front().has("synthesis.area"),
      {{"synthesis_dsp", "synthesis.dsp"},
       {"synthesis_block_rams", "synthesis.block_rams"},
       {"synthesis_logic", "synthesis.logic"},
       {"synthesis_area", "synthesis.area"}});
  add(on_a_platform, {{"datapath_cycles", "platform.datapath_cycles"},
                      {"memory_cycles", "platform.memory_cycles"},
                      {"bound_by", "platform.bound_by"}});
  add(study.is_network, {{"network_sqnr_db", "error.sqnr_db", true},
                         {"accuracy_reference", "accuracy.reference", true},
                         {"accuracy_fixed", "accuracy.fixed", true}});
  // Newer columns come last, so that the others keep their places.
  add(study.is_network, {{"logic", "cost.logic"},
                         {"block_rams", "cost.block_rams"},
                         {"register_bits", "cost.register_bits"},
                         {"memory_area", "cost.memory_area"},
                         {"logic_unit", "cost.units.logic"},
                         {"area_unit", "cost.units.area"},
                         {"network_logic", "cost.logic", true},
                         {"network_block_rams", "cost.block_rams", true},
                         {"network_dsp", "cost.dsp", true},
                         {"network_area", "cost.area", true}});
  add(!study.is_network && study.shows_cost(),
      {{"block_rams", "cost.block_rams"}, {"memory_area", "cost.memory_area"}, {"form", "design.form"}});
  add(study.is_network || study.shows_cost(), {{"fmax_mhz", "cost.fmax_mhz"}, {"critical_path", "cost.critical_path"}});
  add(study.has("synthesis.timing_tool"), {{"synthesis_fmax_mhz", "synthesis.fmax_mhz"}});
  add(study.any([](const Record& record) { return record.count("design.fold") > 1; }), {{"fold", "design.fold"}});
  add(study.any([](const Record& record) { return record.count("resources.constant_adders") > 0; }),
      {{"constant_adders", "resources.constant_adders"}});
  add(study.has("response.ripple_db") || study.has("response.attenuation_db"),
      {{"ripple_db", "response.ripple_db"},
       {"attenuation_db", "response.attenuation_db"},
       {"aliasing_db", "response.aliasing_db"},
       {"meets_mask", "response.meets_mask"}});
  add(study.has("cycles.interval"), {{"interval", "cycles.interval"},
                                     {"network_interval", "cycles.interval", true},
                                     {"network_latency", "cycles.latency", true},
                                     {"network_fps", "fps", true},
                                     {"network_fits", "budget.fits", true}});
  return columns;
}

Json csv_value(const Record& record, std::string_view key) {
  if (!record.has(key)) return nullptr;
  if (key == "resources.adders") return describe_adders(record);
  if (key == "cost.critical_path") return describe_path(record[key]);
  return key == "error.sqnr_db" ? Json(record.sqnr()) : record[key];
}

/// The rows all have these names, in this order.
std::vector<std::string> csv_names(const Study& study, const std::vector<CsvColumn>& columns) {
  std::vector<std::string> names = study.varied_keys();
  for (const CsvColumn& column : columns) names.emplace_back(column.name);
  if (!study.is_network) names.emplace_back("pareto");
  names.emplace_back("failure");
  return names;
}

void take_rows(const Study& study, const std::function<void(const std::vector<Json>&)>& take) {
  const std::vector<CsvColumn> columns = csv_columns(study);
  const Record none;
  for (size_t i = 0; i < study.points.size(); ++i) {
    const Record& point = study.points[i].record;
    const std::vector<std::string> values = study.values_of(i);
    const auto take_row = [&](const Record& own) {
      std::vector<Json> row(values.begin(), values.end());
      for (const CsvColumn& column : columns)
        row.push_back(csv_value(column.is_of_the_network ? point : own, column.key));
      if (!study.is_network) row.emplace_back(study.points[i].pareto);
      const std::string failure = point.is_built() ? point.text("error.check_failure") : point.failure();
      row.push_back(failure.empty() ? Json() : Json(failure));
      take(row);
    };
    for (const Record& layer : point.layers()) take_row(layer);
    if (point.layers().empty()) take_row(study.is_network ? none : point);
  }
}

}  // namespace

void for_each_row(const Study& study, const std::function<void(const Json&)>& take) {
  const std::vector<std::string> names = csv_names(study, csv_columns(study));
  take_rows(study, [&](const std::vector<Json>& values) {
    Json row;
    for (size_t i = 0; i < names.size(); ++i) row[names[i]] = values[i];
    take(row);
  });
}

void write_csv(const Study& study, OutputFile& file) {
  const std::vector<std::string> names = csv_names(study, csv_columns(study));
  file.write(csv_line(names));
  take_rows(study, [&](const std::vector<Json>& values) {
    std::vector<std::string> cells;
    for (const Json& value : values) {
      if (!value.is_number_float() || (study.is_network && std::isfinite(value.get<double>()))) {
        cells.push_back(value.is_null() ? "" : value.is_string() ? value.get<std::string>() : value.dump());
      } else {
        // Energy is too rough for more digits.
        const bool is_energy = names[cells.size()] == "energy_per_output_pj";
        cells.push_back(fmt::format(fmt::runtime(is_energy ? "{:.4g}" : "{}"), value.get<double>()));
      }
    }
    file.write(csv_line(cells));
  });
}

}  // namespace minfilt::workbench
