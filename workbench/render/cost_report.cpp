#include "workbench/render/cost_report.h"

#include <fmt/format.h>

#include "models/cost/cliff.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

std::string describe_usage(const cost::Usage& usage, const cost::Device& device, bool with_logic) {
  return "takes " + counted(usage.dsp, "block") +
         (with_logic ? fmt::format(" and {} {}", usage.logic, device.logic_unit) : "");
}

std::string describe_remedy(const cost::Remedy& remedy, const Design& design, const cost::Device& device,
                            bool with_logic) {
  std::string options;
  for (const auto& [stage, format] : remedy.changes) {
    const bool is_a_factor = stage == Stage::Preadd || stage == Stage::Coeff;
    options +=
        fmt::format("--{}-format {}", to_string(stage),
                    is_a_factor && design.scaling.by_multiplier ? std::to_string(format.width) : to_string(format));
    if (is_a_factor) {
      const FormatSpec& spec = design.spec(stage);
      if (spec.rounding) options += ":" + to_string(*spec.rounding);
      if (spec.overflow) options += ":" + to_string(*spec.overflow);
    }
    options += ' ';
  }
  return options + describe_usage(remedy.usage, device, with_logic);
}

}  // namespace

std::string cost_table(const Costing& costing) {
  const cost::Device& device = *costing.device;
  const cost::Cost& cost = costing.estimate;
  const std::optional<Synthesis>& synthesis = costing.synthesis;
  Table table({Align::Left, Align::Right, synthesis ? Align::Right : Align::Left, Align::Left});
  const auto add = [&](const std::string& title, const std::string& estimate, const std::string& synthesized,
                       const std::string& note) {
    table.add_row(synthesis ? std::vector{title, estimate, synthesized, note} : std::vector{title, estimate, note});
  };
  const auto add_usage = [&](const char* title, int64_t cost::Usage::*figure, const std::string& note) {
    add(title, std::to_string(cost.usage.*figure), synthesis ? std::to_string(synthesis->usage.*figure) : "", note);
  };
  const std::string other_unit =
      synthesis && synthesis->unit != device.logic_unit ? "; Yosys's figure is in " + synthesis->unit : "";
  const bool has_blocks = !device.dsp.modes.empty();
  add("cost on " + device.name, "estimate", synthesis ? synthesis->tool : "", "");
  add_usage("DSP blocks", &cost::Usage::dsp,
            cost.absorbed_adders + cost.absorbed_register_bits == 0
                ? ""
                : fmt::format("they absorb {} and {}", counted(cost.absorbed_adders, "adder"),
                              counted(cost.absorbed_register_bits, "register bit")));
  if (cost.dot_products > 0)
    add("  dot products", std::to_string(cost.dot_products), "",
        "of those blocks; unchecked: no tool here maps this mode");
  add_usage("logic", &cost::Usage::logic, device.logic_unit + other_unit);
  add_usage("register bits", &cost::Usage::register_bits,
            std::string("with the stream control") + (has_blocks ? ", outside the DSP blocks" : ""));
  add("memory bits", std::to_string(cost.memory_bits), "", "");
  if (cost.memory_bits > 0 && device.storage.block_bits > 0)
    add_usage("block RAMs", &cost::Usage::block_rams,
              fmt::format("of {} bits; small memories go into logic", device.storage.block_bits));
  if (cost.memory_bits > 0 && !device.is_fpga())
    add("memory area", std::to_string(cost.memory_area), "",
        device.logic_unit + (device.storage.sram ? "; large memories are SRAMs" : ""));
  add_usage("area", &cost::Usage::area, device.area_unit() + ", for all of the above" + other_unit);
  add("energy per output", fmt::format("{:.{}f}", cost.energy_per_output, cost.energy_per_output < 10 ? 2 : 1), "",
      "pJ; rough, and checked against nothing");
  add("logic depth", std::to_string(cost.logic_depth),
      synthesis && synthesis->logic_depth ? std::to_string(*synthesis->logic_depth) : "",
      device.depth_unit + (cost.deepest_wire.empty() ? "" : ", up to " + cost.deepest_wire));
  const ToolTiming timed = synthesis ? synthesis->timing : ToolTiming{};
  if (!cost.critical_path && timed.tool.empty()) return table.to_string();
  const auto rate = [](std::optional<double> megahertz) {
    return megahertz ? fmt::format("{:.1f}", *megahertz) : "none";
  };
  add("clock rate", rate(cost.critical_path ? std::optional(cost.critical_path->megahertz()) : std::nullopt),
      timed.tool.empty() ? "" : rate(timed.megahertz),
      "MHz" + (timed.tool.empty() ? "" : "; " + timed.tool + ": " + printable(timed.note)));
  return table.to_string() +
         (cost.critical_path ? "critical path: " + describe_path(cost.critical_path->wires) + '\n' : "");
}

void warn_of_timing(const Record& record, Warnings& warnings) {
  constexpr double kRounding = 0.01;
  const double clock = record.number("design.clock_mhz");
  const double margin = record.number("cost.clock_margin");
  const bool keeps_margin = record.number("cost.fmax_mhz") + kRounding >= clock * (1 + margin);
  if (!record.has("synthesis.fmax_mhz")) {
    if (!keeps_margin) {
      warnings.add(
          fmt::format("an estimated rate is less than {:g}% above --clock, so the chip may miss it; check with "
                      "--synthesize or your own tools",
                      100 * margin));
    }
  } else if (record.number("synthesis.fmax_mhz") < clock) {
    warnings.add(fmt::format(
        "{} finds {:.1f} MHz{}, which misses --clock; {}", record.text("synthesis.timing_tool"),
        record.number("synthesis.fmax_mhz"),
        record.has("name") ? " for the layer " + detail::quote(record.text("name")) : "",
        keeps_margin ? fmt::format("ask for a faster clock than you need, such as --clock {:.0f}MHz",
                                   std::ceil(clock * (1 + kRounding) * clock / record.number("synthesis.fmax_mhz")))
                     : "more registers would not help, so take a smaller design or a faster device"));
  }
}

void warn_of_aliasing(const std::optional<Response>& response, Warnings& warnings) {
  if (!response || !response->aliasing_db || *response->aliasing_db >= response->mask.attenuation_db.value_or(0))
    return;
  warnings.add(
      fmt::format("the lanes' filters differ, so a tone of the pass band gives aliases only {:.1f} dB down, above the "
                  "stop band; give "
                  "--coeff-format more bits, or round the weights instead",
                  *response->aliasing_db));
}

std::string remedy_for_mask(const Job& job, const Testbench& bench, const std::string& more_bits) {
  const Response best = tb::response_as_read(bench.netlist(), bench.weights(), job.mask);
  if (best.meets_mask()) return more_bits;
  return "unrounded, your weights have " + describe_response(best.ripple_db, best.attenuation_db) +
         ", so ease the mask or design other weights";
}

void warn_of_a_cliff(const Job& job, const Testbench& bench, Warnings& warnings) {
  const cost::Device& device = *job.device;
  if (job.implementation.packs || bench.netlist().hardware().fold || bench.netlist().hardware().second_pass > 0 ||
      !job.implementation.may_use_blocks())
    return;
  // A clock and a form change the logic, but not the multipliers.
  const Design& design = bench.netlist().design;
  const bool is_as_priced = !bench.netlist().built;
  const std::optional<cost::Cliff> cliff =
      cost::find_cliff(is_as_priced ? bench.netlist() : build_netlist(design), device, bench.weights().codes);
  if (!cliff) return;
  const cost::DspMode& block = device.dsp.modes.front();
  std::string text = fmt::format(
      "DSP cliff on {}: {} just too wide; {} x {} bits take {:.3g} of its {} x {} blocks{}, and the design {}",
      device.name, cliff->multipliers == 1 ? "1 multiplier is" : fmt::format("{} multipliers are", cliff->multipliers),
      cliff->widest.data_bits, cliff->widest.coefficient_bits, cliff->tiling.blocks, block.a_bits, block.b_bits,
      cliff->tiling.soft_pieces > 0 ? " and logic besides" : "",
      describe_usage(bench.summary().costing.estimate.usage, device, is_as_priced));
  if (cliff->by_rounding)
    text += fmt::format("; {}, but drops low bits of the factors",
                        describe_remedy(*cliff->by_rounding, design, device, is_as_priced));
  if (cliff->by_narrowing)
    text +=
        fmt::format("; {}, from narrower words", describe_remedy(*cliff->by_narrowing, design, device, is_as_priced));
  warnings.add(text);
}

}  // namespace minfilt::workbench
