#pragma once

#include <cstdint>
#include <string>
#include <systemc>

#include "models/systemc/spares.h"
#include "models/systemc/word.h"

namespace minfilt {

/// The signals of one valid/ready stream. A beat passes on each rising clock edge at which both are high.
///
/// As in AXI4-Stream, `valid` does not wait for `ready`, and a beat stays unchanged until it has passed.
template <class Word = int64_t>
struct Stream {
 private:
  detail::Spares spares_;  // It must be made before the signals.

 public:
  explicit Stream(const std::string& name, int lanes = 2)
      : spares_(lanes),
        valid((name + "_valid").c_str()),
        ready((name + "_ready").c_str()),
        last((name + "_last").c_str()),
        empty((name + "_empty").c_str()),
        data((name + "_data").c_str(), lanes),
        user((name + "_user").c_str()) {}
  ~Stream() { spares_.remove(); }

  sc_core::sc_signal<bool> valid;
  sc_core::sc_signal<bool> ready;
  sc_core::sc_signal<bool> last;                      ///< It is high on a stream's final beat.
  sc_core::sc_signal<int> empty;                      ///< The number of unused top lanes in the final beat.
  sc_core::sc_vector<sc_core::sc_signal<Word>> data;  ///< The integer codes. Lane 0 is the earliest.
  sc_core::sc_signal<bool> user;                      ///< In video, it is high on a frame's first beat.
};

/// A module's ports on a Stream. `Forward` carries the beats and `Backward` the ready signal.
template <class Word, template <class> class Forward, template <class> class Backward>
struct StreamPorts {
  StreamPorts(const std::string& name, int lanes)
      : valid((name + "_valid").c_str()),
        ready((name + "_ready").c_str()),
        last((name + "_last").c_str()),
        empty((name + "_empty").c_str()),
        data((name + "_data").c_str(), lanes),
        user((name + "_user").c_str()) {}

  /// Binds to a Stream, or to an enclosing module's ports.
  template <class Bundle>
  void operator()(Bundle& bundle) {
    if (bundle.data.size() != data.size()) {
      SC_REPORT_ERROR("minfilt", ("the stream bound to " + std::string(data.name()) + " must have " +
                                  std::to_string(data.size()) + " lanes")
                                     .c_str());
    }
    valid(bundle.valid);
    ready(bundle.ready);
    last(bundle.last);
    empty(bundle.empty);
    data.bind(bundle.data);
    bind_user(bundle, nullptr);
  }

  Forward<bool> valid;
  Backward<bool> ready;
  Forward<bool> last;
  Forward<int> empty;
  sc_core::sc_vector<Forward<Word>> data;
  /// Only video needs it bound.
  sc_core::sc_port<typename Forward<bool>::if_type, 1, sc_core::SC_ZERO_OR_MORE_BOUND> user;

 private:
  template <class Bundle>
  auto bind_user(Bundle& bundle, std::nullptr_t) -> decltype(user(bundle.user)) {
    user(bundle.user);
  }
  template <class Bundle>
  void bind_user(Bundle& /*bundle*/, const void* /*fallback*/) {}
};

template <class Word = int64_t>
using StreamIn = StreamPorts<Word, sc_core::sc_in, sc_core::sc_out>;

template <class Word = int64_t>
using StreamOut = StreamPorts<Word, sc_core::sc_out, sc_core::sc_in>;

}  // namespace minfilt
