#pragma once

#include <string>
#include <systemc>

#include "models/numeric/format.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// A shift register that takes a beat of samples at a time. Place 0 holds the oldest.
///
///   Window<int64_t> window{"window", 4, 2, format};
///   window.clock(clock); window.shift(shift); window.lanes_used(used); window.samples.bind(data); ...
template <class Word>
class Window : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Window);

  sc_core::sc_in<bool> clock{"clock"};
  Port<bool> shift{"shift"};
  Port<int> lanes_used{"lanes_used"};  ///< The other lanes shift in zeros.
  sc_core::sc_vector<sc_core::sc_in<Word>> samples;
  sc_core::sc_vector<Port<Word>> places;

  Window(const sc_core::sc_module_name& name, int length, int lanes, const Format& format)
      : sc_module(name),
        samples("sample", lanes),
        places("place", length),
        format_(format),
        lanes_(lanes),
        kept_(length - lanes) {
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

 private:
  void on_clock() {
    if (!shift->read()) return;
    for (int i = 0; i < kept_; ++i) places[i]->write(places[i + lanes_]->read());
    const int used = lanes_used->read();
    for (int lane = 0; lane < lanes_; ++lane) places[kept_ + lane]->write(lane < used ? checked_sample(lane) : Word{0});
  }

  /// Every width downstream rests on the input format, so a code outside it must not pass.
  Word checked_sample(int lane) {
    const Word code = samples[lane].read();
    if (code >= lowest_ && code <= highest_) return code;
    SC_REPORT_ERROR("minfilt", ("the sample code " + to_decimal(code, Format{kMaxWireBits, 0, true}) +
                                " does not fit the input format " + to_string(format_))
                                   .c_str());
    return 0;
  }

  Format format_;
  int64_t lowest_ = lowest_code(format_);
  int64_t highest_ = highest_code(format_);
  int lanes_;
  int kept_;
};

}  // namespace minfilt::detail
