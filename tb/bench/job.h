#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "models/netlist/design.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

enum class Origin { File, List, Noise, Sine, Chirp, Impulse, Lowpass };

/// Where samples or weights come from, and how they become codes.
struct SignalRequest {
  Origin origin = Origin::Noise;
  std::string text;    ///< The path, the list, or the generator as typed.
  uint64_t count = 0;  ///< Of a sample generator.
  double cutoff = 0;   ///< Of Lowpass, as a fraction of the Nyquist frequency.

  std::optional<FormatSpec> format;  ///< Empty to fit the data.
  bool raw = false;                  ///< The integers are bit patterns of the format.
  ReadOptions reading;

  bool is_generated() const { return origin != Origin::File && origin != Origin::List; }
};

enum class Padding { Valid, Same, Full, Causal };

/// The chances, per cycle, that the source is idle and that the sink is not ready.
struct Traffic {
  double input_gaps = 0;
  double output_stalls = 0;
};

/// One input through one design.
struct Job {
  Design design;  ///< Its taps and its input and weight formats are set once the stimulus is known.
  std::optional<int> taps;
  SignalRequest input;
  SignalRequest weights;
  bool column_is_shared = false;  ///< The input's column option also serves a weights file that needs one.
  bool convolve = false;
  Padding padding = Padding::Valid;
  Traffic traffic;
  uint64_t seed = 1;
  bool use_reference = true;
};

}  // namespace minfilt::tb
