#pragma once

#include <cstdint>
#include <memory>
#include <systemc>

#include "models/network/dataflow.h"
#include "models/systemc/spares.h"
#include "models/systemc/stream.h"
#include "models/systemc/word.h"

namespace minfilt {

/// Returns whether NetworkDatapath<int64_t> can hold every wire.
bool fits_int64(const Dataflow& dataflow);

/// A whole network as SystemC modules, with its weights built in.
///
///   const Dataflow dataflow = plan_dataflow(network);
///   NetworkDatapath<> cnn{"cnn", dataflow};
///   Stream<> pixels{"pixels", dataflow.input_order().lanes}, scores{"scores", dataflow.output_order().lanes};
///   cnn.clock(clock); cnn.reset(reset); cnn.in(pixels); cnn.out(scores);
///
/// PixelOrder says what each lane of each beat carries; unused lanes may hold anything. The network counts the beats,
/// so it does not read `in.last` or `in.empty`. `out.last` ends an image, and images may follow each other at once.
template <class Word = int64_t>
class NetworkDatapath : public sc_core::sc_module {
  detail::Spares spares_;  // It must be made before the ports.

 public:
  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};  ///< A synchronous, active-high reset. It drops all images under way.
  StreamIn<Word> in;
  StreamOut<Word> out;

  /// Throws Error if a wire is too wide for `Word`, or if there are more than kMaxMultipliers.
  NetworkDatapath(const sc_core::sc_module_name& name, const Dataflow& dataflow);
  ~NetworkDatapath() override;

  /// Counts the overflows inside the layers since construction, as LayerDatapath does.
  LayerOverflows overflows() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

namespace detail {

/// Returns the network's input lanes. Throws Error, with the remedy, if it has too many multipliers to simulate.
int simulated_input_lanes(const Dataflow& dataflow, const char* remedy);

}  // namespace detail

extern template class NetworkDatapath<int64_t>;
extern template class NetworkDatapath<WideWord>;

}  // namespace minfilt
