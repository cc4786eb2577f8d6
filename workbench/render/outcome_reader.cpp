#include <limits>
#include <nlohmann/json.hpp>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "workbench/render/outcome_json.h"

namespace minfilt::workbench {
namespace {

template <class Integer>
Integer integer_in(std::string_view text) {
  if (const std::optional<Integer> value = detail::to_integer<Integer>(text)) return *value;
  throw Error(detail::quote(text) + " is no whole number");
}

int count_in(const Json& json, int most) {
  detail::check_between("a size", json.get<int64_t>(), 1, most);
  return json;
}

Fraction read_fraction(const std::string& text) {
  const std::vector<std::string_view> parts = detail::split(text, '/');
  return {integer_in<int64_t>(parts.front()), parts.size() > 1 ? integer_in<int64_t>(parts.back()) : 1};
}

std::vector<int> read_blocks(std::string_view text) {
  std::vector<int> blocks;
  for (const std::string_view size : detail::split(text, '+')) blocks.push_back(integer_in<int>(size));
  return blocks;
}

/// Down a column, and along a row.
std::pair<Symmetry, Symmetry> read_symmetry(const Json& json) {
  const auto one = [](const std::string& name) {
    return static_cast<Symmetry>(detail::choose("symmetry", name, {"none", "symmetric", "antisymmetric"}));
  };
  return json.is_array() ? std::pair(one(json.at(0)), one(json.at(1))) : std::pair(Symmetry::None, one(json));
}

Design read_design(const Json& json) {
  Design design;
  design.algorithm = json.at("algorithm");
  design.outputs = count_in(json.at("outputs"), kMaxOutputs);
  design.stride = count_in(json.at("stride"), kMaxStride);
  design.taps = count_in(json.contains("kernel") ? json["kernel"].at(1) : json.at("taps"), kMaxTaps);
  Direction down;
  if (json.contains("split")) {
    const std::string text = json["split"];
    const std::vector<std::string_view> sides = detail::split(text, 'x');
    design.split = read_blocks(sides.back());
    down.split = read_blocks(sides.front());
  }
  if (json.contains("symmetry")) std::tie(down.symmetry, design.symmetry) = read_symmetry(json["symmetry"]);
  if (json.contains("kernel")) {
    down.taps = count_in(json["kernel"].at(0), kMaxTaps);
    down.outputs = count_in(json.at("tile").at(0), kMaxOutputs);
    down.stride = count_in(json.at("strides").at(0), kMaxStride);
    design.vertical = down;
    design.nesting = parse_nesting(json.at("nesting").get<std::string>());
    design.image = {json.at("image").at(0), json.at("image").at(1)};
  }
  if (json.contains("file")) design.matrices = std::make_shared<const Matrices>(Matrices{{}, {}, {}, json["file"]});
  for (const Json& point : json.value("points", Json::array())) design.points.push_back(read_fraction(point));
  design.share_adders = json.at("share_adders");
  design.pipeline = parse_pipeline(json.at("pipeline").get<std::string>());
  design.multiplier_latency = json.at("multiplier_latency").get<int>();
  return design;
}

StageSummary read_stage(const Json& json) {
  StageSummary stage;
  stage.format = {count_in(json.at("width"), kMaxWireBits), json.at("fraction"), json.at("signed")};
  stage.narrowest = stage.format.width;
  if (json.contains("rounding")) {
    stage.modes = {parse_rounding(json["rounding"].get<std::string>()),
                   parse_overflow(json.at("overflow").get<std::string>())};
  }
  stage.may_overflow = json.value("may_overflow", false);
  stage.reason = json.value("chosen", "");
  stage.growth = json.value("growth", 0);
  return stage;
}

Resources read_resources(const Json& json) {
  Resources resources;
  resources.multipliers = json.at("multipliers");
  for (const auto& item : json.at("adders").items()) resources.adders[integer_in<int>(item.key())] = item.value();
  resources.two_input_adders = json.at("two_input_adders");
  resources.multiplier_bits = json.at("multiplier_bits");
  resources.adder_bits = json.at("adder_bits");
  resources.window_bits = json.at("window_bits");
  resources.coefficient_bits = json.at("coefficient_bits");
  resources.pipeline_bits = json.at("pipeline_bits");
  resources.delay_bits = json.at("delay_bits");
  resources.line_buffer_bits = json.at("line_buffer_bits");
  resources.dividers = json.at("dividers");
  resources.divider_bits = json.at("divider_bits");
  return resources;
}

cost::Usage read_usage(const Json& json) {
  return {json.at("dsp"), json.at("logic"), json.at("register_bits"), json.at("area"), json.at("block_rams")};
}

/// Of the device, its name and units alone. A million points must not each keep their own.
std::shared_ptr<const cost::Device> read_device(const Json& json) {
  thread_local std::map<std::vector<std::string>, std::shared_ptr<const cost::Device>> known;
  cost::Device device;
  device.name = json.at("device");
  device.logic_unit = json.at("units").at("area");
  device.depth_unit = json.at("units").at("logic_depth");
  std::shared_ptr<const cost::Device>& kept = known[{device.name, device.logic_unit, device.depth_unit}];
  if (!kept) kept = std::make_shared<const cost::Device>(std::move(device));
  return kept;
}

Costing read_costing(const Json& point) {
  const Json& json = point.at("cost");
  Costing costing;
  costing.device = read_device(json);
  cost::Cost& estimate = costing.estimate;
  estimate.usage = read_usage(json);
  estimate.memory_bits = json.at("memory_bits");
  estimate.energy_per_output = json.at("energy_per_output");
  estimate.logic_depth = json.at("logic_depth");
  estimate.absorbed_adders = json.at("absorbed_adders");
  estimate.absorbed_register_bits = json.at("absorbed_register_bits");
  if (!point.contains("synthesis")) return costing;
  const Json& synthesis = point["synthesis"];
  costing.synthesis = {read_usage(synthesis), std::nullopt, synthesis.at("tool"), synthesis.at("script")};
  if (synthesis.contains("logic_depth")) costing.synthesis->logic_depth = synthesis["logic_depth"].get<int>();
  return costing;
}

WidthCheck read_widths(const Json& json, const std::string& failure) {
  WidthCheck check;
  if (!json.at("widths_hold").get<bool>()) check.first_failure = failure;
  for (const Stage stage : kComputedStages) {
    if (!json.at("stages").contains(to_string(stage))) continue;
    const Json& each = json["stages"][to_string(stage)];
    check.stages[stage] = {each.at("wires"), each.at("wires_that_need_every_bit"), each.at("derived_bits"),
                           each.at("bits_with_these_weights"), each.at("bits_with_any_weights")};
  }
  return check;
}

DesignSummary read_summary(const Json& point) {
  const Json& design = point.at("design");
  DesignSummary summary{read_design(design),
                        {},
                        read_resources(point.at("resources")),
                        design.at("register_stages"),
                        read_fraction(design.at("scale"))};
  summary.bakes_weights = design.at("bake_weights");
  for (const Stage stage : kStages) {
    if (design.at("formats").contains(to_string(stage)))
      summary.stages[stage] = read_stage(design["formats"][to_string(stage)]);
  }
  summary.costing = read_costing(point);
  if (point.contains("folding")) {
    const auto [down, across] = read_symmetry(point["folding"].at("symmetry"));
    summary.folding = {across, down, point["folding"].at("multipliers")};
  }
  if (point.contains("worst_case"))
    summary.widths = read_widths(point["worst_case"], point.at("error").value("check_failure", ""));
  return summary;
}

Measurements read_measurements(const Json& point) {
  Measurements measured;
  const Json& cycles = point.at("cycles");
  measured.cycles = {cycles.at("total"), cycles.at("latency"), cycles.at("stalled"), cycles.at("idle")};
  const Json& samples = point.at("samples");
  measured.samples_in = samples.at("in");
  measured.samples_out = samples.at("out");
  measured.checksum = integer_in<uint64_t>(samples.at("checksum").get<std::string>());
  const Json& error = point.at("error");
  for (const Stage stage : kStages) measured.overflows[stage] = error.at("overflows_by_stage").at(to_string(stage));
  measured.width_failure = error.value("check_failure", "");
  if (error.contains("max_abs")) {
    measured.accuracy = {error["max_abs"], std::nullopt, error.at("bits_checked"), error.at("mismatches"),
                         measured.width_failure};
    if (!error.at("sqnr_db").is_null()) {
      const double sqnr = error["sqnr_db"];
      measured.accuracy->sqnr_db =
          sqnr == std::numeric_limits<double>::lowest() ? -std::numeric_limits<double>::infinity() : sqnr;
    }
  }
  if (point.contains("platform")) {
    const Json& platform = point["platform"];
    measured.platform = {measured.cycles.total,           platform.at("datapath_cycles"),
                         platform.at("memory_cycles"),    platform.at("bytes_read"),
                         platform.at("bytes_written"),    platform.at("bound_by") == "memory",
                         platform.at("total_is_estimate")};
  }
  const Json& simulation = point.at("simulation");
  measured.engine =
      static_cast<Engine>(detail::choose("engine", simulation.at("engine").get<std::string>(), engine_names()));
  measured.seconds = simulation.at("seconds");
  return measured;
}

}  // namespace

Point read_point(const Json& json) {
  try {
    if (json.contains("failure")) return {std::nullopt, json["failure"], false};
    return {Outcome{read_summary(json), read_measurements(json)}, {}, false};
  } catch (const Json::exception& error) {
    throw Error(error.what());
  }
}

}  // namespace minfilt::workbench
