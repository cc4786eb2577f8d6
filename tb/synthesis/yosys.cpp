#include "tb/synthesis/yosys.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "models/verilog/verilog.h"
#include "tb/synthesis/child_process.h"

namespace minfilt::tb {
namespace {

struct Flow {
  std::string_view name;
  std::string_view script;
  std::string_view fallback = {};  ///< The script to run if Yosys fails an assertion of its own.
};

/// Yosys 0.23 fails to pack registers into some blocks whose low outputs are unread. This maps the multipliers alone.
constexpr std::string_view kIce40Unpacked =
    "synth_ice40 -run :coarse; opt; wreduce; techmap -map +/mul2dsp.v -map +/ice40/dsp_map.v -D DSP_A_MAXWIDTH=16 "
    "-D DSP_B_MAXWIDTH=16 -D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2 -D DSP_Y_MINWIDTH=11 -D DSP_NAME=$__MUL16X16; "
    "chtype -set $mul t:$__soft_mul; synth_ice40 -run coarse:";

// Without -nosrl, Yosys 0.23 makes shift-register LUTs that have lost their enable, and so are wrong under stalls.
constexpr std::array<Flow, 6> kFlows{{
    {"cmos", "synth -flatten; async2sync; dfflegalize -cell $_DFF_P_ x; abc -g cmos2; opt_clean"},
    {"xc7", "synth_xilinx -family xc7 -flatten -nosrl -noiopad"},
    {"xcup", "synth_xilinx -family xcup -flatten -nosrl -noiopad"},
    {"cyclone5", "synth_intel_alm -family cyclonev -noiopad"},
    {"ecp5", "synth_ecp5"},
    {"ice40", "synth_ice40 -dsp", kIce40Unpacked},
}};

enum class CellKind { Logic, Register, Dsp, LogicAsMemory, BlockMemory };

/// A cell's type is matched by its start, and the first match holds. Carry chains and wide multiplexers come free.
struct Cell {
  std::string_view prefix;
  CellKind kind;
  double weight;
};

constexpr std::array<Cell, 33> kCells{{
    {"$_DFF_P_", CellKind::Register, 1},
    {"LUT", CellKind::Logic, 1},
    {"INV", CellKind::Logic, 1},
    {"FD", CellKind::Register, 1},
    {"DSP48", CellKind::Dsp, 1},
    {"RAMB18", CellKind::BlockMemory, 1},
    {"RAMB36", CellKind::BlockMemory, 2},
    {"RAM32M16", CellKind::LogicAsMemory, 8},
    {"RAM32X16", CellKind::LogicAsMemory, 8},
    {"RAM64M8", CellKind::LogicAsMemory, 8},
    {"RAM64X8", CellKind::LogicAsMemory, 8},
    {"RAM32X1", CellKind::LogicAsMemory, 2},
    {"RAM64X1", CellKind::LogicAsMemory, 2},
    {"RAM", CellKind::LogicAsMemory, 4},
    {"CCU2C", CellKind::Logic, 2},
    {"TRELLIS_FF", CellKind::Register, 1},
    {"MULT18X18", CellKind::Dsp, 1},
    {"TRELLIS_DPR16X4", CellKind::LogicAsMemory, 6},
    {"DP16KD", CellKind::BlockMemory, 1},
    {"PDPW16KD", CellKind::BlockMemory, 1},
    {"SB_LUT4", CellKind::Logic, 1},
    {"SB_DFF", CellKind::Register, 1},
    {"SB_MAC16", CellKind::Dsp, 1},
    {"SB_RAM40", CellKind::BlockMemory, 1},
    {"MISTRAL_ALUT6", CellKind::Logic, 1},
    {"MISTRAL_ALUT", CellKind::Logic, 0.5},
    {"MISTRAL_NOT", CellKind::Logic, 0.5},
    {"MISTRAL_FF", CellKind::Register, 1},
    {"MISTRAL_MUL27", CellKind::Dsp, 1},
    {"MISTRAL_MUL18", CellKind::Dsp, 0.5},
    {"MISTRAL_MUL9", CellKind::Dsp, 1.0 / 3},
    {"MISTRAL_MLAB", CellKind::LogicAsMemory, 0.5},
    {"MISTRAL_M10K", CellKind::BlockMemory, 1},
}};

/// `stat -tech cmos` counts this many transistors for a flip-flop.
constexpr int kFlipFlopTransistors = 16;

/// Returns the number that follows `label`.
std::optional<int64_t> number_after(std::string_view text, std::string_view label) {
  const size_t place = text.find(label);
  if (place == std::string_view::npos) return std::nullopt;
  text.remove_prefix(std::min(text.find_first_of("0123456789", place + label.size()), text.size()));
  return detail::to_integer<int64_t>(text.substr(0, text.find_first_not_of("0123456789")));
}

/// Returns the text from the end of `label` up to `end`.
std::string_view text_after(std::string_view text, std::string_view label, char end) {
  const size_t place = text.find(label);
  if (place == std::string_view::npos) return {};
  text.remove_prefix(place + label.size());
  return text.substr(0, text.find(end));
}

/// Reads the statistics line by line, since the JSON of some versions of Yosys is not well formed.
cost::Usage usage_in(std::string_view statistics, const cost::Device& device) {
  std::array<double, 5> counts{};
  for (std::string_view line : detail::split(text_after(statistics, "\"num_cells_by_type\"", '}'), '\n')) {
    if (!detail::skip_prefix(line, "\"")) continue;
    const auto cell = std::find_if(kCells.begin(), kCells.end(),
                                   [line](const Cell& each) { return detail::starts_with(line, each.prefix); });
    if (cell != kCells.end())
      counts.at(static_cast<size_t>(cell->kind)) +=
          cell->weight * static_cast<double>(number_after(line, "\":").value_or(0));
  }
  auto [logic, registers, blocks, logic_as_memory, block_memories] = counts;
  if (const std::optional<int64_t> transistors = number_after(statistics, "\"estimated_num_transistors\""))
    logic = static_cast<double>(*transistors) - registers * kFlipFlopTransistors;
  const double dsp = std::ceil(blocks - 1e-6);
  const double area = logic + logic_as_memory + registers * device.storage.register_area + dsp * device.dsp.area +
                      block_memories * device.storage.block_area;
  return {std::llround(dsp), std::llround(logic), std::llround(registers), std::llround(area),
          std::llround(block_memories)};
}

const Flow& flow_for(const cost::Device& device) {
  for (const Flow& flow : kFlows) {
    if (flow.name == device.synthesis) return flow;
  }
  throw Error(
      fmt::format("--synthesize: Yosys has no flow for the device {}; take one that names {} as its `synthesis`",
                  device.name, detail::list_choices(synthesis_flows())));
}

std::string find_yosys() {
  if (const std::optional<std::string> path = find_program("yosys")) return *path;
  throw Error("--synthesize needs Yosys, and no `yosys` is on the PATH; install it (Debian: apt install yosys)");
}

}  // namespace

std::vector<std::string> synthesis_flows() {
  std::vector<std::string> names;
  names.reserve(kFlows.size());
  for (const Flow& flow : kFlows) names.emplace_back(flow.name);
  return names;
}

void check_synthesis(int64_t logic_cells, int64_t memory_bits, const cost::Device& device) {
  const int64_t cells = logic_cells + (flow_for(device).name == "cmos" ? memory_bits : 0);
  find_yosys();
  if (cells <= kMaxSynthesisBitCells) return;
  throw Error(fmt::format(
      "--synthesize: the design has {} bit cells, and the limit is {}; export its Verilog, and run Yosys on that",
      cells, kMaxSynthesisBitCells));
}

Synthesis synthesize(const circuit::Circuit& circuit, const cost::Device& device) {
  const Flow& flow = flow_for(device);
  const bool counts_gates = flow.name == "cmos";
  const std::string yosys = find_yosys();
  std::string rtl;
  for (const verilog::File& file : verilog::rtl_files({circuit})) rtl += file.text;
  std::string script(flow.script);
  const auto run = [&] {
    const char* const gates = counts_gates ? " -tech cmos; tee -a /dev/stdout ltp -noff" : "";
    return run_child(
        yosys,
        {"-qq", "-p", fmt::format("read_verilog /dev/stdin; {}; tee -a /dev/stdout stat -json{}", script, gates)}, rtl);
  };
  ChildResult result = run();
  if (!flow.fallback.empty() && result.output.find("ERROR: Assert") != std::string::npos) {
    script = flow.fallback;
    result = run();
  }
  if (!result.failure.empty() || result.output.find("\"num_cells_by_type\"") == std::string::npos) {
    const std::string_view message = text_after(result.output, "ERROR:", '\n');
    throw Error(fmt::format("--synthesize: {} {}{}{}; export the Verilog, and try `{}` on it", yosys,
                            result.failure.empty() ? "printed no statistics" : "ended with " + result.failure,
                            message.empty() ? "" : ":", message, flow.script));
  }
  Synthesis synthesis{usage_in(result.output, device), std::nullopt,
                      fmt::format("Yosys {}", text_after(result.output, "\"Yosys ", ' ')), script};
  if (const std::optional<int64_t> depth = number_after(result.output, "(length="))
    synthesis.logic_depth = static_cast<int>(*depth);
  return synthesis;
}

}  // namespace minfilt::tb
