#include "tb/synthesis/yosys.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include "models/cost/memories.h"
#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "models/verilog/verilog.h"
#include "tb/io/input_file.h"
#include "tb/synthesis/timing_tools.h"
#include "tb/synthesis/tool_text.h"

namespace minfilt::tb {
namespace {

struct Flow {
  std::string_view name;
  std::string_view script;
  std::string_view fallback = {};  ///< The script to run if Yosys fails an assertion of its own.
  const char* chip = nullptr;      ///< This and `package` are for nextpnr.
  const char* package = nullptr;

  bool is_for_an_asic() const { return name == "cmos" || name == "liberty"; }
};

/// Yosys 0.23 fails to pack registers into some blocks whose low outputs are unread. This maps the multipliers alone.
constexpr std::string_view kIce40Unpacked =
    "synth_ice40 -run :coarse; opt; wreduce; techmap -map +/mul2dsp.v -map +/ice40/dsp_map.v -D DSP_A_MAXWIDTH=16 "
    "-D DSP_B_MAXWIDTH=16 -D DSP_A_MINWIDTH=2 -D DSP_B_MINWIDTH=2 -D DSP_Y_MINWIDTH=11 -D DSP_NAME=$__MUL16X16; "
    "chtype -set $mul t:$__soft_mul; synth_ice40 -run coarse:";

// Without -nosrl, Yosys 0.23 makes shift-register LUTs that have lost their enable, and so are wrong under stalls.
// The flows for ASICs leave SRAMs as they are. Unless ABC buffers the fan-out, one gate of a library can take 10 ns.
constexpr std::array<Flow, 8> kFlows{{
    {"cmos", "{synth}; async2sync; dfflegalize -cell $_DFF_P_ x; abc -g cmos2; opt_clean"},
    {"liberty",
     "{synth}; dfflibmap -liberty {cells}; {count}abc -liberty {cells} -script "
     "+strash;dch;map;topo;buffer,-p;upsize;dnsize; opt_clean"},
    {"xc7", "synth_xilinx -family xc7 -flatten -nosrl -noiopad"},
    {"xcup", "synth_xilinx -family xcup -flatten -nosrl -noiopad"},
    {"cyclone5", "synth_intel_alm -family cyclonev -noiopad"},
    {"ecp5", "synth_ecp5"},
    {"ice40", "synth_ice40 -dsp", kIce40Unpacked, "up5k", "sg48"},
    {"ice40hx", "synth_ice40", {}, "hx8k", "ct256"},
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

/// Reads the statistics line by line, since the JSON of some versions of Yosys is not well formed.
cost::Usage usage_in(std::string_view statistics, const cost::Device& device) {
  std::array<double, 5> counts{};
  for (std::string_view line : detail::split(text_after(statistics, "\"num_cells_by_type\"", '}'), '\n')) {
    if (!detail::skip_prefix(line, "\"")) continue;
    const auto cell = std::find_if(kCells.begin(), kCells.end(),
                                   [line](const Cell& each) { return detail::starts_with(line, each.prefix); });
    if (cell != kCells.end())
      counts.at(static_cast<size_t>(cell->kind)) += cell->weight * number_after(line, "\":").value_or(0);
  }
  auto [logic, registers, blocks, logic_as_memory, block_memories] = counts;
  if (const std::optional<double> transistors = number_after(statistics, "\"estimated_num_transistors\""))
    logic = *transistors - registers * kFlipFlopTransistors;
  const double dsp = std::ceil(blocks - 1e-6);
  const double area = logic + logic_as_memory + registers * device.storage.register_area + dsp * device.dsp.area +
                      block_memories * device.storage.block_area;
  return {std::llround(dsp), std::llround(logic), std::llround(registers), std::llround(area),
          std::llround(block_memories)};
}

/// Reads the two reports on a library's cells: that of the flip-flops alone, and then that of all.
cost::Usage usage_of_a_library(std::string_view output) {
  const std::string_view all = output.substr(std::min(output.rfind("Chip area for"), output.size()));
  const double area = number_after(all, "': ").value_or(0);
  const double registers = number_after(text_after(output, "Chip area for", '\n'), "': ").value_or(0);
  return {0, std::llround(area - registers), std::llround(number_after(output, "Number of cells:").value_or(0)),
          std::llround(area), 0};
}

const Flow& flow_for(const Job& job) {
  const cost::Device& device = *job.device;
  if (!job.liberty.empty() && device.is_fpga())
    throw Error("--liberty: a cell library is for an ASIC, and " + device.name +
                " is an FPGA; take --device osu018 or asic");
  for (const Flow& flow : kFlows) {
    if (flow.name == (job.liberty.empty() ? device.synthesis : "liberty")) return flow;
  }
  throw Error(
      fmt::format("--synthesize: Yosys has no flow for the device {}; take one that names {} as its `synthesis`",
                  device.name, detail::list_choices(synthesis_flows())));
}

/// The tools get a copy, so that no path of a user's becomes a part of their commands.
std::string library_text(const Job& job) {
  constexpr size_t kLargestLibrary = size_t{1} << 30;
  const std::string& path = job.liberty.empty() ? job.device->liberty : job.liberty;
  if (std::error_code ignored; job.liberty.empty() && !std::filesystem::exists(path, ignored)) {
    throw Error(
        fmt::format("--synthesize: the cell library of {} is not at {}; give --liberty FILE, or install it (Debian has "
                    "osu018 as qflow-tech-osu018)",
                    job.device->name, detail::quote(path)));
  }
  InputFile file(path);
  std::string text;
  std::string block(size_t{1} << 20, 0);
  for (size_t count = 0;
       text.size() <= kLargestLibrary && (count = file.read(text.size(), block.data(), block.size())) > 0;)
    text.append(block, 0, count);
  if (text.size() > kLargestLibrary || text.find("library") == std::string::npos ||
      text.find("cell") == std::string::npos)
    throw Error(file.name() +
                ": this is no Liberty file of up to 1 GiB; give --liberty the .lib file of your standard cells");
  return text;
}

/// Returns Yosys's generic synthesis, short of the memories that are SRAMs, and adds their area.
std::string generic_synthesis(const circuit::Circuit& circuit, const cost::Device& device, double& sram_area) {
  std::string srams;
  for (const circuit::Signal& signal : circuit.signals) {
    if (!signal.is_live || signal.op != circuit::Op::Memory) continue;
    const cost::MemoryMapping mapping = cost::map_memory(circuit.memory_of(signal), circuit.word_bits(signal), device);
    if (!mapping.is_macro) continue;
    srams += " c:*." + signal.name + " %d";
    sram_area += static_cast<double>(circuit.copies_of(signal)) * mapping.area;
  }
  if (srams.empty()) return "synth -flatten";
  return "synth -flatten -run :fine; opt -fast -full; memory_map t:$mem_v2" + srams +
         "; opt -full; techmap; opt -fast; abc -fast; opt -fast";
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

void check_synthesis(int64_t logic_cells, const cost::Cost& estimate, const Job& job) {
  // On an ASIC, a memory that is no SRAM becomes flip-flops.
  if (flow_for(job).is_for_an_asic()) logic_cells += std::llround(estimate.parts[cost::Part::MemoryBit]);
  find_yosys();
  if (logic_cells <= kMaxSynthesisBitCells) return;
  throw Error(fmt::format(
      "--synthesize: the design has {} bit cells, and the limit is {}; export its Verilog, and run Yosys on that",
      logic_cells, kMaxSynthesisBitCells));
}

Synthesis synthesize(const circuit::Circuit& circuit, const Job& job, std::vector<circuit::MemoryContents> contents) {
  const cost::Device& device = *job.device;
  const Flow& flow = flow_for(job);
  const bool has_a_library = flow.name == "liberty";
  const SharedFile library(has_a_library ? library_text(job) : "");
  const SharedFile harness(flow.chip != nullptr ? harness_for(circuit) : "");
  const SharedFile netlist;
  double sram_area = 0;
  const std::string generic = flow.is_for_an_asic() ? generic_synthesis(circuit, device, sram_area) : "";
  const auto spelled = [&](std::string_view script, const std::string& cells, const std::string& count = "") {
    return fmt::format(fmt::runtime(script), fmt::arg("synth", generic), fmt::arg("cells", cells),
                       fmt::arg("count", count));
  };

  std::string reports = "tee -a /dev/stdout stat -json";
  if (flow.name == "cmos") reports += " -tech cmos; tee -a /dev/stdout ltp -noff";
  if (flow.name == "xc7") reports += "; " + yosys_sta_commands();
  if (flow.chip != nullptr) reports += "; " + nextpnr_commands(harness, netlist);
  const std::string area = "tee -a /dev/stdout stat -liberty " + library.path();
  if (has_a_library) reports += "; " + area + "; " + opensta_commands(netlist);
  const std::string flip_flops = area + " t:* t:$* %d; ";  // They are the first of the library's cells to be mapped.
  std::string rtl;
  const verilog::Hardware hardware{circuit, verilog::kDefaultName, "", std::move(contents)};
  for (const verilog::File& file : verilog::rtl_files(hardware)) rtl += file.text;
  std::optional<WorkingFolder> folder;
  for (const verilog::File& file : verilog::memory_files(hardware))
    (folder ? *folder : folder.emplace()).add(std::filesystem::path(file.path).filename(), file.text);
  const std::string yosys = find_yosys();
  std::string_view script = flow.script;
  const auto run = [&] {
    return run_child(
        yosys,
        {"-qq", "-p",
         fmt::format("read_verilog /dev/stdin; {}; {}", spelled(script, library.path(), flip_flops), reports)},
        rtl, std::nullopt, folder ? folder->path() : ".");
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
                            message.empty() ? "" : ":", message, spelled(flow.script, "CELLS.lib")));
  }

  Synthesis synthesis{has_a_library ? usage_of_a_library(result.output) : usage_in(result.output, device),
                      std::nullopt,
                      fmt::format("Yosys {}", text_after(result.output, "\"Yosys ", ' ')),
                      spelled(script, "CELLS.lib"),
                      has_a_library ? kSquareMicrometres : device.logic_unit,
                      {}};
  // The device prices an SRAM for its own cells only.
  if (job.liberty.empty()) synthesis.usage.area += std::llround(sram_area);
  if (const std::optional<double> depth = number_after(result.output, "(length="))
    synthesis.logic_depth = static_cast<int>(*depth);
  if (flow.name == "xc7") synthesis.timing = read_yosys_sta(result.output);
  if (flow.chip != nullptr) synthesis.timing = run_nextpnr(netlist, flow.chip, flow.package, synthesis.usage.dsp > 0);
  if (has_a_library) {
    const cost::Arcs delays = job.liberty.empty() && device.timing ? device.timing->delays : cost::Arcs{};
    synthesis.timing = run_opensta(netlist, library, delays[cost::Arc::MemoryRead] + delays[cost::Arc::Register]);
  }
  return synthesis;
}

}  // namespace minfilt::tb
