#pragma once

#include <functional>
#include <memory>
#include <string>
#include <systemc>
#include <vector>

#include "models/circuit/circuit.h"
#include "models/systemc/logic.h"
#include "models/systemc/schedule.h"
#include "models/systemc/stream.h"

namespace minfilt::detail {

/// The ports of the module that holds a circuit.
template <class Word>
struct CircuitPins {
  sc_core::sc_in<bool>& clock;
  sc_core::sc_in<bool>& reset;
  StreamIn<Word>& in;
  StreamOut<Word>& out;
  int out_columns;  ///< `out.empty` counts the unused ones among this many lanes.
};

/// Returns whether int64_t holds every wire of a circuit.
bool fits_int64(const circuit::Circuit& circuit);

/// Any circuit as SystemC modules: one for each operator and each pipeline register, and one for all the rest. Create
/// it in the constructor of the module that has the pins. It refers to the circuit.
template <class Word>
class CircuitModel {
 public:
  /// Throws Error if a wire is too wide for `Word`. `owner` names the class in that message.
  CircuitModel(const circuit::Circuit& circuit, const CircuitPins<Word>& pins, const std::string& owner);
  CircuitModel(const CircuitModel&) = delete;
  CircuitModel& operator=(const CircuitModel&) = delete;
  ~CircuitModel();

  // The coefficient port is no pin, so whoever holds the model drives it.
  Wire<bool> coefficient_valid{"coeff_valid"};
  Wire<Word> coefficient_data{"coeff_data"};

  /// These are called on each rising edge: before any register changes, and once those outside the pipeline have.
  std::function<void()> before_edge;
  std::function<void()> after_edge;

  Logic<Word>& logic() { return logic_; }

  /// Returns the slots of one of the circuit's probes.
  const std::vector<int>& probe(const std::string& name) const { return logic_.slots(circuit_.probes.at(name)); }
  bool is_set(circuit::SignalId flag) const { return logic_[logic_.slots(flag).front()] != 0; }

  /// Returns whether some lane of the input holds a code outside its format. The circuit sees only the low bits.
  bool has_misfit() const { return has_misfit_; }

  /// Returns the wire of a signal that stands for a netlist node.
  Wire<Word>& wire(circuit::SignalId id, size_t copy = 0) { return *wires_[logic_.slots(id)[copy]]; }

  /// Returns a wire that shows a flag. Call it while the module is being constructed.
  Wire<bool>& flag_wire(int slot);

  struct OverflowFlag {
    const Node* node;
    const bool* is_set;  ///< It follows the operands, which glitch, so read it on a clock edge.
    int copy;            ///< Of its module.
    circuit::ModuleId module;
  };
  const std::vector<OverflowFlag>& overflow_flags() const { return overflow_flags_; }

 private:
  class Control;

  /// The wires that one signal of the operators or the pipeline's registers drives, where the logic needs them.
  struct Tap {
    circuit::SignalId signal;
    int slot;
    int copies;
  };

  /// What the output pins were last given. Asking SystemC would take a virtual call for each.
  struct Shown {
    int ready = -1;
    int valid = -1;
    int last = -1;
    int empty = -1;
  };

  template <class Part, class... Arguments>
  Part& create(const std::string& name, const Arguments&... arguments);
  void add_node(circuit::SignalId id, size_t copy);
  void add_taps();

  void run_edge();
  void sample(const std::vector<Tap>& taps);
  void sample_handshakes();
  void sample_data();
  void settle();
  void publish();
  int unused_columns() const;
  void give(circuit::SignalId id, typename Logic<Word>::Int value);

  const circuit::Circuit& circuit_;
  CircuitPins<Word> pins_;
  Logic<Word> logic_;
  Schedule<Word> schedule_;
  std::vector<Wire<Word>*> wires_;  ///< By slot.
  std::vector<std::pair<int, Wire<bool>*>> flag_wires_;
  std::vector<OverflowFlag> overflow_flags_;
  std::vector<Tap> taps_at_edges_;
  std::vector<Tap> taps_at_once_;
  Shown shown_;
  uint64_t results_have_changed_ = 1;
  bool has_ticked_ = false;
  int empty_lanes_ = -1;
  bool has_misfit_ = false;
  std::vector<std::shared_ptr<void>> parts_;  ///< The modules and signals, oldest first.
};

extern template class CircuitModel<int64_t>;
extern template class CircuitModel<WideWord>;

}  // namespace minfilt::detail
