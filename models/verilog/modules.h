#pragma once

#include <functional>
#include <set>

#include "models/verilog/module_text.h"
#include "models/verilog/verilog.h"

// These write the parts of a module.
namespace minfilt::verilog {

/// Declares an operator's wire, and those of its rounding. `functions` holds the dividers that the module has so far.
void add_operator(ModuleText& text, const circuit::Circuit& circuit, const circuit::Signal& signal,
                  std::set<std::string>& functions);

/// Spells a module's signals. One that has no name becomes a part of the expression that reads it.
class Expressions {
 public:
  /// `declare` is called for a register that is read before the module has declared it.
  Expressions(const circuit::Circuit& circuit, ModuleText& text, std::function<void(circuit::SignalId)> declare)
      : circuit_(circuit), text_(text), declare_(std::move(declare)) {}

  /// Returns a signal as its readers write it, or some of its lanes.
  std::string of(circuit::SignalId id) { return reading(id).text; }
  std::string lanes(circuit::SignalId id, int first, int count);

  /// Returns what a signal is assigned.
  std::string definition(circuit::SignalId id) { return computing(id).text; }

  /// Returns bits of one lane, with zeros below bit 0 and its sign above the top.
  std::string lane_bits(circuit::SignalId id, int lane, int low, int count);

 private:
  /// An operand needs brackets unless it binds more tightly than its operator.
  enum class Binding { Choice, Or, And, Comparison, Sum, Unary, Atom };
  struct Text {
    std::string text;
    Binding binding = Binding::Atom;
  };

  Text reading(circuit::SignalId id);
  Text computing(circuit::SignalId id);
  Text logic(const circuit::Signal& signal);
  Text comparison(const circuit::Signal& signal, bool is_negated);
  Text choice(const circuit::Signal& signal);
  std::string operand(circuit::SignalId id, Binding least);

  const circuit::Circuit& circuit_;
  ModuleText& text_;
  std::function<void(circuit::SignalId)> declare_;
};

/// Returns the start of the names of a module's memory files, after the folder, for one copy of it.
std::string memory_file_prefix(const Hardware& hardware, circuit::ModuleId module, int64_t copy);

/// Throws Error if the top module has its name in common with something inside it.
void check_name_is_free(const std::string& name, const std::vector<File>& files);

}  // namespace minfilt::verilog
