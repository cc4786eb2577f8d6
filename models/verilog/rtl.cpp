#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

using circuit::ModuleId;
using circuit::Op;
using circuit::Signal;
using circuit::SignalId;

std::string module_name(const Hardware& hardware, ModuleId module) {
  return module == 0 ? hardware.name : hardware.name + "_" + hardware.circuit.modules[module].name;
}

/// What each module holds, and what it needs from its parent.
struct Outline {
  std::vector<SignalId> signals;
  std::vector<SignalId> inputs;
  std::vector<SignalId> outputs;  ///< These are the parent's signals.
  bool has_clock = false;
  bool reads_files = false;
};

std::vector<Outline> outlines_of(const Hardware& hardware) {
  const circuit::Circuit& circuit = hardware.circuit;
  std::vector<Outline> outlines(circuit.modules.size());
  for (SignalId id = 0; id < static_cast<SignalId>(circuit.signals.size()); ++id) {
    const Signal& signal = circuit[id];
    if (!signal.is_live) continue;
    Outline& own = outlines[signal.module];
    own.signals.push_back(id);
    if (signal.op == Op::FromParent) own.inputs.push_back(id);
    if (signal.op == Op::FromChild) outlines[circuit[signal.operand(0)].module].outputs.push_back(id);
    own.has_clock |= signal.op == Op::Register || signal.op == Op::Memory;
  }
  for (const circuit::MemoryContents& contents : hardware.contents)
    outlines[circuit[contents.memory].module].reads_files = true;
  for (size_t module = outlines.size(); module-- > 1;) {
    Outline& parent = outlines[circuit.modules[module].parent];
    parent.has_clock |= outlines[module].has_clock;
    parent.reads_files |= outlines[module].reads_files;
  }
  return outlines;
}

class ModuleWriter {
 public:
  ModuleWriter(const Hardware& hardware, const std::vector<Outline>& outlines, ModuleId module)
      : hardware_(hardware),
        circuit_(hardware.circuit),
        outlines_(outlines),
        id_(module),
        module_(circuit_.modules[module]),
        clock_(module == 0 ? "aclk" : "clock") {}

  std::string text() && {
    add_ports();
    auto heading = module_.headings.begin();
    for (const SignalId id : outlines_[id_].signals) {
      const Signal& signal = circuit_[id];
      if (signal.name.empty() || signal.op == Op::Port || signal.op == Op::FromParent || signal.op == Op::FromChild)
        continue;
      const bool has_heading = heading != module_.headings.end() && heading->first <= id;
      if (has_heading || signal.op != Op::Register) add_updates(id, heading);
      add_headings(id, heading);
      add_signal(id);
    }
    add_updates(static_cast<SignalId>(circuit_.signals.size()), heading);
    for (ModuleId child = 1; child < static_cast<ModuleId>(outlines_.size()); ++child) {
      if (circuit_.modules[child].parent == id_) add_instances(child);
    }
    return text_.finish(module_name(hardware_, id_), id_ == 0 ? top_comment() : module_.comment);
  }

 private:
  using Heading = std::map<SignalId, std::string>::const_iterator;

  std::string top_comment() const {
    // A user's text must not start a comment, because tools obey those that start with verilator or synopsys.
    std::string text = hardware_.description.empty() ? "" : "Design: " + hardware_.description + "\n\n";
    const auto describe = [this](const char* name, SignalId data) {
      const Signal& lanes = circuit_[data];
      return fmt::format("{:14}{} x {}, each in {} bits; lane 0 is in the low bits\n", name, lanes.lanes,
                         to_string(lanes.format), 8 * circuit::lane_bytes(lanes.format));
    };
    text +=
        "Give Yosys's synth_xilinx the option -nosrl: its version 0.23 drops the enable of shift registers.\n"
        "It also packs a few adders into DSP blocks wrongly, so run the testbench on its netlist too.\n\n";
    text += "aresetn       synchronous, active low; drops the data in flight and keeps the coefficients\n";
    text += describe("s_axis", circuit_.in.data) + describe("m_axis", circuit_.out.data);
    if (circuit_.is_loadable()) {
      text += fmt::format("s_axis_coeff  the {} words of {}, one a beat; {}\n", circuit_.coefficient_beats,
                          kCoefficientsPath,
                          hardware_.contents.empty() ? "load them before the first sample" : "or tie its tvalid low");
    }
    if (!hardware_.contents.empty()) {
      text += "FILES         starts the paths of the .mem files beside this one, which fill the coefficient memories";
      text += circuit_.is_loadable() ? ";\n              define NO_MEM_FILES to do without them\n" : "\n";
    }
    return text + "\n" + module_.comment;
  }

  static ModuleText::Vector vector_of(const Signal& signal) {
    const bool is_number =
        signal.lanes == 1 && (signal.node != nullptr || signal.format.width > 1 || signal.format.is_signed);
    return {static_cast<int>(signal.bits()), is_number && signal.format.is_signed, signal.bits() == 1 && !is_number};
  }

  bool is_data_port(SignalId id) const {
    return id == circuit_.in.data || id == circuit_.out.data || id == circuit_.coefficients.data;
  }

  void add_ports() {
    if (outlines_[id_].reads_files)
      text_.parameter("FILES", fmt::format("\"./{}\"", memory_file_prefix(hardware_, id_, 0)));
    if (outlines_[id_].has_clock) text_.clock_input(clock_);
    for (const SignalId id : id_ == 0 ? circuit_.ports() : outlines_[id_].inputs) {
      const Signal& signal = circuit_[id];
      ModuleText::Vector vector = vector_of(signal);
      if (is_data_port(id)) vector = {signal.lanes * 8 * circuit::lane_bytes(signal.format)};
      if (id == circuit_.in.keep || id == circuit_.out.keep) vector.is_flag = false;
      if (signal.op == Op::Port || signal.op == Op::FromParent) {
        text_.input(signal.name, vector);
      } else {
        text_.output(signal.name, vector, "wire");
      }
    }
    for (const SignalId id : outlines_[id_].outputs) {
      const Signal& signal = circuit_[circuit_[id].operand(0)];
      text_.output(signal.name, vector_of(signal), signal.op == Op::Register ? "reg" : "wire");
    }
    ModuleId child = 0;
    std::multimap<ModuleId, const Signal*> by_child;
    for (const SignalId id : outlines_[id_].signals) {
      if (circuit_[id].op == Op::FromChild) by_child.emplace(circuit_[circuit_[id].operand(0)].module, &circuit_[id]);
    }
    for (const auto& [module, signal] : by_child) {
      if (std::exchange(child, module) != module) text_.section("From " + module_name(hardware_, module) + ", below");
      text_.wire(signal->name, vector_of(*signal), "");
    }
    if (!by_child.empty()) text_.section("");
  }

  /// Of the headings that have been passed, only the last has anything under it.
  void add_headings(SignalId position, Heading& next) {
    for (; next != module_.headings.end() && next->first <= position; ++next) text_.section(next->second);
  }

  void declare_register(SignalId id) {
    const Signal& signal = circuit_[id];
    const bool has_note = signal.node != nullptr && signal.node->kind == NodeKind::Coefficient;
    if (declared_.insert(id).second)
      text_.reg(signal.name, vector_of(signal), has_note ? to_string(signal.format) : "");
  }

  void add_signal(SignalId id) {
    const Signal& signal = circuit_[id];
    if (signal.op == Op::Register) {
      declare_register(id);
      waiting_.emplace(signal.driven_at, id);
    } else if (signal.op == Op::Operator) {
      add_operator(text_, circuit_, signal, functions_);
    } else if (signal.op == Op::Memory) {
      add_memory(id);
    } else if (signal.op == Op::Read) {
      add_read(id);
    } else if (id == circuit_.out.data) {
      add_output_lanes(signal);
    } else if (signal.node != nullptr && signal.node->code) {
      const Int128 code = *signal.node->code;
      text_.constant(signal.name, signal.format, code,
                     fmt::format("{} as {}", to_decimal(code, signal.format), to_string(signal.format)));
    } else {
      if (signal.op == Op::Table) add_table(signal);
      text_.wire(signal.name, vector_of(signal), spell_.definition(id),
                 signal.node != nullptr ? to_string(signal.format) : "");
    }
  }

  /// Adds the clocked statements of the registers that have all their operands. Those with the same conditions share a
  /// block.
  void add_updates(SignalId position, Heading& heading) {
    while (!waiting_.empty() && waiting_.begin()->first <= position) {
      add_headings(waiting_.begin()->first - 1, heading);
      const Signal& first = circuit_[waiting_.begin()->second];
      const std::string enable = enable_of(first).first;
      const std::string reset = condition(first, circuit::kReset);
      std::vector<std::string> on_enable;
      std::vector<std::string> on_reset;
      for (auto next = waiting_.begin(); next != waiting_.end() && next->first <= position;
           next = waiting_.erase(next)) {
        const Signal& reg = circuit_[next->second];
        const auto [shared, own] = enable_of(reg);
        if (shared != enable || condition(reg, circuit::kReset) != reset) break;
        on_enable.push_back(fmt::format("{}{} <= {};", own, reg.name, spell_.of(reg.operand(circuit::kNext))));
        if (!reset.empty())
          on_reset.push_back(fmt::format("{} <= {};", reg.name, spell_.of(reg.operand(circuit::kInitial))));
      }
      text_.clocked(clock_, enable, on_enable, reset, on_reset);
    }
  }

  /// Returns a register's enable. If that decodes an index, the decoding is a second condition, so that a bank of
  /// registers shares the first.
  std::pair<std::string, std::string> enable_of(const Signal& reg) {
    const Signal& enable = circuit_[reg.operand(circuit::kEnable)];
    if (!reg.rests || enable.op != Op::And || !enable.name.empty()) return {condition(reg, circuit::kEnable), ""};
    return {spell_.of(enable.operand(0)), "if (" + spell_.of(enable.operand(1)) + ") "};
  }

  /// Returns nothing for an enable that is always set, and for a reset that never is.
  std::string condition(const Signal& signal, size_t pin) {
    const Signal& flag = circuit_[signal.operand(pin)];
    const bool is_reset = signal.op == Op::Register && pin == circuit::kReset;
    return flag.op == Op::Constant && (flag.value == 0) == is_reset ? "" : spell_.of(signal.operand(pin));
  }

  void add_memory(SignalId id) {
    const Signal& signal = circuit_[id];
    const circuit::Memory& memory = circuit_.memory_of(signal);
    const auto bits = static_cast<int>(circuit_.word_bits(signal));
    // Yosys would warn as it turned a single word into registers. Its later passes do so quietly.
    std::string attributes = memory.words == 1 ? "(* nomem2reg *) " : "";
    if (memory.never_collides) attributes += "(* no_rw_check *) ";
    text_.add(fmt::format("{}reg {} {} [0:{}];", attributes, range(bits), signal.name, memory.words - 1));
    const auto is_filled = [id](const circuit::MemoryContents& contents) { return contents.memory == id; };
    if (std::any_of(hardware_.contents.begin(), hardware_.contents.end(), is_filled)) {
      const std::string filling = fmt::format("initial $readmemh({{FILES, \"{0}.mem\"}}, {0});", signal.name);
      text_.add(memory.is_read_only ? filling : "`ifndef NO_MEM_FILES\n" + filling + "\n`endif");
    }
    if (!memory.is_read_only) add_write_statement(signal);
    if (signal.operands.size() > circuit::kFirstField + 1) add_word(signal, signal.name + "_word", {bits});
    if (const auto early = early_reads_.find(id); early != early_reads_.end())
      add_read_statement(signal, early->second);
  }

  void add_write_statement(const Signal& signal) {
    std::vector<std::string> fields;
    for (size_t field = signal.operands.size(); field-- > circuit::kFirstField;)
      fields.push_back(spell_.of(signal.operand(field)));
    const std::string address = spell_.of(signal.operand(circuit::kWriteAddress));
    text_.clocked(clock_, condition(signal, circuit::kWriteEnable),
                  {fmt::format("{}[{}] <= {};", signal.name, address, concatenation(fields))});
  }

  void add_word(const Signal& memory, const std::string& name, const ModuleText::Vector& vector) {
    if (circuit_.memory_of(memory).latency == 0) return text_.wire(name, vector, addressed_word(memory));
    text_.reg(name, vector);
    add_read_statement(memory, name);
  }

  std::string addressed_word(const Signal& memory) {
    return fmt::format("{}[{}]", memory.name, spell_.of(memory.operand(circuit::kReadAddress)));
  }

  void add_read_statement(const Signal& memory, const std::string& name) {
    text_.clocked(clock_, condition(memory, circuit::kReadEnable),
                  {fmt::format("{} <= {};", name, addressed_word(memory))});
  }

  void add_read(SignalId id) {
    const Signal& signal = circuit_[id];
    if (signal.operand(0) > id) {
      early_reads_[signal.operand(0)] = signal.name;
      return text_.reg(signal.name, vector_of(signal));
    }
    const Signal& memory = circuit_[signal.operand(0)];
    if (memory.operands.size() == circuit::kFirstField + 1) return add_word(memory, signal.name, vector_of(signal));
    int64_t low = 0;
    for (size_t field = 0; field < signal.index(); ++field)
      low += circuit_[memory.operand(circuit::kFirstField + field)].bits();
    text_.wire(signal.name, vector_of(signal),
               text_.bits(memory.name + "_word", static_cast<int>(low), static_cast<int>(signal.bits())));
  }

  void add_table(const Signal& signal) {
    const circuit::Table& table = circuit_.table_of(signal);
    text_.table(signal.name, signal.format.width, circuit_[signal.operand(0)].format.width, table.first,
                {table.entries.begin(), table.entries.end()});
  }

  void add_output_lanes(const Signal& data) {
    const int bits = 8 * circuit::lane_bytes(data.format);
    int lane = 0;
    for (const circuit::Source& source : data.operands) {
      for (int own = 0; own < (data.op == Op::Gather ? source.count : data.lanes); ++own, ++lane) {
        text_.add(fmt::format("assign {}[{}:{}] = {};", data.name, (lane + 1) * bits - 1, lane * bits,
                              spell_.lane_bits(source.signal, source.first + own, 0, bits)));
      }
    }
  }

  void add_instances(ModuleId child) {
    const circuit::Module& module = circuit_.modules[child];
    const Outline& outline = outlines_[child];
    if (outline.outputs.empty()) return;
    text_.section("");
    for (int copy = 0; copy < module.repeats.value_or(1); ++copy) {
      std::vector<std::string> connections;
      if (outline.has_clock) connections.push_back(fmt::format(".clock({})", clock_));
      for (const SignalId id : outline.inputs) {
        const Signal& port = circuit_[id];
        const int first = circuit_[port.operand(0)].lanes == port.lanes ? 0 : copy * port.lanes;
        connections.push_back(fmt::format(".{}({})", port.name, spell_.lanes(port.operand(0), first, port.lanes)));
      }
      for (const SignalId id : outline.outputs) {
        const Signal& port = circuit_[circuit_[id].operand(0)];
        const auto bits = static_cast<int>(port.bits());
        connections.push_back(
            fmt::format(".{}({})", port.name, text_.driven_bits(circuit_[id].name, copy * bits, bits)));
      }
      const std::string name = module.instance + (module.repeats ? std::to_string(copy) : "");
      const std::string files = outline.reads_files ? fmt::format(" #(.FILES({{FILES, \"{}_\"}}))", name) : "";
      text_.add(
          fmt::format("{}{} {} (\n    {});", module_name(hardware_, child), files, name, wrapped(connections, ", ")));
    }
  }

  const Hardware& hardware_;
  const circuit::Circuit& circuit_;
  const std::vector<Outline>& outlines_;
  ModuleId id_;
  const circuit::Module& module_;
  std::string clock_;
  ModuleText text_;
  Expressions spell_{circuit_, text_, [this](SignalId id) { declare_register(id); }};
  std::set<SignalId> declared_;
  std::map<SignalId, std::string> early_reads_;  ///< The words that feed back into a memory, by that memory.
  std::multimap<SignalId, SignalId>
      waiting_;  ///< The registers whose statements are still to come, by Signal::driven_at.
  std::set<std::string> functions_;
};

}  // namespace

std::vector<File> rtl_files(const Hardware& hardware) {
  check_module_name(hardware.name);
  circuit::verify(hardware.circuit);
  const std::vector<Outline> outlines = outlines_of(hardware);
  std::vector<File> files;
  for (ModuleId module = 0; module < static_cast<ModuleId>(outlines.size()); ++module) {
    if (module > 0 && outlines[module].outputs.empty()) continue;
    files.push_back({"rtl/" + module_name(hardware, module) + ".v", ModuleWriter(hardware, outlines, module).text()});
  }
  check_name_is_free(hardware.name, files);
  return files;
}

}  // namespace minfilt::verilog
