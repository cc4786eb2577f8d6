#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "models/systemc/operators.h"
#include "models/systemc/register.h"

namespace minfilt::detail {

/// Runs a datapath's operators and registers in place of SystemC's kernel, which would take longer to wake each than
/// the module takes to work. The data's flow fixes their order, and only those whose inputs have changed run.
template <class Word>
class Schedule {
 public:
  /// It has room for this many modules of each kind.
  explicit Schedule(size_t most) : awake_operators_(most / 64 + 1), awake_registers_(awake_operators_.size()) {}
  Schedule(const Schedule&) = delete;
  Schedule& operator=(const Schedule&) = delete;

  // These return the alarm that the module's inputs must ring. Add an operator after those that it reads.
  Alarm add(Operator<Word>& module) { return enter(module, operators_, awake_operators_); }
  Alarm add(Register<Word>& module) { return enter(module, registers_, awake_registers_); }

  /// Brings the operators' results up to date. Returns false if they were.
  bool settle() {
    bool has_worked = false;
    for (size_t group = 0; group * 64 < operators_.size(); ++group) {
      for (uint64_t& bits = awake_operators_[group]; bits != 0; has_worked = true) {
        const int bit = __builtin_ctzll(bits);
        bits &= bits - 1;
        operators_[group * 64 + bit]->evaluate();
      }
    }
    return has_worked;
  }

  /// Runs a rising edge. `others` runs it for the registers elsewhere, when these have sampled and not yet changed.
  template <class Others>
  void tick(const Others& others) {
    clocked_.clear();
    for (size_t group = 0; group * 64 < registers_.size(); ++group) {
      uint64_t waiting = 0;
      for (uint64_t bits = awake_registers_[group]; bits != 0; bits &= bits - 1) {
        Register<Word>* module = registers_[group * 64 + __builtin_ctzll(bits)];
        if (module->sample()) {
          clocked_.push_back(module);
        } else {
          waiting |= bits & -bits;
        }
      }
      awake_registers_[group] = waiting;
    }
    others();
    for (Register<Word>* module : clocked_) module->show();
  }

 private:
  template <class Module>
  static Alarm enter(Module& module, std::vector<Module*>& modules, std::vector<uint64_t>& awake) {
    const Alarm alarm{&awake.at(modules.size() / 64), uint64_t{1} << modules.size() % 64};
    modules.push_back(&module);
    *alarm.word |= alarm.bits;
    return alarm;
  }

  std::vector<Operator<Word>*> operators_;
  std::vector<Register<Word>*> registers_;
  std::vector<uint64_t> awake_operators_;
  std::vector<uint64_t> awake_registers_;
  std::vector<Register<Word>*> clocked_;
};

}  // namespace minfilt::detail
