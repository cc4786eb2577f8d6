#pragma once

#include <sysc/kernel/sc_dynamic_processes.h>

#include <systemc>

#include "models/numeric/format.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// Shows a code in a waveform as the bits of its format. SystemC traces no integer of over 64 bits.
///
/// It is a process and no module: made outside the datapath, modules would take quadratic time to destroy.
class Probe {
 public:
  /// `code` is a signal or a port.
  template <class Signal>
  Probe(Signal& code, int width) : bits_(width) {
    sc_core::sc_spawn_options options;
    options.spawn_method();
    options.set_sensitivity(&code);
    sc_core::sc_spawn([this, &code] { copy_bits(code.read()); }, sc_core::sc_gen_unique_name("minfilt_probe"),
                      &options);
  }
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;

  const sc_dt::sc_bv_base& bits() const { return bits_; }

 private:
  void copy_bits(Int128 code) {
    const auto pattern = static_cast<UInt128>(code);
    for (int word = 0; word < bits_.size(); ++word)
      bits_.set_word(word, static_cast<sc_dt::sc_digit>(pattern >> (32 * word)));
    bits_.clean_tail();
  }

  sc_dt::sc_bv_base bits_;
};

}  // namespace minfilt::detail
