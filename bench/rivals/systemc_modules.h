#pragma once

#include <systemc>
#include <tuple>

#include "models/systemc/word.h"

// The parts of the hand-written models. Each holds the signal that it drives.
namespace minfilt::bench {

template <class Value>
struct HandRegister : sc_core::sc_module {
  MINFILT_HAS_PROCESS(HandRegister);
  sc_core::sc_in<bool> clock;
  sc_core::sc_in<bool> enable;
  sc_core::sc_in<Value> d;
  sc_core::sc_out<Value> q;
  sc_core::sc_signal<Value> result;

  explicit HandRegister(const sc_core::sc_module_name& name) : sc_module(name) {
    q(result);
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }
  void on_clock() {
    if (enable.read()) q.write(d.read());
  }
};

/// A combinational module that drives Result with Function of its operands.
template <class Result, class Function, class... Operands>
struct HandOperator : sc_core::sc_module {
  MINFILT_HAS_PROCESS(HandOperator);
  std::tuple<sc_core::sc_in<Operands>...> operands;
  sc_core::sc_out<Result> out;
  sc_core::sc_signal<Result> result;
  Function function;

  HandOperator(const sc_core::sc_module_name& name, Function compute, sc_core::sc_signal<Operands>&... signals)
      : sc_module(name), function(compute) {
    out(result);
    SC_METHOD(evaluate);
    std::apply([&](auto&... ports) { ((ports(signals), sensitive << ports), ...); }, operands);
  }
  void evaluate() {
    out.write(std::apply([this](auto&... ports) { return Result(function(ports.read()...)); }, operands));
  }
};

}  // namespace minfilt::bench
