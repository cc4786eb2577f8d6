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

/// Owns the many small modules that a netlist becomes.
template <class Word>
class Assembly {
 public:
  Assembly() = default;
  Assembly(const Assembly&) = delete;
  Assembly& operator=(const Assembly&) = delete;

  /// A long filter has 10^5 processes, and the kernel searches a list for each one that goes, and again when it is
  /// freed. Newest first, the first search ends at once; the handles put the second off until the list is short.
  ~Assembly() {
    std::vector<sc_core::sc_process_handle> processes;
    for (; !modules_.empty(); modules_.pop_back()) {
      for (sc_core::sc_object* child : modules_.back()->get_child_objects()) {
        if (const sc_core::sc_process_handle process(child); process.valid()) processes.push_back(process);
      }
    }
  }

  template <class Module, class... Arguments>
  Module& create(const std::string& name, const Arguments&... arguments) {
    auto module = std::make_unique<Module>(name.c_str(), arguments...);
    Module& created = *module;
    modules_.push_back(std::move(module));
    return created;
  }

  /// For a node that computes. Its ports are still to be bound.
  Operator<Word>& create_operator(const std::string& name, const Netlist& netlist, const Node& node) {
    if (node.kind == NodeKind::Multiplier) return create<Multiplier<Word>>(name + "_mul", netlist, node);
    if (node.kind == NodeKind::Divider) return create<Divider<Word>>(name + "_div", netlist, node);
    return create<Adder<Word>>(name + (node.kind == NodeKind::Adder ? "_add" : "_cast"), netlist, node);
  }

  /// A Register or a Delay, with the ports that both have bound.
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
  std::vector<std::unique_ptr<sc_core::sc_module>> modules_;
};

}  // namespace minfilt::detail
