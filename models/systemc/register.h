#pragma once

#include <systemc>

#include "models/systemc/word.h"

namespace minfilt::detail {

/// Holds its input for one clock cycle, or for as long as its enable stays low.
/// It needs no reset: the controller knows which registers hold data.
///
///   Register<int64_t> stage{"stage"};
///   stage.clock(clock); stage.enable(advance); stage.d(product); stage.q(delayed);
template <class Word>
class Register : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Register);

  sc_core::sc_in<bool> clock{"clock"};
  Port<bool> enable{"enable"};
  Port<Word> d{"d"};
  Port<Word> q{"q"};

  explicit Register(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

 private:
  void on_clock() {
    if (enable->read()) q->write(d->read());
  }
};

}  // namespace minfilt::detail
