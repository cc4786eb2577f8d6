#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "models/cost/device.h"
#include "models/netlist/cycles.h"
#include "tb/io/value_reader.h"
#include "tb/job/mask.h"
#include "tb/platform/options.h"

namespace minfilt::tb {

enum class Origin { File, List, Noise, Sine, Chirp, Impulse, Lowpass, WorstCase };

/// Where samples or weights come from, and how they become codes.
struct SignalRequest {
  Origin origin = Origin::Noise;
  std::string text;    ///< The path, the list, or the generator as typed.
  uint64_t count = 0;  ///< Of a sample generator.
  double cutoff = 0;   ///< Of Lowpass, as a fraction of the Nyquist frequency.

  std::optional<FormatSpec> format;  ///< Empty to fit the data.
  bool raw = false;                  ///< The integers are bit patterns of the format.
  ReadOptions reading;
  std::optional<Shape> shape;  ///< Of a generated image.
  bool is_stated = false;      ///< By the user; the default may be fitted to the job.

  bool is_generated() const { return origin != Origin::File && origin != Origin::List; }
};

enum class Padding { Valid, Same, Full, Causal };

/// In the order of Padding.
inline std::vector<std::string> padding_names() {
  return {"valid", "same", "full", "causal"};
}

using detail::Traffic;

enum class Engine { SystemC, Fast, Tlm };

/// In the order of Engine.
inline std::vector<std::string> engine_names() {
  return {"systemc", "fast", "tlm"};
}

/// What the user has stated for the second dimension. What is not stated is as along a row.
struct VerticalRequest {
  std::optional<int> taps;
  std::optional<int> outputs;
  std::optional<int> stride;
  std::optional<std::vector<int>> split;
  std::string stated_by;  ///< An option that only makes sense in two dimensions, for messages.
};

struct StoredSamples;

/// One input through one design.
struct Job {
  Design design;  ///< What depends on the stimulus is set once that is known: see design_for().
  std::optional<int> taps;
  VerticalRequest vertical;
  SignalRequest input;
  SignalRequest weights;
  bool column_is_shared = false;  ///< The input's column option also serves a weights file that needs one.
  bool convolve = false;
  Padding padding = Padding::Valid;
  Traffic traffic;
  uint64_t seed = 1;
  bool use_reference = true;

  std::optional<int> block = {};         ///< In place of a split: blocks of this many taps, as far as they go.
  bool mirrors_default_weights = false;  ///< As the symmetric algorithm does, for its rivals in a sweep.

  Engine engine = Engine::SystemC;
  int threads = 0;                   ///< Of the fast engine; 0 for one on each core.
  std::string instruction_set = {};  ///< Empty to leave the process's as it is.

  bool bakes_weights = false;                       ///< The hardware holds the coefficients as constants.
  std::shared_ptr<const cost::Device> device = {};  ///< Null for no cost.
  bool reports_cost = false;                        ///< The user asked for it, so the tables show it too.
  bool synthesizes = false;

  std::shared_ptr<const StoredSamples> excerpt = {};  ///< Stands in for the input.
  bool forgives_weights = false;                      ///< The reference takes them as quantised.

  PlatformOptions platform = {};  ///< Of the TLM engine.

  Implementation implementation = {};  ///< Anything but the default needs a device.
  std::string liberty = {};            ///< The path of a cell library for synthesis, in place of the device's.
  Mask mask = {};
  std::map<int, int> weight_moves = {};  ///< The steps by which a tap's code differs from the rounded weight.
  bool reports_response = false;         ///< A mask implies it.

  std::optional<double> sample_rate = {};
  std::optional<double> cycles_per_sample = {};  ///< It chooses what the next three leave open.
  bool states_algorithm = false;
  bool states_outputs = false;
  bool states_fold = false;

  bool has_baked_weights() const { return bakes_weights || implementation.multipliers == Multipliers::ShiftAdd; }

  /// Returns whether an image's tile has one row of outputs, unless `vertical` states them.
  bool prefers_one_row() const {
    return implementation.framing == Framing::Video || (cycles_per_sample && !states_outputs);
  }
};

}  // namespace minfilt::tb
