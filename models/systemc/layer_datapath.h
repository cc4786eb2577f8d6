#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <systemc>

#include "models/layer/layer.h"
#include "models/systemc/spares.h"
#include "models/systemc/stream.h"
#include "models/systemc/word.h"

namespace minfilt {

/// Returns whether LayerDatapath<int64_t> can hold every wire.
bool fits_int64(const Layer& layer);

/// A convolution layer as SystemC modules: one for each multiplier, adder and pipeline register.
///
///   LayerDatapath<> conv{"conv", build_layer(design)};
///   const LayerSchedule& order = conv.layer().schedule;
///   Stream<> pixels{"pixels", order.input_lanes()}, results{"results", order.output_lanes()};
///   conv.clock(clock); conv.reset(reset); conv.in(pixels); conv.out(results);
///   conv.load_weights({kernels, bias});
///
/// LayerSchedule says what each lane of each beat carries; unused lanes may hold anything. The layer counts the beats,
/// so it does not read `in.last` or `in.empty`. `out.last` ends an image, and the next image may follow at once.
template <class Word = int64_t>
class LayerDatapath : public sc_core::sc_module {
  detail::Spares spares_;  // It must be made before the ports.

 public:
  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};  ///< A synchronous, active-high reset. It drops the data and keeps the weights.
  StreamIn<Word> in;
  StreamOut<Word> out;

  /// Throws Error if a wire is too wide for `Word`, or if there are more than kMaxMultipliers.
  LayerDatapath(const sc_core::sc_module_name& name, Layer layer);
  ~LayerDatapath() override;

  /// Fills the coefficient memory at once, so call it while no image is under way. Throws Error.
  void load_weights(const LayerWeights& weights);

  /// Counts the overflows since construction whose values reach an output. The coeff stage counts once per load.
  const LayerOverflows& overflows() const;

  const Layer& layer() const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

namespace detail {

int64_t simulated_multipliers(const Layer& layer);
void check_simulated_multipliers(const std::string& owner, int64_t multipliers, const char* remedy);

/// Returns the layer's input lanes. Throws Error, with the remedy, if it has too many multipliers to simulate.
int simulated_input_lanes(const Layer& layer, const char* remedy);

}  // namespace detail

extern template class LayerDatapath<int64_t>;
extern template class LayerDatapath<WideWord>;

}  // namespace minfilt
