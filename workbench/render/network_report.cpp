#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "workbench/render/phrases.h"
#include "workbench/render/pipeline_report.h"
#include "workbench/render/study_report.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

using Cell = Grid::Cell;

/// Spells a figure such as "shape.kernel" as "3x5".
std::string sizes_of(const Record& layer, const char* key) {
  std::string text;
  for (const Json& size : layer[key]) text += (text.empty() ? "" : "x") + size.dump();
  return text;
}

Cell input_cell(const Record& layer) {
  return {layer.text("shape.input_channels") + "x" + sizes_of(layer, "shape.input")};
}

Cell kernel_cell(const Record& layer) {
  std::string text = layer.text("shape.output_channels") + " of " + sizes_of(layer, "shape.kernel");
  for (const auto& [key, name] : {std::pair("shape.strides", ", stride "), {"shape.dilations", ", dilation "}}) {
    const std::string sizes = sizes_of(layer, key);
    if (sizes != "1" && sizes != "1x1") text += name + sizes;
  }
  const uint64_t groups = layer.count("shape.groups");
  return {groups > 1 ? text + ", " + counted(groups, "group") : text};
}

Cell parallel_cell(const Record& layer) {
  const uint64_t groups = layer.count("design.parallel.groups");
  return {fmt::format("{}{} in, {} out", groups > 1 ? fmt::format("{} x ", groups) : "",
                      layer.count("design.parallel.inputs"), layer.count("design.parallel.outputs"))};
}

Cell algorithm_cell(const Record& layer) {
  return {layer.text("fallback").empty() ? describe_structure(layer) : "direct (fallback)"};
}

/// `what` is "multipliers" or "multiplications".
Grid::Column saving_column(const char* title, const std::string& what) {
  return derived(title, [what](const Record& record) -> Cell {
    if (!record.has("resources." + what)) return {};
    const double direct = record.number("resources.direct_" + what);
    const double saved = direct == 0 ? 0 : 1 - record.number("resources." + what) / direct;
    return {fmt::format("{:.1f}%", 100 * saved), saved};
  });
}

Cell per_position_cell(const Record& layer) {
  if (!layer.has("resources.multipliers_per_position")) return {};
  const double multipliers = layer.number("resources.multipliers_per_position");
  return {fmt::format("{:.10g}", std::round(multipliers * 100) / 100), multipliers};
}

Cell fallbacks_cell(const Record& network) {
  const auto count = std::count_if(network.layers().begin(), network.layers().end(),
                                   [](const Record& layer) { return !layer.text("fallback").empty(); });
  return {std::to_string(count), static_cast<double>(count)};
}

Grid::Column format_column(const std::string& stage) {
  return derived(stage, [key = "design.formats." + stage, stage](const Record& layer) -> Cell {
    if (!layer.has(key + ".name")) return {"-"};
    if (stage == "bias" || stage == "gain") return {layer.text(key + ".name")};
    if (layer.flag(key + ".exact")) return {"(" + layer.text(key + ".width") + ")"};
    if (!layer.has(key + ".finest_fraction")) return {layer.text(key + ".name")};
    return {fmt::format("{} bits, {}..{} fraction", layer.text(key + ".width"), layer.text(key + ".coarsest_fraction"),
                        layer.text(key + ".finest_fraction"))};
  });
}

Grid layer_grid(const Record& network, size_t text_columns, const std::vector<Grid::Column>& columns) {
  Grid grid({"#", "layer"}, columns, text_columns);
  for (const Record& layer : network.layers())
    grid.add_row({std::to_string(grid.rows().size()), layer.text("name")}, layer);
  return grid;
}

Grid overview_grid(const Record& network) {
  // The network's SQNR is its output's, and so does not belong under the layers'.
  const auto sqnr = [](const Record& record) {
    return record.has("model") ? Cell{} : cell_of(record, "error.sqnr_db");
  };
  Grid grid =
      layer_grid(network, 1,
                 {derived("algorithm", algorithm_cell), figure("resources.multipliers"),
                  figure("resources.direct_multipliers"), saving_column("saved", "multipliers"),
                  derived("per position", per_position_cell), figure("resources.direct_multipliers_per_position"),
                  figure("resources.multiplications"), saving_column("work saved", "multiplications"),
                  figure(network.has("cycles.interval") ? "cycles.interval" : "cycles.total"),
                  derived("SQNR dB", sqnr).only_if(network.has("error.sqnr_db"))});
  if (network.layers().size() > 1) grid.add_row({"", "all"}, network);
  return grid;
}

Grid cost_grid(const Record& network) {
  const bool has_block_rams = network.flag("cost.has_block_rams");
  const auto ends = [](const Record& record) {
    const Json& path = record["cost.critical_path"];
    return path.is_array() && !path.empty()
               ? Cell{path.front().get<std::string>() + " to " + path.back().get<std::string>()}
               : Cell{};
  };
  Grid grid =
      layer_grid(network, 0,
                 {figure("resources.requantizers").only_if(network.count("resources.requantizers") > 0),
                  figure("cost.logic"), figure("cost.register_bits"), figure("cost.block_rams").only_if(has_block_rams),
                  figure("cost.memory_area").only_if(!has_block_rams && network.has("cost.memory_area")),
                  figure("cost.dsp").only_if(network.flag("cost.has_dsp_blocks")), figure("cost.area"),
                  figure("cost.fmax_mhz").only_if(network.has("cost.fmax_mhz")),
                  derived("critical path", ends).only_if(network.has("cost.fmax_mhz"))});
  if (network.has("cycles.interval")) grid.add_row({"", "between the layers"}, network.between_layers());
  if (network.layers().size() > 1 || network.has("cycles.interval")) grid.add_row({"", "all"}, network);
  return grid;
}

Grid schedule_grid(const Record& network) {
  const bool on_a_platform = network.layers().front().has("platform.bound_by");
  return layer_grid(
      network, 3,
      {derived("input", input_cell), derived("kernels", kernel_cell), derived("parallel", parallel_cell),
       figure("cycles.utilization"), figure("resources.buffer_bits"), figure("traffic.input_bits"),
       figure("traffic.output_bits"), figure("traffic.weight_bits"),
       figure("platform.datapath_cycles").only_if(on_a_platform),
       figure("platform.memory_cycles").only_if(on_a_platform), figure("platform.bound_by").only_if(on_a_platform)});
}

Grid format_grid(const Record& network) {
  std::vector<Grid::Column> columns;
  for (const char* stage : {"input", "weight", "preadd", "coeff", "product", "accumulator", "sum", "bias", "output"})
    columns.push_back(format_column(stage));
  const auto in_any = [&network](const char* key) {
    return std::any_of(network.layers().begin(), network.layers().end(),
                       [key](const Record& layer) { return layer.number(key) != 0; });
  };
  if (in_any("design.formats.gain.width")) columns.insert(columns.end() - 1, format_column("gain"));
  const size_t text_columns = columns.size();
  for (const char* key : {"design.channel_shift", "design.zero_points.input", "design.zero_points.output"})
    columns.push_back(figure(key).only_if(in_any(key)));
  columns.push_back(figure("error.overflows").only_if(network.has("images.run")));
  return layer_grid(network, text_columns, columns);
}

Grid synthesis_grid(const Record& network) {
  std::vector<Grid::Column> columns;
  for (const auto& [title, key] : {std::pair("DSP", ".dsp"),
                                   {"block RAMs", ".block_rams"},
                                   {"logic", ".logic"},
                                   {"register bits", ".register_bits"},
                                   {"area", ".area"},
                                   {"MHz", ".fmax_mhz"}}) {
    for (const std::string source : {"cost", "synthesis"}) {
      columns.push_back(derived(source == "cost"              ? title
                                : title == std::string("MHz") ? "timed"
                                                              : "Yosys",
                                [figure = source + key](const Record& layer) { return cell_of(layer, figure); }));
    }
  }
  if (!network.has("synthesis.area")) return layer_grid(network, 0, columns);
  Grid whole({""}, columns);
  whole.add_row({"all"}, network);
  return whole;
}

/// Says why layers fell back to direct, in a sentence for each reason.
std::vector<std::string> fallback_notes(const Record& network) {
  std::map<std::string, std::vector<size_t>> layers_by_reason;
  for (size_t i = 0; i < network.layers().size(); ++i) {
    const Record& layer = network.layers()[i];
    if (const std::string reason = layer.text("fallback"); !reason.empty())
      layers_by_reason[layer.text("asked_algorithm") + " to direct: " + reason].push_back(i);
  }
  std::vector<std::string> notes;
  notes.reserve(layers_by_reason.size());
  for (const auto& [reason, layers] : layers_by_reason) {
    notes.push_back(layers.size() == 1 ? fmt::format("Layer {} falls back from {}.", layers.front(), reason)
                                       : fmt::format("Layers {} fall back from {}.", fmt::join(layers, ", "), reason));
  }
  return notes;
}

std::string explain_cycles(const Study& study) {
  if (study.has("cycles.interval")) return "An interval counts the cycles from one image to the next.";
  return std::string("Cycles are for one image.") +
         (has_estimated_cycles(study) ? std::string(" ") + kEstimatedCycles : "");
}

std::string explain_costs(const Record& network) {
  const std::string area = unit_of(network, Measure::Area);
  const std::string logic = network.has("cost.units.logic") ? network.text("cost.units.logic") : area;
  const std::string start =
      "Costs on " + network.text("cost.device") + " are estimates. " +
      (network.count("cost.unchecked_dot_products") > 0 ? "The DSP blocks' dot-product mode is unchecked. " : "");
  if (logic == area)
    return start + "Logic and areas are in " + area + ", and the area includes registers and memories.";
  return start +
         fmt::format("Logic is in {}. The area is in {}: it counts blocks and flip-flops as their share of a chip.",
                     logic, area);
}

std::vector<std::string> cost_notes(const Record& network) {
  std::vector<std::string> notes{explain_costs(network)};
  const Json& operators = network["not_costed.operators"];
  if (!operators.is_array() || operators.empty() || network.has("cycles.interval")) return notes;
  std::string text = fmt::format("Not costed: {}", fmt::join(operators.get<std::vector<std::string>>(), ", "));
  const auto share = [&network](const char* outside, const char* inside) {
    return 100 * network.number(outside) / (network.number(outside) + network.number(inside));
  };
  if (network.count("not_costed.multiplications") > 0) {
    text += fmt::format(", with {:.1f}% of the weights and {:.1f}% of the direct multiplications",
                        share("not_costed.weights", "resources.weights"),
                        share("not_costed.multiplications", "resources.direct_multiplications"));
  }
  notes.push_back(text + ".");
  return notes;
}

void add_uncertainty(std::vector<std::string>& sentences, const Record& network) {
  if (const Json& interval = network["accuracy.fixed_interval"]; interval.is_array()) {
    const double loss = network.number("accuracy.reference") - network.number("accuracy.fixed");
    sentences.push_back(fmt::format("With 95% confidence, that is {:.2f}% to {:.2f}%{}.",
                                    100 * interval[0].get<double>(), 100 * interval[1].get<double>(),
                                    network.has("accuracy.loss_margin")
                                        ? fmt::format(", and the loss is {:.2f} +- {:.2f} points", 100 * loss,
                                                      100 * network.number("accuracy.loss_margin"))
                                        : ""));
  }
  if (network.has("images.changed")) {
    sentences.push_back(fmt::format("{} ({:.2f}%) got another class than in floating point.",
                                    counted(network.count("images.changed"), "image"),
                                    100 * network.number("images.changed_share")));
  }
}

void add_output_errors(std::vector<std::string>& sentences, const Record& network) {
  const auto describe = [](const std::string& subject, double sqnr, double max_abs) {
    return sqnr == HUGE_VAL
               ? subject + " has no error."
               : fmt::format("{} has an SQNR of {:.1f} dB, and errs by at most {:.3g}.", subject, sqnr, max_abs);
  };
  const Json& outputs = network["outputs"];
  if (!outputs.is_array() || outputs.size() == 1)
    return sentences.push_back(describe("The network's output", network.sqnr(), network.number("error.max_abs")));
  for (const Json& output : outputs) {
    const auto number = [&output](const char* key) {
      return output.at(key).is_number() ? output.at(key).get<double>() : HUGE_VAL;
    };
    const double sqnr = number("sqnr_db") == std::numeric_limits<double>::lowest() ? -HUGE_VAL : number("sqnr_db");
    sentences.push_back(
        describe("The output " + detail::quote(output.at("name").get<std::string>()), sqnr, number("max_abs")));
  }
}

}  // namespace

std::string layer_line(const Record& layer) {
  return fmt::format("layer {}: {} through {}; {}; {}; {} multipliers, {} cycles", detail::quote(layer.text("name")),
                     input_cell(layer).text, kernel_cell(layer).text, algorithm_cell(layer).text,
                     parallel_cell(layer).text, layer.count("resources.multipliers"), layer.count("cycles.total"));
}

std::vector<LayerTable> layer_tables(const Study& study, const Record& network) {
  if (network.layers().empty()) return {};
  std::vector<std::string> notes = fallback_notes(network);
  notes.push_back(explain_cycles(study) + " Per position: for each output position of a cycle's tile.");
  notes.emplace_back("Multiplications are for one image, with those that partly empty tiles waste.");
  std::vector<LayerTable> tables{
      {"layers", "The layers", overview_grid(network), notes},
      {"costs", "Costs", cost_grid(network), cost_notes(network)},
      {"schedule",
       "Schedule and memory",
       schedule_grid(network),
       {network.has("cycles.interval") ? "Bits in and out pass for each image; the weights are built in. The "
                                         "utilisation is over the network's interval."
                                       : "Bits in and out pass for each image; the weights are loaded once."}},
      {"formats", "Formats", format_grid(network), {"An exact stage shows its widest wire's bits, in brackets."}}};
  const Record& first = network.has("synthesis.area") ? network : network.layers().front();
  if (first.has("synthesis.area")) {
    const std::string note = fmt::format(
        "Each estimate is followed by the count of {} on the {}'s Verilog. Its logic is in {}.{}",
        first.text("synthesis.tool"), first.has("model") ? "network" : "layer",
        first.text(first.has("synthesis.units.logic") ? "synthesis.units.logic" : "cost.units.logic"),
        first.has("synthesis.timing_tool")
            ? fmt::format(" Timed by {}: {}.", first.text("synthesis.timing_tool"), first.text("synthesis.timing_note"))
            : "");
    tables.push_back({"synthesis", "Synthesis", synthesis_grid(network), {note}});
  }
  return tables;
}

Grid network_grid(const Study& study) {
  const auto if_any = [&study](const char* key) { return figure(key).only_if(study.first_built().has(key)); };
  const bool shows_dsp = study.any([](const Record& record) { return record.flag("cost.has_dsp_blocks"); });
  const bool shows_block_rams = study.any([](const Record& record) { return record.flag("cost.has_block_rams"); });
  return point_grid(study, {figure("resources.multipliers"),
                            if_any("resources.multiplications"),
                            figure("cycles.total").only_if(!study.has("cycles.interval")),
                            if_any("cycles.interval"),
                            if_any("cycles.latency"),
                            if_any("fps"),
                            if_any("budget.fits"),
                            if_any("cost.logic"),
                            if_any("cost.register_bits"),
                            figure("cost.block_rams").only_if(shows_block_rams),
                            figure("cost.memory_area").only_if(!shows_block_rams && study.has("cost.memory_area")),
                            figure("cost.dsp").only_if(shows_dsp),
                            figure("cost.area"),
                            if_any("cost.fmax_mhz"),
                            if_any("error.sqnr_db"),
                            if_any("accuracy.fixed"),
                            if_any("images.changed_share"),
                            if_any("error.overflows"),
                            derived("fallbacks", fallbacks_cell),
                            front_column("Pareto", "yes")});
}

std::string explain_network_units(const Study& study) {
  std::set<std::string> sentences;
  for (const Point& point : study.points) {
    if (point.record.is_built()) sentences.insert(explain_costs(point.record));
  }
  std::string text = explain_cycles(study);
  for (const std::string& sentence : sentences) text += " " + sentence;
  if (study.shard.count > 1) text += " The Pareto front is this shard's alone.";
  return text;
}

std::vector<std::string> findings(const Study& study, const Record& network) {
  if (!network.is_built()) return {};
  std::vector<std::string> sentences = study.axes.empty() ? pipeline_findings(network) : std::vector<std::string>();
  if (!network.has("images.run")) {
    sentences.emplace_back(
        "There is no input, so these are costs and cycles alone, and the binary points are nominal.");
    return sentences;
  }
  const uint64_t images = network.count("images.run");
  const auto score = [&](const char* key) {
    return fmt::format("{:.2f}% ({} of {}).", 100 * network.number(key) / static_cast<double>(images),
                       network.count(key), images);
  };
  if (network.has("images.right_reference"))
    sentences.push_back("Accuracy in floating point: " + score("images.right_reference"));
  if (network.has("images.right_fixed") && study.axes.empty())
    sentences.push_back("Accuracy in fixed point: " + score("images.right_fixed"));
  if (study.axes.empty()) add_uncertainty(sentences, network);
  double margin = 0;
  for (const Point& point : study.points) {
    if (point.record.has("accuracy.loss_margin"))
      margin = std::max(margin, point.record.number("accuracy.loss_margin"));
  }
  if (!study.axes.empty() && margin > 0) {
    sentences.push_back(fmt::format(
        "With 95% confidence, a point's loss is off by at most {:.2f} points; the JSON has each one's margin.",
        100 * margin));
  }
  if (network.has("error.sqnr_db") && study.axes.empty()) add_output_errors(sentences, network);
  const uint64_t calibrated = network.count("images.calibrated");
  sentences.push_back(fmt::format("{} ran in {:.2f} s{}.", counted(images, "image"), study.seconds(),
                                  network.flag("images.has_calibration_file")
                                      ? fmt::format("; calibration took {} of its own", calibrated)
                                  : calibrated == images ? ""
                                                         : fmt::format("; calibration took the first {}", calibrated)));
  return sentences;
}

std::string describe_network(const Study& study) {
  const Record& first = study.first_built();
  std::string text;
  if (first.is_built())
    text = printable(first.text("model")) + ": " +
           counted(first.layers().size(), first.has("cycles.interval") ? "layer" : "convolution") + "\n\n";
  if (study.axes.empty()) {
    for (const LayerTable& table : layer_tables(study, first))
      text += table.grid.to_string() + lines_of(table.notes) + '\n';
  } else {
    text += network_grid(study).to_string() + lines_of({explain_network_units(study)}) + '\n';
  }
  return text + lines_of(findings(study, first));
}

}  // namespace minfilt::workbench
