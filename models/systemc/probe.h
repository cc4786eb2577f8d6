#pragma once

#include <string>
#include <systemc>

#include "models/numeric/format.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// Shows a code in a waveform as the bits of its format. SystemC traces no integer of over 64 bits.
template <class Word>
class Probe : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Probe);

  sc_core::sc_in<Word> code{"code"};

  Probe(const sc_core::sc_module_name& name, int width) : sc_module(name), bits_(width) {
    SC_METHOD(copy_bits);
    sensitive << code;
  }

  const sc_dt::sc_bv_base& bits() const { return bits_; }

 private:
  void copy_bits() {
    const auto pattern = static_cast<UInt128>(Int128{code.read()});
    for (int word = 0; word < bits_.size(); ++word)
      bits_.set_word(word, static_cast<sc_dt::sc_digit>(pattern >> (32 * word)));
    bits_.clean_tail();
  }

  sc_dt::sc_bv_base bits_;
};

}  // namespace minfilt::detail
