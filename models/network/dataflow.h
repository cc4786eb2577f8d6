#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/network/network.h"

// A dataflow says how a network is built: as units that work at once, joined by valid/ready streams. Between the layers
// a stream goes pixel by pixel in raster order, and each pixel takes a few beats, its *words*, of some channels each.
namespace minfilt {

/// The order in which one side of a buffer visits the words of a page.
struct PageWalk {
  /// A position along an axis is written in these digits, the lowest first. The last has as many values as it needs.
  struct Digit {
    int64_t count = 0;
    int64_t words = 0;  ///< The step of the address. A digit of 0 words chooses among banks.
  };
  struct Loop {
    int64_t size = 1;
    std::vector<Digit> digits;
  };

  std::vector<Loop> loops;  ///< The innermost comes first.
  int64_t run = 1;          ///< After this many beats the page ends, even if it is not full.

  static PageWalk in_order(int64_t words, int64_t run) { return {{{words, {{0, 1}}}}, run}; }

  int64_t page_beats() const;
  int64_t pages_in_a_run() const { return (run - 1) / page_beats() + 1; }
  int64_t page_of(int64_t beat) const { return beat / run * pages_in_a_run() + beat % run / page_beats(); }
  int64_t first_beat(int64_t page) const {
    return page / pages_in_a_run() * run + page % pages_in_a_run() * page_beats();
  }
};

/// A ring of pages. A page is read once it is complete, and written once it is free. A FIFO has pages of one word.
struct PageRing {
  PageWalk write = PageWalk::in_order(1, 1);  ///< Each beat goes into one bank.
  PageWalk read = PageWalk::in_order(1, 1);   ///< Each beat comes from all banks.
  int64_t page_words = 1;
  int64_t pages = 2;
  std::vector<bool> banks = {true};  ///< A bank that nothing reads is not built.
};

/// Collects some beats in a register, and gives other beats made of their lanes. That is one *round*.
struct Gearbox {
  int collected = 0;  ///< With 0 it has no register, and chooses among the lanes of its source's beat.
  std::vector<std::vector<int>> picks;  ///< For each beat that it gives, the lanes that it takes, or -1 for a zero.

  int64_t rounds = 1;  ///< The last of so many may be short, and has the next two counts.
  int last_taken = 1;
  int last_given = 1;

  int taken() const { return collected > 0 ? collected : 1; }
  int given() const { return static_cast<int>(picks.size()); }
};

/// What each lane does in one cycle of an Elementwise unit.
struct LaneStep {
  enum class Kind { Add, Clip, Convert };

  Kind kind;
  Format format;
  int64_t lowest = 0;  ///< This and `highest` are a Clip's bounds.
  int64_t highest = 0;
  Modes modes = {};
};

struct Unit {
  enum class Kind { Input, Layer, Buffer, Gearbox, Elementwise, Pool, Concat };

  Kind kind = Kind::Input;
  std::string role;      ///< What it does, in a word or two.
  size_t operation = 0;  ///< The operation that it serves.
  std::vector<size_t> sources;

  Format format;  ///< This and the next two describe the stream that it gives.
  int lanes = 1;
  int64_t beats = 1;
  int64_t interval = 1;  ///< The cycles that it needs for an image, if nothing else holds it up.

  PageRing ring = {};
  Gearbox gearbox = {};
  std::vector<LaneStep> steps = {};
  int64_t position_beats = 1;       ///< A Pool's beats for one position along its axis.
  std::vector<int64_t> turns = {};  ///< The beats that a Concat takes from each source in turn.
};

/// The order of a network's input or output stream.
struct PixelOrder {
  TensorShape shape;
  int lanes = 1;

  int words() const { return (shape.channels - 1) / lanes + 1; }
  int64_t beats() const { return shape.pixels() * words(); }

  /// Returns the index, by channel, row and column, of what a lane carries, or nothing if it is unused.
  std::optional<int64_t> index(int64_t beat, int lane) const {
    const int64_t channel = beat % words() * lanes + lane;
    return channel < shape.channels ? std::optional(channel * shape.pixels() + beat / words()) : std::nullopt;
  }
};

/// The cycles of a pipeline whose source is never idle, and whose sink is always ready.
struct PipelineCycles {
  int64_t interval = 0;  ///< From one image to the next, once the buffers have filled.
  int64_t latency = 0;   ///< The first image's cycles, from its first beat up to and including its last output.
};

struct Dataflow {
  Network network;
  std::vector<Unit> units;  ///< Each comes after its sources. The first is the input, and the last gives the output.
  PipelineCycles planned;   ///< The buffers are sized for this interval. The latency is an estimate.

  PixelOrder input_order() const { return {network.input().shape, units.front().lanes}; }
  PixelOrder output_order() const { return {network.output().shape, units.back().lanes}; }
  const Operation& operation_of(const Unit& unit) const { return network.operations[unit.operation]; }
  const Layer& layer_of(const Unit& unit) const { return *network.layers[operation_of(unit).layer].layer; }

  /// Returns a unit's name, such as "u3_fifo". It holds no text of a user's.
  std::string name_of(size_t unit) const;
};

/// Chooses the lanes, the adapters and the buffers that keep up with the slowest layer, or with `least_interval` if
/// that is slower. No input and no stall can deadlock the result.
Dataflow plan_dataflow(Network network, int64_t least_interval = 0);

/// Returns the fewest cycles from one image to the next that a layer allows, with the streams around it.
int64_t least_interval_of(const LayerShape& shape, const LayerSchedule& schedule, int fold);

/// Returns the same for all that is no layer.
int64_t least_interval_of(const std::vector<Operation>& operations);

/// Steps the handshakes cycle by cycle, and returns the cycle behind each image's last output.
std::vector<int64_t> image_ends(const Dataflow& dataflow, int images);

/// The interval is measured between the last two of this many images.
constexpr int kImagesToSettle = 5;

/// Derives the figures from image_ends(), or from a simulation of as many images.
PipelineCycles cycles_from(const Dataflow& dataflow, const std::vector<int64_t>& ends);

/// Returns whether image_ends() takes at most seconds.
bool is_quick_to_count(const Dataflow& dataflow);

/// Counts the cycles exactly if that is quick, and otherwise returns those that were planned.
PipelineCycles count_cycles(const Dataflow& dataflow);

namespace detail {

/// Counts a unit's registers between its input and its output, for those that move as one.
int register_stages(const Dataflow& dataflow, const Unit& unit);

/// Returns, for each beat that a unit with one source gives, how many it must have taken.
std::vector<int64_t> beats_needed(const Dataflow& dataflow, const Unit& unit);

/// Deepens the FIFOs where branches join, until no order of stalls can deadlock the units.
void prevent_deadlock(Dataflow& dataflow);

}  // namespace detail
}  // namespace minfilt
