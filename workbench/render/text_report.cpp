#include "workbench/render/text_report.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "workbench/render/cost_report.h"
#include "workbench/render/matrices.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// Gives "symmetric", or in two dimensions "antisymmetric along a row and symmetric down a column".
std::string describe_symmetry(const Design& design, Symmetry across, Symmetry down) {
  if (!design.vertical || across == down) return to_string(across);
  std::string along = across == Symmetry::None ? "" : to_string(across) + " along a row";
  if (down == Symmetry::None) return along;
  return along + (along.empty() ? "" : " and ") + to_string(down) + " down a column";
}

std::string source_name(const SignalRequest& request, const FileFacts& facts) {
  constexpr size_t kLongestList = 60;
  if (request.origin == Origin::List && request.text.size() > kLongestList) return "a list";
  return (request.text == "-" ? "standard input" : request.text) + (facts.part.empty() ? "" : ": " + facts.part) +
         (facts.shape ? fmt::format(" ({}x{})", facts.shape->rows, facts.shape->columns) : "");
}

std::string describe_hertz(double rate) {
  return rate < 1e6 ? fmt::format("{:.6g} kHz", rate / 1e3) : fmt::format("{:.6g} MHz", rate / 1e6);
}

std::string describe_rate(double rate, const Design& design, const Implementation& built) {
  const std::string text = describe_hertz(rate);
  if (!built.has_clock()) return text + "; give --clock too, and multipliers are shared to suit it";
  const int beat = design.across().advance() * design.down().advance();
  return fmt::format("{}, of up to {}{}", text, describe_hertz(built.clock_hz * beat / built.fold),
                     built.framing == Framing::Continuous && beat > 1
                         ? fmt::format(" if each packet is a multiple of {} samples", beat)
                         : "");
}

void add_design(Table& table, const Job& job, const DesignSummary& summary, const Weights& weights) {
  const Design& design = summary.design;
  table.add_row({"design", design_line(design, summary.implementation.fold)});
  if (!design.points.empty()) {
    std::string points;
    for (const Fraction& point : design.points) points += to_string(point) + ", ";
    table.add_row({"points", points + "infinity"});
  }
  const Implementation& built = summary.implementation;
  if (summary.sample_rate) table.add_row({"rate", describe_rate(*summary.sample_rate, design, built)});
  if (built.framing == Framing::Continuous)
    table.add_row({"streams", "continuous: tlast passes through, and zeros precede the signal"});
  if (built.framing == Framing::Video)
    table.add_row({"streams", "video: tuser begins a frame, and the hardware adds any padding"});
  if (built.form && built.fold == 1) {
    table.add_row({"form", to_string(*built.form) +
                               (job.implementation.form || !built.has_clock() ? "" : ", the cheapest at this clock") +
                               (built.packs ? "; products share DSP blocks where they fit" : "")});
  }
  if (summary.is_separated) table.add_row({"kernel", "separable: one pass down the columns, and one along the rows"});
  const std::string style = built.has_clock() ? fmt::format("for {:.6g} MHz, with a skid buffer", built.clock_hz / 1e6)
                                              : fmt::format("{}, multiplier latency {}", to_string(design.pipeline),
                                                            design.multiplier_latency.value_or(0));
  table.add_row({"pipeline", fmt::format("{}: {} behind the window", style, counted(summary.depth, "register stage"))});
  std::string source = weights.remark.empty() ? source_name(job.weights, weights.facts) : weights.remark;
  if (job.convolve) source += ", reversed (convolution)";
  if (design.symmetry != Symmetry::None || design.down().symmetry != Symmetry::None) {
    source += "; " + describe_symmetry(design, design.symmetry, design.down().symmetry);
  }
  if (!job.weight_moves.empty()) source += "; " + std::to_string(job.weight_moves.size()) + " moved";
  table.add_row({"weights", source + (design.baked_weights ? "; baked in" : "")});
}

void add_multipliers(Table& table, const DesignSummary& summary) {
  const int count = summary.resources.multipliers;
  if (summary.implementation.multipliers == Multipliers::ShiftAdd) {
    return table.add_row(
        {"multipliers",
         fmt::format("{}: shifts and {} stand for them",
                     count == 0 ? "none" : std::to_string(count) + ", which are too wide to cut; for the rest",
                     counted(summary.resources.constant_adders, "adder"))});
  }
  const int direct = conventional_multipliers(summary.design, {}, summary.cycles_allowed);
  const std::string saving = count > direct ? fmt::format("; direct has only {}", direct)
                                            : fmt::format("; direct has {}, so {:.1f}% are saved", direct,
                                                          100.0 * (direct - count) / std::max(direct, 1));
  table.add_row(
      {"multipliers", fmt::format("{}, of up to {} x {} bits{}", count, summary.stages[Stage::Preadd].format.width,
                                  summary.stages[Stage::Coeff].format.width,
                                  summary.design.algorithm == "direct" || direct == 0 ? "" : saving)});
  if (const std::optional<Folding>& folding = summary.folding; folding && folding->multipliers < direct) {
    table.add_row({"  folded", fmt::format("the weights are {}: --algorithm symmetric would take {}",
                                           describe_symmetry(summary.design, folding->across, folding->down),
                                           counted(folding->multipliers, "multiplier"))});
  }
}

void add_resources(Table& table, const DesignSummary& summary) {
  const Resources& resources = summary.resources;
  const Design& design = summary.design;
  add_multipliers(table, summary);
  table.add_row({"adders", fmt::format("{} ({} as 2-input adders)", describe_adders(Record(summary)),
                                       resources.two_input_adders)});
  if (resources.dividers > 0) {
    table.add_row({"dividers", fmt::format("{}, by {} ({} subtractor bits): the exact coefficients are G * w * {}",
                                           resources.dividers, summary.scale.numerator, resources.divider_bits,
                                           to_string(summary.scale))});
  }
  table.add_row({"register bits",
                 fmt::format("{} (window {}, coefficients {}, pipeline {}{})", resources.register_bits(),
                             resources.window_bits, resources.coefficient_bits, resources.pipeline_bits,
                             resources.delay_bits == 0 ? "" : fmt::format(", delays {}", resources.delay_bits))});
  if (resources.memory_bits > 0)
    table.add_row({"memory bits", fmt::format("{}, for the steps of the fold", resources.memory_bits)});
  if (!design.vertical) return;
  table.add_row(
      {"line buffers",
       fmt::format("{} bits ({} of {} pixels), filled at {} a cycle", resources.line_buffer_bits,
                   counted(resources.line_buffer_bits / design.image.columns / design.input.width, "row"),
                   design.image.columns, counted(design.across().advance() * design.down().advance(), "pixel"))});
}

/// Shows the overflows that a run counted or, without one, whether any can happen.
std::string stage_table(const DesignSummary& summary, const Measurements* measured) {
  Table table({Align::Left, Align::Left, Align::Right, Align::Right, Align::Left, Align::Right, Align::Left});
  table.add_row({"stage", "format", "bits", "growth over direct", "modes", "overflows", ""});
  for (const Stage stage : kStages) {
    const StageSummary& each = summary.stages[stage];
    if (each.narrowest == 0) continue;
    const bool is_read = stage == Stage::Input || stage == Stage::Weight;
    const int widest = each.format.width;
    std::string overflows = each.may_overflow ? "possible" : "impossible";
    if (is_read) overflows.clear();
    if (measured != nullptr) overflows = std::to_string(measured->overflows[stage]);
    table.add_row({to_string(stage),
                   each.has_many_points()
                       ? fmt::format("{} to {} fraction bits", each.coarsest_fraction, each.finest_fraction)
                       : to_string(each.format),
                   each.narrowest == widest ? std::to_string(widest) : fmt::format("{} to {}", each.narrowest, widest),
                   is_read ? "" : fmt::format("{:+}", each.growth),
                   each.modes ? to_string(each.modes->rounding) + ", " + to_string(each.modes->overflow) : "exact",
                   overflows, each.reason});
  }
  return table.to_string();
}

std::string width_table(const std::optional<WidthCheck>& check) {
  if (!check) return "";
  Table table({Align::Left, Align::Right, Align::Right, Align::Right, Align::Right});
  table.add_row(
      {"worst case", "bits derived", "reached, these weights", "reached, any weights", "wires that need every bit"});
  for (const Stage stage : kComputedStages) {
    const WidthCheck::StageWires& each = check->stages[stage];
    if (each.wires == 0) continue;
    table.add_row({to_string(stage), std::to_string(each.derived_bits), std::to_string(each.bits_with_given_weights),
                   std::to_string(each.bits_with_any_weights), fmt::format("{} of {}", each.wires_filled, each.wires)});
  }
  return "\n" + table.to_string() +
         (check->first_failure.empty() ? "Every derived width holds.\n" : "FAILED: " + check->first_failure + "\n");
}

std::string response_table(const std::optional<Response>& response) {
  if (!response || !response->mask.has_bands()) return "";
  const Mask& mask = response->mask;
  Table table({Align::Left, Align::Left});
  const auto limit = [](const char* bound, const std::optional<double>& value) {
    return value ? fmt::format(" ({} {} dB)", bound, *value) : "";
  };
  if (response->ripple_db)
    table.add_row({"ripple", fmt::format("{:.4f} dB{}", *response->ripple_db, limit("at most", mask.ripple_db))});
  if (response->attenuation_db)
    table.add_row(
        {"attenuation", fmt::format("{:.2f} dB{}", *response->attenuation_db, limit("at least", mask.attenuation_db))});
  table.add_row({"aliasing", response->aliasing_db
                                 ? fmt::format("{:.1f} dB down: the lanes' filters differ, and the worst counts above",
                                               *response->aliasing_db)
                                 : "none: all lanes have one filter"});
  if (mask.has_limits())
    table.add_row({"mask", response->meets_mask() ? "met by the coefficients that the hardware holds" : "MISSED"});
  return "\n" + table.to_string();
}

std::string cost_section(const Job& job, const DesignSummary& summary) {
  return job.reports_cost ? "\n" + cost_table(summary.costing) : "";
}

std::string short_list(const std::vector<std::string>& values) {
  std::string text;
  for (size_t i = 0; i < std::min(values.size(), kLongestListShown); ++i) text += (i == 0 ? "" : ", ") + values[i];
  return values.size() > kLongestListShown ? text + ", ... (--json lists all)" : text;
}

void add_accuracy(Table& table, const Accuracy& accuracy) {
  table.add_row({"largest error", fmt::format("{:.6g}", accuracy.max_abs)});
  table.add_row({"SQNR", accuracy.sqnr_db ? fmt::format("{:.1f} dB", *accuracy.sqnr_db) : "no error"});
  if (accuracy.mismatches > 0) {
    table.add_row({"bit check", "FAILED: " + accuracy.first_mismatch});
  } else if (accuracy.bits_checked) {
    table.add_row({"bit check", "passed: every output follows from the exact correlation of the quantised values"});
  } else {
    table.add_row({"bit check", "does not apply: an inner stage rounds or can overflow"});
  }
}

void add_platform(Table& table, const PlatformOptions& options, const PlatformReport& report) {
  const auto [bus_width, latency] = options.memory;
  const std::string bus = bus_width == 0 ? "a bus of any width" : fmt::format("a bus of {} bits", bus_width);
  table.add_row(
      {"platform", fmt::format("{} level, {}", tlm_level_names()[static_cast<size_t>(options.level)],
                               options.memory.is_ideal() ? "an ideal memory"
                                                         : bus + ", a latency of " + counted(latency, "cycle"))});
  table.add_row(
      {"busy", fmt::format("datapath {} cycles, memory {} cycles ({} bytes read, {} written)", report.datapath_cycles,
                           report.memory_cycles, report.bytes_read, report.bytes_written)});
  if (!report.is_memory_bound) return table.add_row({"bound by", "the datapath"});
  const double most_saved = 1 - static_cast<double>(report.memory_cycles) / static_cast<double>(report.cycles);
  table.add_row({"bound by", fmt::format("memory: more outputs a cycle would save at most {:.1f}% unless their tiles "
                                         "enlarge the buffers, and fewer multipliers no time",
                                         std::ceil(1000 * most_saved) / 10)});
  const uint64_t bus_cycles = bus_width == 0 ? 0 : (report.bytes_read + report.bytes_written) * 8 / bus_width;
  if (latency > 0 && report.memory_cycles > 2 * bus_cycles)
    table.add_row({"", "its time is mostly latency, which --burst-bytes, --outstanding and --buffer-samples can hide"});
}

}  // namespace

std::string describe_design(const Job& job, const Testbench& bench) {
  const DesignSummary summary = bench.summary();
  Table table({Align::Left, Align::Left});
  add_design(table, job, summary, bench.weights());
  if (job.weights.origin != Origin::Noise) {
    table.add_row({"  quantised", short_list(bench.weights().values())});
    table.add_row({summary.scale.numerator == 1 ? "  G * w" : "  G * w, scaled", short_list(bench.coefficients())});
  }
  add_resources(table, summary);
  const NoiseDecibels noise = noise_of(summary.design);
  table.add_row(
      {"noise gain",
       fmt::format(
           "{:.1f} dB over direct with --scaling multiplier, and {:.1f} dB without, where the factors are rounded",
           noise.own_points, noise.shared_point)});
  return table.to_string() + "\n" + stage_table(summary, nullptr) + width_table(summary.widths) +
         response_table(summary.response) + cost_section(job, summary) + describe_matrices(summary);
}

std::string describe_run(const Job& job, const Testbench& bench, const Measurements& measured) {
  const DesignSummary summary = bench.summary();
  Table design({Align::Left, Align::Left});
  add_design(design, job, summary, bench.weights());
  design.add_row({"input", source_name(job.input, bench.input_facts())});
  add_resources(design, summary);

  Table results({Align::Left, Align::Left});
  const Cycles& cycles = measured.cycles;
  const std::optional<Shape> shape = bench.output_shape();
  results.add_row(
      {"samples", fmt::format("{} in, {} out{}, checksum {}", measured.samples_in, measured.samples_out,
                              shape ? fmt::format(" ({}x{})", shape->rows, shape->columns) : "", measured.checksum)});
  results.add_row({"cycles", fmt::format("{} (latency {}, source idle {}, stalled {})", cycles.total, cycles.latency,
                                         cycles.idle, cycles.stalled)});
  if (measured.platform && measured.platform->is_estimate) results.add_row({"", kEstimatedCycles});
  if (measured.accuracy) add_accuracy(results, *measured.accuracy);
  if (measured.platform) add_platform(results, job.platform, *measured.platform);
  constexpr std::array<const char*, 3> kEngines{"SystemC", "the fast engine", "the TLM platform"};
  results.add_row({"simulated in",
                   fmt::format("{:.3f} s by {}", measured.seconds, kEngines.at(static_cast<size_t>(measured.engine)))});
  return design.to_string() + "\n" + stage_table(summary, &measured) + width_table(summary.widths) +
         response_table(summary.response) + cost_section(job, summary) + "\n" + results.to_string();
}

std::string describe_formats(const Netlist& netlist) {
  const std::string bias =
      netlist.channels && netlist.channels->word.bias ? ", bias " + to_string(*netlist.channels->word.bias) : "";
  return "samples " + to_string(netlist.design.input) + ", weights " + to_string(netlist.design.weight) + bias +
         ", outputs " + to_string(netlist.output_format);
}

std::string describe_export(const std::string& folder, const verilog::Hardware& hardware, const std::string& formats,
                            const WrittenFolder& written) {
  Table summary({Align::Left, Align::Left});
  summary.add_row({"design", hardware.description});
  summary.add_row({"formats", formats});
  summary.add_row(
      {"top module", hardware.name + (hardware.circuit.is_loadable() ? "" : ", with the weights baked in")});
  summary.add_row({"folder", folder});
  const auto fills_a_memory = [](const std::string& path) {
    return detail::starts_with(path, "rtl/") && path.back() != 'v';
  };
  const auto is_a_unit = [prefix = "rtl/" + hardware.name + "_u"](const std::string& path) {
    return detail::starts_with(path, prefix) && path.back() == 'v';
  };
  for (const std::string& path : written.paths) {
    if (!fills_a_memory(path) && !is_a_unit(path)) summary.add_row({"", "  " + path});
  }
  const auto units = std::count_if(written.paths.begin(), written.paths.end(), is_a_unit);
  if (units > 0) summary.add_row({"", fmt::format("  rtl/{}_u*.v ({})", hardware.name, counted(units, "file"))});
  if (const auto count = std::count_if(written.paths.begin(), written.paths.end(), fills_a_memory); count > 0)
    summary.add_row({"", fmt::format("  rtl/{}_*.mem ({})", hardware.name, counted(count, "file"))});
  summary.add_row(
      {"check it with", "make -C " + shell_word(folder, "_-./") + (units > 0 ? " test SIM=verilator" : " test")});

  Table trials({Align::Left, Align::Right, Align::Right});
  trials.add_row({"test vectors", "cycles", "outputs"});
  for (const RecordedTrial& trial : written.recording.trials)
    trials.add_row({trial.title, std::to_string(trial.cycles), std::to_string(trial.outputs)});
  return summary.to_string() + "\n" + trials.to_string();
}

}  // namespace minfilt::workbench
