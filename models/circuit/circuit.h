#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/netlist/netlist.h"

// A circuit says how and when a netlist is computed. SystemC, Verilog and the cost model all walk it, and know no
// filter and no layer.
namespace minfilt::circuit {

using SignalId = int;  ///< A position in Circuit::signals.
using ModuleId = int;  ///< A position in Circuit::modules. The top module is 0.

constexpr SignalId kNoSignal = -1;
constexpr Format kFlag{1, 0, false};

inline Format unsigned_bits(int width) {
  return {width, 0, false};
}

/// The operations work lane by lane. An operand of one lane serves all lanes.
enum class Op {
  Port,        ///< An input of the top module.
  FromParent,  ///< An input of another module. Each copy gets all of its operand, or else its own share of the lanes.
  FromChild,   ///< An output of a module, as its parent sees it: the lanes of each copy in turn.
  Constant,    ///< `value`, in every lane.
  Wire,        ///< Its operand under another name.
  Gather,      ///< Some lanes of each operand, side by side.
  Repeat,      ///< Its operand's lanes, several times over.
  Slice,       ///< Its operand's bits from bit `value` up, extended or cut to its own format. Zeros lie below bit 0.
  Not,
  And,
  Or,
  Any,  ///< Whether any lane of its operand is set.
  Add,  ///< This and the next three take unsigned numbers of one width. A result wraps around.
  Subtract,
  Equal,
  Less,
  Mux,       ///< Its second operand if the first is set, and otherwise the third.
  Table,     ///< The entry of Circuit::tables[value] that its operand chooses.
  Register,  ///< Its operands are those of RegisterPin.
  Memory,    ///< Circuit::memories[value]. Its operands are those of MemoryPin, and then the fields of a word to write.
  Read,      ///< Field `value` of the word that its operand, a Memory, has read.
  Operator,  ///< What its netlist node computes.
};

/// On a rising edge, a register takes kInitial if kReset is set, and else kNext if kEnable is set.
enum RegisterPin { kNext, kEnable, kReset, kInitial };

enum MemoryPin { kWriteEnable, kWriteAddress, kReadEnable, kReadAddress, kFirstField };

struct Source {
  SignalId signal = kNoSignal;
  int first = 0;  ///< A Gather takes `count` lanes from this one on.
  int count = 0;
};

/// One piece of hardware, and the `lanes` wires that it drives.
struct Signal {
  Op op = Op::Constant;
  ModuleId module = 0;
  Format format = kFlag;
  int lanes = 1;
  Int128 value = 0;
  std::vector<Source> operands = {};
  std::string name = {};       ///< A signal without a name is a part of its readers' expressions.
  const Node* node = nullptr;  ///< The netlist node that it stands for, if any.

  std::optional<Stage> stage = {};  ///< The stage whose cost it counts in. Stream control has none.
  SignalId driven_at = 0;           ///< A register gets its operands once the signals before this one exist.
  bool rests = false;               ///< This register keeps its value while data flows.
  bool is_live = false;             ///< An output depends on it. The other signals are not built.

  SignalId operand(size_t index) const { return operands[index].signal; }
  size_t index() const { return static_cast<size_t>(value); }
  int64_t bits() const { return int64_t{lanes} * format.width; }

  /// Returns whether it is a pipeline register or a stage of a delay line.
  bool is_pipeline() const { return op == Op::Register && node != nullptr && !node->operands.empty(); }
};

/// A memory has one port to write and one to read. A word that is written can be read after that clock edge.
struct Memory {
  int64_t words = 1;
  int latency = 1;            ///< With 1, the word that is read waits in a register. With 0, there is no read enable.
  bool has_contents = false;  ///< It is filled before the first cycle.
  double writes = 0;          ///< This and `reads` are the share of the cycles in which its port is used, at full rate.
  double reads = 1;
  bool never_collides = false;  ///< Nothing uses a word that is read while it is written.
  bool is_read_only = false;    ///< It keeps its contents. Its fields only give the formats.
};

struct Table {
  int64_t first = 0;  ///< The index of the first entry. Any index that has none gives the last entry.
  std::vector<int64_t> entries;
};

/// A module is instantiated in one place, where it may be repeated.
struct Module {
  std::string name;
  std::string instance;  ///< The name in its parent. The copies of a repeated module add their numbers.
  std::string comment;
  ModuleId parent = -1;
  std::optional<int> repeats = {};
  int64_t copies = 1;                          ///< The copies in the whole circuit.
  std::map<SignalId, std::string> headings{};  ///< Each introduces the signals from its key on.

  /// The names of the modules, probes and memory files inside a unit begin with its own, since others have their like.
  bool is_unit = false;
};

/// The signals of an AXI4-Stream port. `keep` has a flag for each byte, and each lane of `data` takes whole bytes.
struct StreamPort {
  SignalId valid = kNoSignal;
  SignalId ready = kNoSignal;
  SignalId last = kNoSignal;
  SignalId keep = kNoSignal;
  SignalId data = kNoSignal;
  SignalId user = kNoSignal;  ///< Only video has it.
};

inline int lane_bytes(const Format& format) {
  return (format.width + 7) / 8;
}

/// The whole hardware, on one clock.
struct Circuit {
  /// Each signal comes after its operands, except that a register's may come later, and so may a register or a memory
  /// that is read.
  std::vector<Signal> signals;
  std::vector<Module> modules;
  std::vector<Memory> memories;
  std::vector<Table> tables;

  SignalId reset_n = kNoSignal;
  StreamPort in;
  StreamPort out;
  StreamPort coefficients;        ///< It has no signals if the weights are baked in, and never `last` or `keep`.
  int64_t coefficient_beats = 0;  ///< The beats of one load.

  double outputs_per_cycle = 1;            ///< The rate while data flows.
  std::map<std::string, SignalId> probes;  ///< The signals that a simulator watches, or sets.
  std::shared_ptr<const Netlist> netlist;  ///< It is set if the circuit owns the nodes that it refers to.
  std::vector<std::shared_ptr<const Netlist>> unit_netlists;  ///< A network's units own theirs.

  const Signal& operator[](SignalId id) const { return signals[id]; }
  int64_t copies_of(const Signal& signal) const { return modules[signal.module].copies; }
  const Memory& memory_of(const Signal& signal) const { return memories[signal.index()]; }
  const Table& table_of(const Signal& signal) const { return tables[signal.index()]; }
  bool is_loadable() const { return coefficients.valid != kNoSignal; }

  /// These measure the word of a Memory signal.
  int64_t word_bits(const Signal& memory) const;
  int word_lanes(const Signal& memory) const;

  /// Lists the top module's ports, inputs and outputs alike.
  std::vector<SignalId> ports() const;

  /// Returns what names one copy of a module in the whole circuit, such as "g0_o3_". It names any unit too.
  std::string copy_prefix(ModuleId module, int64_t copy) const;
};

/// The codes in all copies of a memory: by copy, word, field and lane.
struct MemoryContents {
  SignalId memory = kNoSignal;
  std::vector<int64_t> codes;
};

/// Throws std::logic_error if the circuit breaks a rule that its walkers rely on.
void verify(const Circuit& circuit);

/// Lists each module's signals, one a line, for people and for diffs.
std::string to_string(const Circuit& circuit);

}  // namespace minfilt::circuit
