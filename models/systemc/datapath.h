#pragma once

#include <cstdint>
#include <memory>
#include <systemc>
#include <vector>

#include "models/netlist/netlist.h"
#include "models/systemc/spares.h"
#include "models/systemc/stream.h"
#include "models/systemc/word.h"

namespace minfilt {

/// Returns whether every wire, and every step between wires, fits int64_t.
bool fits_int64(const Netlist& netlist);

/// A netlist as SystemC modules: one for each multiplier, adder and pipeline register.
///
///   Design design;
///   Datapath<> filter{"filter", build_netlist(design)};
///   Stream<> samples{"samples"}, results{"results"};
///   filter.clock(clock); filter.reset(reset); filter.in(samples); filter.out(results);
///   filter.load_weights({3, 1, 1});
///
/// A stream of N samples, ended by `last`, gives (N - taps) / stride + 1 outputs; a shorter one gives none. The next
/// stream may follow at once. In two dimensions a stream is an image: `last` ends each row of pixels, and each row of
/// tiles. `Word` is int64_t, or WideWord for a design with wires of over 64 bits.
template <class Word = int64_t>
class Datapath : public sc_core::sc_module {
  detail::Spares spares_;  // It must be made before the ports.

 public:
  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};  ///< A synchronous, active-high reset. It drops the data and keeps the weights.
  StreamIn<Word> in;                    ///< It has Netlist::input_lanes() lanes.
  StreamOut<Word> out;                  ///< It has Netlist::lanes() lanes.

  /// Throws Error if a wire is too wide for `Word`.
  Datapath(const sc_core::sc_module_name& name, Netlist netlist);
  ~Datapath() override;

  /// Sets the weights, as codes of the weight format, for every stream whose first beat has not yet passed.
  /// A stream under way finishes with the old ones, and `in.ready` stays low until it has drained. The whole set
  /// then loads in one cycle. Throws Error.
  void load_weights(const std::vector<int64_t>& codes);

  /// Counts the overflows since construction whose values reach an output. The coeff stage counts once per load.
  const ByStage<uint64_t>& overflows() const;

  const Netlist& netlist() const;

  /// Adds the streams and every wire to a waveform, grouped by stage. Call it before the simulation starts.
  void add_to_trace(sc_core::sc_trace_file* file);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

extern template class Datapath<int64_t>;
extern template class Datapath<WideWord>;

}  // namespace minfilt
