#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "models/network/channel_layout.h"
#include "models/network/tile_rings.h"
#include "models/network/timetable.h"

namespace minfilt {
namespace {

using detail::ChannelLayout;
using detail::Timetable;

/// A stream that is busy in more of the cycles than this could not catch up behind a pause.
constexpr double kBusiestShare = 0.9;
constexpr double kBufferLatency = 2;

int tile_pixels(const LayerSchedule& schedule) {
  return schedule.down().tile_outputs() * schedule.across().tile_outputs();
}

/// Returns the cycles of a tile whose outputs leave in this many beats.
double cycles_of_a_tile(const LayerSchedule& schedule, int fold, int64_t beats) {
  return static_cast<double>(std::max(schedule.steps_of_a_tile() * fold, beats));
}

/// Counts the pixels that a pool steps through, with those in the padding that finish its last windows.
int64_t pooled_pixels(const Operation& pool) {
  return pool.shape.pixels() / pool.window.outputs * pool.window.steps();
}

/// A tensor on its way.
struct TensorFlow {
  size_t unit = 0;
  ChannelLayout layout;
  int64_t pixels = 1;
  Timetable times;
  bool is_shared = false;  ///< Its unit has other readers.
};

class Planner {
 public:
  Planner(Network network, int64_t least_interval)
      : dataflow_{std::move(network), {}, {}}, network_(dataflow_.network) {
    int64_t interval = std::max(least_interval, least_interval_of(network_.operations));
    for (const NetworkLayer& each : network_.layers) {
      const Layer& layer = *each.layer;
      interval = std::max(interval, least_interval_of(layer.shape, layer.schedule, layer.slice.implementation.fold));
    }
    interval_ = static_cast<double>(dataflow_.planned.interval = interval);
  }

  Dataflow plan() && {
    std::vector<int> readers(network_.operations.size());
    for (const Operation& operation : network_.operations) {
      for (const int operand : operation.operands) ++readers[operand];
    }
    std::vector<TensorFlow> flows;
    for (const Operation& operation : network_.operations) {
      operation_ = flows.size();
      std::vector<TensorFlow> operands;
      operands.reserve(operation.operands.size());
      for (const int operand : operation.operands)
        operands.push_back(--readers[operand] > 0 ? flows[operand] : std::move(flows[operand]));
      flows.push_back(add_operation(operation, std::move(operands)));
      flows.back().is_shared |= readers[operation_] > 1;
    }
    // The port gets registers of its own.
    TensorFlow output = with_lanes(std::move(flows.back()));
    if (units_.back().kind != Unit::Kind::Elementwise) output = add_elementwise({std::move(output)}, "output");
    dataflow_.planned.latency = std::llround(output.times.back());
    detail::prevent_deadlock(dataflow_);
    return std::move(dataflow_);
  }

 private:
  TensorFlow add_operation(const Operation& operation, std::vector<TensorFlow> operands) {
    switch (operation.kind) {
      case Operation::Kind::Input: return add_input(operation);
      case Operation::Kind::Layer: return add_layer(network_.layers[operation.layer], std::move(operands.front()));
      case Operation::Kind::Clip: {
        const detail::ClipCodes codes(operation, network_.operand(operation).format);
        return add_step(std::move(operands.front()), "clip",
                        {LaneStep::Kind::Clip, operation.format, codes.lowest, codes.highest});
      }
      case Operation::Kind::Add: return add_sum(operation, std::move(operands));
      case Operation::Kind::Concat: return add_concat(operation, std::move(operands));
      case Operation::Kind::Pool: return add_pool(operation, std::move(operands.front()));
      case Operation::Kind::Reshape: return add_reshape(operation, std::move(operands.front()));
      case Operation::Kind::Flatten: break;
    }
    TensorFlow flat = std::move(operands.front());
    const int count = flat.layout.count();
    const size_t places = flat.layout.channels.size();
    for (size_t place = 0; place < places * (flat.pixels - 1); ++place) {
      const int channel = flat.layout.channels[place];
      flat.layout.channels.push_back(channel == ChannelLayout::kUnused ? channel : channel + count);
    }
    flat.pixels = 1;
    return flat;
  }

  /// Returns the most words that each of so many pixels may take.
  int64_t affordable_words(int64_t pixels) const {
    return std::max<int64_t>(static_cast<int64_t>(interval_ * kBusiestShare) / pixels, 1);
  }
  int lanes_needed(int channels, int64_t pixels) const {
    return static_cast<int>((channels - 1) / affordable_words(pixels) + 1);
  }

  Unit& add_unit(Unit::Kind kind, std::string role, TensorFlow& flow, int lanes, int64_t beats) {
    const Unit& source = units_[flow.unit];
    Unit unit{kind,          std::move(role), operation_, {flow.unit},
              source.format, lanes,           beats,      std::max(beats, source.beats)};
    flow.unit = units_.size();
    flow.is_shared = false;
    return units_.emplace_back(std::move(unit));
  }

  /// Times the newest unit's beats, from those of its source.
  void follow(TensorFlow& flow, double latency, double spacing = 1) const {
    Timetable times;
    for (const int64_t needed : detail::beats_needed(dataflow_, units_.back()))
      times.push_back(flow.times[needed - 1] + latency);
    flow.times = detail::paced(std::move(times), spacing, interval_);
  }

  /// Adds a buffer whose size is still to be set. Returns the times at which it is written.
  Timetable add_buffer(TensorFlow& flow, const char* role, PageRing ring = {}, double spacing = 1) {
    const Unit& source = units_[flow.unit];
    const int lanes = source.lanes * static_cast<int>(ring.banks.size());
    add_unit(Unit::Kind::Buffer, role, flow, lanes, source.beats / ring.write.run * ring.read.run).ring =
        std::move(ring);
    Timetable written = flow.times;
    follow(flow, kBufferLatency, spacing);
    return written;
  }

  void size_buffer(size_t unit, const Timetable& written, const Timetable& read,
                   const std::vector<int64_t>& needs = {}) {
    PageRing& ring = units_[unit].ring;
    ring.pages = detail::pages_needed(ring, written, read, needs, interval_);
  }

  /// Adds a buffer that reorders, and spreads its beats over the interval.
  void add_even_buffer(TensorFlow& flow, const char* role, const PageRing& ring) {
    const int64_t beats = units_[flow.unit].beats / ring.write.run * ring.read.run;
    const Timetable written = add_buffer(flow, role, ring, interval_ / static_cast<double>(beats));
    size_buffer(flow.unit, written, flow.times);
  }

  void add_gearbox(TensorFlow& flow, Gearbox gearbox) {
    const int64_t taken = (gearbox.rounds - 1) * gearbox.taken() + gearbox.last_taken;
    const int64_t given = (gearbox.rounds - 1) * gearbox.given() + gearbox.last_given;
    const int64_t runs = units_[flow.unit].beats / taken;
    Unit& unit =
        add_unit(Unit::Kind::Gearbox, "gearbox", flow, static_cast<int>(gearbox.picks[0].size()), runs * given);
    unit.interval = runs * (taken + given - gearbox.rounds);
    unit.gearbox = std::move(gearbox);
    follow(flow, unit.gearbox.collected > 0 ? 1 : 0);
  }

  /// Adds a gearbox that only joins each `count` of the `words` beats of a run.
  void add_collector(TensorFlow& flow, int count, int64_t words) {
    const int64_t rounds = (words - 1) / count + 1;
    std::vector<int> lanes(static_cast<size_t>(count) * units_[flow.unit].lanes);
    std::iota(lanes.begin(), lanes.end(), 0);
    add_gearbox(flow, {count, {lanes}, rounds, static_cast<int>(words - (rounds - 1) * count), 1});
  }

  /// A round is collected while the one before is given, so a short last round makes each half wait for the other.
  bool needs_a_fifo(const Gearbox& gearbox, int64_t pixels) const {
    if (gearbox.rounds == 1) return false;
    const int64_t cycles = (gearbox.rounds - 2) * std::max(gearbox.taken(), gearbox.given()) +
                           std::max(gearbox.last_taken, gearbox.given()) +
                           std::max(gearbox.taken(), gearbox.last_given);
    const int64_t without_waits = std::max((gearbox.rounds - 1) * gearbox.taken() + gearbox.last_taken,
                                           (gearbox.rounds - 1) * gearbox.given() + gearbox.last_given);
    return cycles > std::max(without_waits, affordable_words(pixels));
  }

  /// Unless it `holds` its source's beat in a register, a gearbox that narrows makes that source wait.
  TensorFlow with_layout(TensorFlow flow, ChannelLayout layout, bool holds = false) {
    if (flow.layout == layout) return flow;
    Gearbox gearbox = detail::gearbox_between(flow.layout, layout);
    Timetable written;
    if (gearbox.collected > 1 && gearbox.given() > 1) {
      // One register could not collect the next round while it gives this one.
      add_collector(flow, gearbox.collected, flow.layout.words());
      if (needs_a_fifo(gearbox, flow.pixels)) written = add_buffer(flow, "fifo");
      gearbox.collected = gearbox.last_taken = 1;
    }
    if (holds) gearbox.collected = gearbox.taken();
    const size_t source = flow.unit;
    add_gearbox(flow, std::move(gearbox));
    if (!written.empty()) size_buffer(source, written, flow.times, detail::beats_needed(dataflow_, units_.back()));
    flow.layout = std::move(layout);
    return flow;
  }

  /// Puts the channels in order, in words of at least `least` lanes.
  TensorFlow with_lanes(TensorFlow flow, int least = 1) {
    const int lanes = ((least - 1) / flow.layout.lanes + 1) * flow.layout.lanes;
    const int count = flow.layout.count();
    return with_layout(std::move(flow), ChannelLayout::in_order(count, std::min(lanes, count)));
  }

  TensorFlow add_input(const Operation& input) {
    const TensorShape& shape = input.shape;
    int lanes = lanes_needed(shape.channels, shape.pixels());
    if (network_.operations.size() > 1 && network_.operations[1].kind == Operation::Kind::Layer) {
      const int parallel = network_.layers[network_.operations[1].layer].layer->schedule.parallel().inputs;
      lanes = std::min(((lanes - 1) / parallel + 1) * parallel, shape.channels);
    }
    TensorFlow flow{0, ChannelLayout::in_order(shape.channels, lanes), shape.pixels(), {}};
    const int64_t beats = flow.pixels * flow.layout.words();
    units_.push_back({Unit::Kind::Input, "input", 0, {}, input.format, lanes, beats, beats});
    for (int64_t beat = 0; beat < beats; ++beat)
      flow.times.push_back(interval_ * static_cast<double>(beat) / static_cast<double>(beats));
    return flow;
  }

  TensorFlow add_elementwise(std::vector<TensorFlow> operands, const char* role) {
    TensorFlow flow = std::move(operands.front());
    Unit& unit = add_unit(Unit::Kind::Elementwise, role, flow, flow.layout.lanes, units_[flow.unit].beats);
    if (operands.size() > 1) unit.sources.push_back(operands.back().unit);
    follow(flow, 1);
    return flow;
  }

  /// Steps that follow each other share a unit.
  TensorFlow add_step(TensorFlow flow, const char* role, const LaneStep& step) {
    if (flow.is_shared || units_[flow.unit].kind != Unit::Kind::Elementwise)
      flow = add_elementwise({std::move(flow)}, role);
    Unit& unit = units_[flow.unit];
    if (unit.role.find(role) == std::string::npos) unit.role += std::string(" ") + role;
    unit.steps.push_back(step);
    unit.format = step.format;
    for (double& time : flow.times) ++time;
    return flow;
  }

  /// Rounding and saturating each get a cycle.
  TensorFlow with_format(TensorFlow flow, const Format& to, Modes modes) {
    const Format from = units_[flow.unit].format;
    const int dropped = from.fraction - to.fraction;
    if (dropped > 0 && modes.rounding != Rounding::Trn) {
      const Format rounded{std::max(from.width - dropped, 1) + 1, to.fraction, from.is_signed};
      flow = add_step(std::move(flow), "round",
                      {LaneStep::Kind::Convert, rounded, 0, 0, {modes.rounding, Overflow::Wrap}});
    }
    const bool is_symmetric = to.is_signed && modes.overflow == Overflow::SatSym;
    if (units_[flow.unit].format == to && !is_symmetric) return flow;
    return add_step(std::move(flow), "round", {LaneStep::Kind::Convert, to, 0, 0, modes});
  }

  TensorFlow add_layer(const NetworkLayer& own, TensorFlow flow) {
    const Layer& layer = *own.layer;
    const LayerSchedule& schedule = layer.schedule;
    flow = with_format(std::move(flow), layer.slice.design.input, own.input_modes);

    // The buffer's words are whole words of the layer, so that it can fill the line buffers at their own speed.
    const ChannelLayout wanted = ChannelLayout::of_inputs(layer.shape, schedule.parallel());
    const int parts = detail::gearbox_between(flow.layout, wanted).given();
    flow = with_layout(std::move(flow), wanted.widened(parts));
    const bool has_blocks = schedule.block_pixels() > 1;
    const bool is_buffered = has_blocks || flow.unit > 0 || flow.is_shared;
    Timetable written;
    if (has_blocks) written = add_buffer(flow, "blocks", detail::ring_to_blocks(layer, flow.layout.words()));
    if (is_buffered && !has_blocks) written = add_buffer(flow, "fifo");
    const size_t buffer = flow.unit;
    std::vector<int64_t> needs;
    if (parts > 1 || (has_blocks && wanted.lanes > 1)) {
      add_gearbox(flow, block_splitter(wanted, parts, schedule.block_pixels()));
      needs = detail::beats_needed(dataflow_, units_.back());
    }

    const Drain drain = drain_of(layer);
    const int fold = layer.slice.implementation.fold;
    const double tile_cycles = cycles_of_a_tile(schedule, fold, drain.tile_beats);
    detail::LayerTimetable times = detail::time_layer(layer, tile_cycles, flow.times, interval_);
    if (is_buffered) size_buffer(buffer, written, times.taken, needs);
    Unit& unit = add_unit(Unit::Kind::Layer, "layer", flow, schedule.output_lanes(), schedule.output_beats());
    unit.format = layer.slice.output_format;
    unit.interval = detail::layer_interval(schedule, fold, cycles_of_a_tile(schedule, fold, 1));
    flow.times = std::move(times.given);
    flow.layout = ChannelLayout::of_outputs(layer.shape, schedule.parallel());
    flow.pixels = layer.shape.positions();
    if (tile_pixels(schedule) > 1) add_tile_buffer(flow, layer, drain.joined);
    return with_layout(std::move(flow), ChannelLayout::in_order(layer.shape.output_channels, drain.lanes),
                       tile_pixels(schedule) == 1);
  }

  /// Takes a lane for each pixel and channel, and gives a layer's beats, whose lanes go by channel and pixel.
  static Gearbox block_splitter(const ChannelLayout& wanted, int parts, int pixels) {
    const int rounds = (wanted.words() - 1) / parts + 1;
    Gearbox gearbox{0, std::vector<std::vector<int>>(parts), rounds, 1, wanted.words() - (rounds - 1) * parts};
    for (int lane = 0; lane < parts * wanted.lanes; ++lane) {
      for (int pixel = 0; pixel < pixels; ++pixel)
        gearbox.picks[lane / wanted.lanes].push_back(pixel * parts * wanted.lanes + lane);
    }
    return gearbox;
  }

  /// Says how a layer's outputs leave it: the narrowest way that does not hold the pipeline up.
  struct Drain {
    int joined;          ///< The words of a tile that are taken apart together.
    int lanes;           ///< The lanes of the stream that results.
    int64_t tile_beats;  ///< The cycles that a tile takes to leave.
  };

  Drain drain_of(const Layer& layer) const {
    const LayerSchedule& schedule = layer.schedule;
    const int fold = layer.slice.implementation.fold;
    const auto keeps_up = [&](int64_t beats) {
      return static_cast<double>(detail::layer_interval(schedule, fold, cycles_of_a_tile(schedule, fold, beats))) <=
             interval_;
    };
    const int channels = layer.shape.output_channels;
    const int64_t pixels = tile_pixels(schedule);
    const int64_t words = schedule.output_beats() / schedule.tiles();
    const auto beats_with = [&](int joined) { return ((words - 1) / joined + 1) * pixels; };
    int joined = 1;
    while (joined < words && !keeps_up(beats_with(joined))) ++joined;
    const int wide = schedule.output_lanes() / static_cast<int>(pixels) * joined;
    int lanes = std::min(lanes_needed(channels, layer.shape.positions()), wide);
    const auto narrow_words = [&] { return (channels - 1) / lanes + 1; };
    while (lanes < wide && (wide % lanes != 0 || (pixels == 1 && !keeps_up(narrow_words())))) ++lanes;
    return {joined, std::min(lanes, channels), pixels == 1 ? narrow_words() : beats_with(joined)};
  }

  void add_tile_buffer(TensorFlow& flow, const Layer& layer, int joined) {
    const int pixels = tile_pixels(layer.schedule);
    if (joined > 1) add_collector(flow, joined, flow.layout.words());
    flow.layout = flow.layout.widened(joined);
    Gearbox serializer{1, std::vector<std::vector<int>>(pixels)};
    serializer.last_given = pixels;
    for (int lane = 0; lane < flow.layout.lanes * pixels; ++lane) serializer.picks[lane % pixels].push_back(lane);
    add_gearbox(flow, std::move(serializer));
    add_even_buffer(flow, "raster", detail::ring_from_tiles(layer, flow.layout.words()));
  }

  /// Gives the branches equal lanes, and each a FIFO. Returns the times at which those are written.
  std::vector<Timetable> prepare_join(std::vector<TensorFlow>& operands, int lanes) {
    for (const TensorFlow& flow : operands) lanes = std::max(lanes, flow.layout.lanes);
    std::vector<Timetable> written;
    for (TensorFlow& flow : operands) {
      const int count = flow.layout.count();
      flow = with_layout(std::move(flow), ChannelLayout::in_order(count, lanes));
      written.push_back(add_buffer(flow, "fifo"));
    }
    return written;
  }

  TensorFlow add_sum(const Operation& sum, std::vector<TensorFlow> operands) {
    const std::vector<Timetable> written = prepare_join(operands, 1);
    Timetable& times = operands.front().times;
    for (size_t beat = 0; beat < times.size(); ++beat) times[beat] = std::max(times[beat], operands.back().times[beat]);
    for (size_t i = 0; i < operands.size(); ++i) size_buffer(operands[i].unit, written[i], times);
    return add_step(add_elementwise(std::move(operands), "add"), "add", {LaneStep::Kind::Add, sum.format});
  }

  TensorFlow add_concat(const Operation& concat, std::vector<TensorFlow> operands) {
    const auto words_with = [&](int lanes) {
      int64_t words = 0;
      for (size_t i = 0; i < (concat.axis == 0 ? operands.size() : 1); ++i)
        words += (network_.operand(concat, i).shape.channels - 1) / lanes + 1;
      return words;
    };
    int lanes = 1;
    while (words_with(lanes) > std::max(affordable_words(concat.shape.pixels()), words_with(concat.shape.channels)))
      ++lanes;
    const std::vector<Timetable> written = prepare_join(operands, lanes);

    const int64_t rounds = concat.axis == 0 ? concat.shape.pixels() : concat.axis == 2 ? concat.shape.rows : 1;
    std::vector<int64_t> turns;
    turns.reserve(operands.size());
    for (const TensorFlow& operand : operands) turns.push_back(units_[operand.unit].beats / rounds);
    const auto for_each_beat = [&](const auto& action) {
      for (int64_t round = 0; round < rounds; ++round) {
        for (size_t i = 0; i < operands.size(); ++i) {
          for (int64_t beat = round * turns[i]; beat < (round + 1) * turns[i]; ++beat) action(operands[i].times[beat]);
        }
      }
    };
    TensorFlow flow{operands.front().unit, operands.front().layout, concat.shape.pixels(), {}};
    for_each_beat([&flow](double time) { flow.times.push_back(time); });
    flow.times = detail::paced(std::move(flow.times), 1, interval_);
    size_t next = 0;
    for_each_beat([&](double& time) { time = flow.times[next++]++; });

    Unit& unit = add_unit(Unit::Kind::Concat, "concat", flow, flow.layout.lanes, static_cast<int64_t>(next));
    unit.format = concat.format;
    unit.turns = turns;
    for (size_t i = 0; i < operands.size(); ++i) {
      size_buffer(operands[i].unit, written[i], operands[i].times);
      if (i > 0) unit.sources.push_back(operands[i].unit);
      if (i > 0 && concat.axis == 0) flow.layout.append(operands[i].layout);
    }
    return flow;
  }

  TensorFlow add_pool(const Operation& pool, TensorFlow flow) {
    const PoolWindow& window = pool.window;
    const int64_t pixels = pooled_pixels(pool);
    if (flow.layout.words() > affordable_words(pixels))
      flow = with_lanes(std::move(flow), lanes_needed(pool.shape.channels, pixels));
    const int64_t inner = int64_t{flow.layout.words()} * (window.is_vertical ? pool.shape.columns : 1);
    const int64_t line_beats = window.axis.size * inner;
    const int64_t line_steps = window.steps() * inner;

    // The pool takes nothing while it steps through the padding behind a line.
    const Timetable written = line_steps > line_beats ? add_buffer(flow, "fifo") : Timetable();
    Timetable steps;
    for (auto line = flow.times.begin(); line != flow.times.end(); line += line_beats) {
      steps.insert(steps.end(), line, line + line_beats);
      steps.insert(steps.end(), line_steps - line_beats, line[line_beats - 1]);
    }
    steps = detail::paced(std::move(steps), 1, interval_);
    for (size_t beat = 0; beat < flow.times.size(); ++beat)
      flow.times[beat] = steps[beat / line_beats * line_steps + beat % line_beats];
    if (!written.empty()) size_buffer(flow.unit, written, flow.times);

    flow.pixels = pool.shape.pixels();
    Unit& unit = add_unit(Unit::Kind::Pool, "pool", flow, flow.layout.lanes, flow.pixels * flow.layout.words());
    unit.format = pool.format;
    unit.position_beats = inner;
    unit.interval = static_cast<int64_t>(steps.size());
    follow(flow, detail::register_stages(dataflow_, unit));
    return flow;
  }

  TensorFlow add_reshape(const Operation& reshape, TensorFlow flow) {
    const TensorShape& from = network_.operand(reshape).shape;
    if (from.channels == reshape.shape.channels) return flow;
    if (flow.layout.lanes > 1) {
      // One lane is slower than the beats may come.
      const Timetable written = add_buffer(flow, "fifo");
      const size_t fifo = flow.unit;
      flow = with_layout(std::move(flow), ChannelLayout::in_order(from.channels, 1));
      if (flow.unit == fifo + 1) size_buffer(fifo, written, flow.times, detail::beats_needed(dataflow_, units_.back()));
    }
    add_even_buffer(flow, "reshape", detail::ring_between(from, reshape.shape));
    flow.layout = ChannelLayout::in_order(reshape.shape.channels, 1);
    flow.pixels = reshape.shape.pixels();
    return flow;
  }

  Dataflow dataflow_;
  const Network& network_;
  std::vector<Unit>& units_ = dataflow_.units;
  double interval_ = 0;
  size_t operation_ = 0;
};

}  // namespace

Dataflow plan_dataflow(Network network, int64_t least_interval) {
  return Planner(std::move(network), least_interval).plan();
}

int64_t least_interval_of(const LayerShape& shape, const LayerSchedule& schedule, int fold) {
  return std::max(detail::layer_interval(schedule, fold, cycles_of_a_tile(schedule, fold, tile_pixels(schedule))),
                  int64_t{shape.down.size} * shape.across.size);
}

int64_t least_interval_of(const std::vector<Operation>& operations) {
  int64_t interval = 1;
  for (const Operation& operation : operations) {
    int64_t cycles = operation.shape.pixels();
    if (operation.kind == Operation::Kind::Pool) cycles = pooled_pixels(operation);
    if (operation.kind == Operation::Kind::Concat && operation.axis == 0)
      cycles *= static_cast<int64_t>(operation.operands.size());
    if (operation.kind == Operation::Kind::Reshape &&
        operations[operation.operands[0]].shape.channels != operation.shape.channels)
      cycles = operation.shape.count();
    interval = std::max(interval, cycles);
  }
  return interval;
}

}  // namespace minfilt
