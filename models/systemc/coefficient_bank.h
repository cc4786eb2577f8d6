#pragma once

#include <cstdint>
#include <systemc>
#include <utility>
#include <vector>

#include "models/systemc/word.h"

namespace minfilt::detail {

/// The coefficient registers. New values wait here until the controller says that no stream needs the old ones.
template <class Word>
class CoefficientBank : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(CoefficientBank);

  sc_core::sc_in<bool> clock{"clock"};
  Port<bool> load{"load"};

  /// Counts the calls of offer(). It is a signal, so that a call on a clock edge races with nothing.
  Wire<uint64_t> offered{"offered"};

  explicit CoefficientBank(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  /// Add them in the codes' order. They are not ports, since SystemC takes quadratic time over one module's ports.
  void add_register(Wire<Word>& wire) { registers_.push_back(&wire); }

  void offer(std::vector<Int128> codes) {
    waiting_ = std::move(codes);
    offered.write(++offers_);
  }

 private:
  void on_clock() {
    if (!load->read()) return;
    for (size_t i = 0; i < waiting_.size(); ++i) registers_[i]->write(static_cast<Word>(waiting_[i]));
  }

  std::vector<Wire<Word>*> registers_;
  uint64_t offers_ = 0;
  std::vector<Int128> waiting_;
};

}  // namespace minfilt::detail
