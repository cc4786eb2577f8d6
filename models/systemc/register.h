#pragma once

#include <systemc>

#include "models/systemc/word.h"

namespace minfilt::detail {

/// Holds its input for one clock cycle, or for as long as its enable stays low. A Schedule gives it the clock.
/// It needs no reset: the controller knows which registers hold data.
///
///   Register<int64_t> stage{"stage"};
///   stage.enable(advance); stage.d(product); stage.q(delayed);
template <class Word>
class Register : public sc_core::sc_module {
 public:
  Port<bool> enable{"enable"};
  Port<Word> d{"d"};
  Port<Word> q{"q"};

  explicit Register(const sc_core::sc_module_name& name) : sc_module(name) {}

  /// Takes the input at a rising edge. Returns false if it is not enabled.
  bool sample() {
    if (!*enable_) return false;
    state_ = *d_;
    return true;
  }

  /// Shows what it has taken, once all registers have taken theirs.
  void show() { q_->drive(state_); }

 private:
  // Ports are large, so what they lead to is kept together.
  void end_of_elaboration() override {
    enable_ = &enable->read();
    d_ = &d->read();
    q_ = q[0];
  }

  const bool* enable_ = nullptr;
  const Word* d_ = nullptr;
  Wire<Word>* q_ = nullptr;
  Word state_ = 0;
};

}  // namespace minfilt::detail
