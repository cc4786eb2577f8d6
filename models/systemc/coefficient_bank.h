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
  sc_core::sc_vector<Port<Word>> coefficients;

  /// Counts the calls of offer(). A signal, so that a call on a clock edge races with nothing.
  Wire<uint64_t> offered{"offered"};

  CoefficientBank(const sc_core::sc_module_name& name, size_t size)
      : sc_module(name), coefficients("coefficient", size) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

  void offer(std::vector<Int128> codes) {
    waiting_ = std::move(codes);
    offered.write(++offers_);
  }

 private:
  void on_clock() {
    if (!load->read()) return;
    for (size_t i = 0; i < waiting_.size(); ++i) coefficients[i]->write(static_cast<Word>(waiting_[i]));
  }

  uint64_t offers_ = 0;
  std::vector<Int128> waiting_;
};

}  // namespace minfilt::detail
