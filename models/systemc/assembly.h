#pragma once

#include <memory>
#include <string>
#include <systemc>
#include <vector>

#include "models/numeric/error.h"
#include "models/systemc/operators.h"

namespace minfilt::detail {

/// Throws Error if a wire is too wide for `Word`. `module` is for the message.
template <class Word>
Netlist checked_for_word(Netlist netlist, const std::string& module) {
  for (const Node& node : netlist.nodes) {
    if (kWordBits<Word> >= std::min(node.format.signed_width(), kMaxWireBits)) continue;
    throw Error("the wire " + node.name + " is " + to_string(node.format) + ", which int64_t cannot hold; use " +
                module + "<WideWord> and Stream<WideWord>");
  }
  return netlist;
}

/// Owns the many small modules and signals that a netlist becomes.
template <class Word>
class Assembly {
 public:
  Assembly() = default;
  Assembly(const Assembly&) = delete;
  Assembly& operator=(const Assembly&) = delete;

  /// Destroys the newest parts first, for the reason that Spares gives.
  ~Assembly() {
    while (!parts_.empty()) parts_.pop_back();
  }

  /// Creates a module, a signal or a stream.
  template <class Part, class... Arguments>
  Part& create(const std::string& name, const Arguments&... arguments) {
    const auto part = std::make_shared<Part>(name.c_str(), arguments...);
    parts_.push_back(part);
    return *part;
  }

  /// Creates the module for a node that computes. The caller must bind its ports.
  Operator<Word>& create_operator(const std::string& name, const Netlist& netlist, const Node& node) {
    if (node.kind == NodeKind::Multiplier) return create<Multiplier<Word>>(name + "_mul", netlist, node);
    if (node.kind == NodeKind::Divider) return create<Divider<Word>>(name + "_div", netlist, node);
    return create<Adder<Word>>(name + (node.kind == NodeKind::Adder ? "_add" : "_cast"), netlist, node);
  }

  /// Creates a Register or a Delay, and binds the ports that both have.
  template <class Module>
  Module& create_storage(const std::string& name, sc_core::sc_in<bool>& clock, Wire<bool>& enable, Wire<Word>& from,
                         Wire<Word>& to) {
    auto& module = create<Module>(name + "_reg");
    module.clock(clock);
    module.enable(enable);
    module.d(from);
    module.q(to);
    return module;
  }

 private:
  std::vector<std::shared_ptr<void>> parts_;  ///< The parts, of any type, oldest first.
};

}  // namespace minfilt::detail
