#include <algorithm>

#include "models/circuit/filter_parts.h"
#include "models/circuit/packet_aligner.h"
#include "models/netlist/fold.h"

namespace minfilt::circuit {
namespace {

class FilterController {
 public:
  FilterController(const Netlist& netlist, const TopInputs& top, PacketAligner* aligner)
      : b_(*top.reset.builder),
        netlist_(netlist),
        top_(top),
        aligner_(aligner),
        is_clocked_(netlist.implementation.has_clock()),
        across_(netlist.design.across()),
        lanes_(across_.advance()),
        beats_to_fill_(netlist.window_length / lanes_),
        flushes_(aligner == nullptr && newest_lane_of(0) < 0),
        takes_empty_beats_(!netlist.design.vertical),
        gives_empty_beats_(takes_empty_beats_ && !flushes_),
        most_held_(gives_empty_beats_ ? beats_to_fill_ : std::max(beats_to_fill_ - 1, 1)) {}

  FilterControl build(const WindowStream& in) && {
    const Builder::Scope scope(
        b_, b_.add_module("controller", "controller",
                          "The handshakes. The pipeline moves as one, and stands while an output waits for the sink."));
    add_state(in);
    add_handshakes(in);
    add_pipeline(aligner_ != nullptr ? continuous_tile() : tile_of_a_stream(b_.input("in_last_band", in.last_band)));
    if (is_loadable()) add_loading();
    return control_;
  }

 private:
  /// What enters the pipeline with a beat.
  struct Tile {
    Net gives;
    Net flags;  ///< One for each output of a row, `last`, and that of the last band.
    Net is_silent;
    Net is_a_beat;  ///< The delay lines take it.
  };

  bool is_loadable() const { return !netlist_.design.baked_weights; }
  bool tracks_streams() const { return aligner_ != nullptr || (is_clocked_ && is_loadable()); }

  /// Returns the newest beat's lane that holds an output's last sample. It is negative if an earlier beat does.
  int newest_lane_of(int output) const {
    return output * across_.stride + across_.taps - 1 - (netlist_.window_length - lanes_);
  }

  /// Returns a flag for each output that will have its samples `beats_ahead` of this beat.
  std::vector<Net> outputs_with_samples(int beats_ahead) {
    std::vector<Net> flags;
    for (int output = 0; output < across_.outputs; ++output) {
      const int lane = newest_lane_of(output) + beats_ahead * lanes_;
      flags.push_back(lane < 0 || lane >= lanes_ ? b_.flag(lane < 0) : b_.lane(in_lanes_, lane));
    }
    return flags;
  }

  void add_state(const WindowStream& in) {
    b_.heading("This stream's beats, up to " + std::to_string(most_held_) +
               "; and the stages that will give outputs. The window is stage 0.");
    if (aligner_ == nullptr) beats_held_ = b_.reg("beats_held", unsigned_bits(counter_bits(most_held_)));
    has_outputs_ = b_.reg("has_outputs", kFlag, netlist_.depth + 1);
    b_.probe("has_outputs", has_outputs_);
    b_.heading("A stream's last outputs may need one more beat, of zeros.");
    flushing_ = flushes_ ? b_.reg("flushing") : b_.flag(false);
    if (aligner_ != nullptr) flushing_ = aligner_->is_flushing();
    if (tracks_streams()) in_stream_ = b_.reg("in_stream");
    if (netlist_.fold) b_.heading("The cycles that the window's tile has had. The next may follow in the last.");
    phase_.emplace(b_, "phase", netlist_.implementation.fold, netlist_.implementation.fold - 1);
    control_.weights_wait = between_streams_ = b_.flag(false);
    if (!is_loadable()) return;
    b_.heading("New coefficients wait for a stream's end, and the next stream waits for them.");
    coefficient_valid_ = b_.input("coeff_valid", top_.coefficient_valid);
    loaded_.emplace(b_, "coefficients_loaded", b_.circuit().coefficient_beats);
    is_loading_ = is_clocked_ ? b_.reg("is_loading") : loaded_->value() != 0;
    if (!tracks_streams()) in_stream_ = beats_held_ != 0;
    control_.weights_wait = b_.wire("weights_wait", coefficient_valid_ || is_loading_);
    between_streams_ = b_.wire("between_streams", !in_stream_ && !flushing_ && !in.image_under_way);
  }

  void add_handshakes(const WindowStream& in) {
    b_.heading("The streams. Only a last beat has unused lanes.");
    const Net in_valid = b_.input("in_valid", in.valid);
    in_last_ = b_.input("in_last", in.last);
    const Net in_keep = b_.input("in_keep", in.keep);
    const Net out_ready = b_.input("out_ready", top_.out_ready);
    in_lanes_ = b_.wire("in_lanes", b_.mux(in_last_, in_keep, b_.flag(true, lanes_)));
    const Net running = is_clocked_ ? b_.flag(true) : !top_.reset;
    const bool has_silent_tiles = aligner_ != nullptr && lanes_ > 1;
    is_silent_ = has_silent_tiles ? b_.reg("is_silent", kFlag, netlist_.depth + 1) : b_.flag(false, netlist_.depth + 1);
    control_.out_valid =
        b_.wire("out_valid", running && b_.lane(has_outputs_, netlist_.depth) && !b_.lane(is_silent_, netlist_.depth));
    control_.advance =
        b_.wire("advance", is_clocked_ ? top_.skid->enable : running && (!control_.out_valid || out_ready));
    slot_ = netlist_.fold ? b_.wire("slot", control_.advance && phase_->is_last() && !still_reads()) : control_.advance;
    // Line buffers in lockstep hold a new image back themselves.
    const Net waits = netlist_.has_lockstep_buffers() ? b_.flag(false) : control_.weights_wait && between_streams_;
    const Net inserts = aligner_ != nullptr ? flushing_ || aligner_->is_priming() : flushing_;
    control_.in_ready = b_.wire("in_ready", slot_ && !inserts && !waits);
    takes_beat_ = b_.wire("takes_beat", in_valid && control_.in_ready);
    control_.shift = control_.shifts_older = b_.wire("shift", b_.mux(inserts, slot_, takes_beat_));
    if (tracks_streams()) b_.drive(in_stream_, !in_last_, takes_beat_, top_.reset);
    b_.probe("advance", control_.advance);
    b_.probe("shift", control_.shift);
    if (netlist_.fold) add_steps();
  }

  /// The beat that replaces an unfinished one takes its word, so the memories must have read that.
  Net still_reads() {
    if (aligner_ == nullptr || netlist_.fold->memories.empty()) return b_.flag(false);
    return aligner_->holds_an_unfinished_beat() &&
           b_.any(b_.lanes(has_outputs_, 0, std::min(Fold::kRecallLevel, netlist_.depth + 1)));
  }

  void add_steps() {
    const int steps = netlist_.fold->steps;
    at_last_step_ = phase_->is_within("at_last_step", steps - 1, steps);
    const Net at_first_step = phase_->is_within("at_first_step", 0, 1);
    phase_->count(control_.shift || (control_.advance && !phase_->is_last()), b_.flag(false), top_.reset);
    control_.step = phase_->value();
    control_.starts_fold = flags_by_level("starts_fold", netlist_, at_first_step, control_.advance);
    b_.probe("phase", control_.step);
  }

  Tile continuous_tile() {
    const PacketAligner::Beat beat = aligner_->connect(slot_, takes_beat_, in_lanes_, in_stream_);
    control_.shift = beat.shifts;
    control_.shifts_older = b_.wire("shifts_older", beat.shifts && !aligner_->holds_an_unfinished_beat());
    control_.lanes_used = beat.lanes_used;
    control_.tile_passes = b_.wire("tile_passes", control_.advance && b_.lane(has_outputs_, netlist_.depth));
    control_.out_turn = after_stages("turn", delayed("turn_q0", beat.turn, slot_), netlist_.depth, control_.advance);
    return {takes_beat_ || (flushing_ && slot_), b_.gather({beat.keep, beat.last, b_.flag(false)}), beat.is_silent,
            beat.shifts && beat.is_finished};
  }

  Tile tile_of_a_stream(Net in_last_band) {
    const Net clears = netlist_.gates_enable && flushes_ ? flushing_ || top_.reset : flushing_;
    control_.lanes_used = b_.wire("lanes_used", b_.mux(clears, b_.flag(false, lanes_), in_lanes_));
    b_.drive(beats_held_, most_held_ == 1 ? b_.flag(true) : beats_held_ + 1, takes_beat_ && beats_held_ != most_held_,
             top_.reset || (takes_beat_ && in_last_));
    b_.heading(
        "What each stage will give: a flag for each output, last, and a short last band, unless they are constant.");
    const Net fills_window = beats_to_fill_ > 1 || gives_empty_beats_
                                 ? b_.wire("fills_window", beats_held_ == beats_to_fill_ - 1)
                                 : b_.flag(true);
    Net gives = fills_window;
    // A stream that has given outputs owes a last beat, even an empty one.
    if (gives_empty_beats_)
      gives = b_.wire("has_given", beats_held_ == beats_to_fill_) || (fills_window && b_.lane(in_lanes_, 0));
    gives = flushing_ || (takes_beat_ && gives);

    std::vector<Net> entering = outputs_with_samples(0);
    entering.insert(entering.end(), {in_last_, in_last_band});
    if (flushes_) add_flush(entering, fills_window);
    return {gives, b_.gather(entering), b_.flag(false), control_.shift};
  }

  void add_pipeline(const Tile& entering) {
    // A folded tile stays in stage 0 for all its steps, and moves on with the last.
    const Net is_last = phase_->is_last();
    const Net leaves = netlist_.fold ? at_last_step_ : b_.flag(true);
    const auto shift = [&](Net flags, Net first, Net second, Net reset) {
      std::vector<Net> next{first};
      if (netlist_.depth > 0) next.push_back(second);
      if (netlist_.depth > 1) next.push_back(b_.lanes(flags, 1, netlist_.depth - 1));
      b_.drive(flags, b_.gather(next), control_.advance, reset);
    };
    const Net has_tile = b_.lane(has_outputs_, 0);
    shift(has_outputs_, b_.mux(is_last, entering.gives, has_tile && !leaves), has_tile && leaves, top_.reset);
    if (const Net is_silent = b_.lane(is_silent_, 0); !is_silent.constant())
      shift(is_silent_, b_.mux(is_last, entering.is_silent, is_silent), is_silent, b_.flag(false));
    Net tile = entering.flags;
    for (int level = 0; level <= netlist_.depth; ++level) {
      tile = delayed("tile_q" + std::to_string(level), tile, level == 0 ? slot_ : control_.advance);
      b_.probe("tile" + std::to_string(level), tile);
    }
    control_.out_keep = b_.wire("out_keep", b_.lanes(tile, 0, across_.outputs));
    control_.out_last = b_.wire("out_last", b_.lane(tile, across_.outputs));
    control_.out_last_band = b_.wire("out_last_band", b_.lane(tile, across_.outputs + 1));

    const int levels = detail::levels_with_delays(netlist_);
    if (levels == 0) return;
    b_.heading("A delay line lets a bubble pass by.");
    control_.has_beat = shift_register("has_beat", levels, entering.is_a_beat, control_.advance, top_.reset);
    b_.probe("has_beat", control_.has_beat);
  }

  /// Lets the tile that a last beat leaves unfinished enter one cycle after it.
  void add_flush(std::vector<Net>& entering, Net fills_window) {
    const Net owes = b_.wire("owes_outputs", in_last_ && b_.lane(in_lanes_, newest_lane_of(0) + lanes_) &&
                                                 (fills_window || beats_held_ == beats_to_fill_ - 2));
    b_.drive(flushing_, takes_beat_ && owes, slot_, top_.reset);
    std::vector<Net> later = outputs_with_samples(1);
    later.insert(later.end(), {b_.flag(true), entering.back()});
    const Net owed = delayed("tile_owed", b_.gather(later), slot_);
    entering[across_.outputs] = in_last_ && !owes;
    for (int lane = 0; lane < owed.lanes(); ++lane)
      entering[lane] = b_.mux(flushing_, b_.lane(owed, lane), entering[lane]);
  }

  void add_loading() {
    b_.heading("Coefficients change only while no output is in flight.");
    const Net may_load = b_.wire("may_load", between_streams_ && !b_.any(has_outputs_));
    const Net is_open = is_clocked_ ? b_.reg("port_is_open") : may_load;
    control_.coefficient_ready = b_.wire("coeff_ready", !top_.reset && is_open);
    control_.coefficient_index = b_.wire("coeff_index", loaded_->value());
    const Net takes = b_.wire("takes_coefficient", coefficient_valid_ && control_.coefficient_ready);
    loaded_->count("ends_set", takes, top_.reset);
    if (is_clocked_) {
      // No sample enters while coefficients wait, so the port may open a cycle late.
      b_.drive(is_open, may_load && control_.weights_wait, b_.flag(true), top_.reset);
      b_.drive(is_loading_, !loaded_->is_last(), takes, top_.reset);
    }
    b_.probe("may_load", may_load);
    b_.probe("coefficients_loaded", loaded_->value());
  }

  Builder& b_;
  const Netlist& netlist_;
  const TopInputs& top_;
  PacketAligner* aligner_;
  bool is_clocked_;  ///< Flags then wait in registers, rather than being decoded from counters.
  Direction across_;
  int lanes_;  ///< The lanes in each row.
  int beats_to_fill_;
  bool flushes_;            ///< A stream can end with outputs that its last window does not give.
  bool takes_empty_beats_;  ///< A last beat may hold no sample. The line buffers never pass such a beat on.
  bool gives_empty_beats_;  ///< Such a beat can come when every output has left.
  int most_held_;
  Net beats_held_, has_outputs_, flushing_, between_streams_, coefficient_valid_, in_last_, in_lanes_, takes_beat_;
  Net is_loading_, in_stream_, is_silent_, at_last_step_;
  Net slot_;  ///< The window can take a beat.
  std::optional<Position> phase_;
  std::optional<Counter> loaded_;
  FilterControl control_;
};

}  // namespace

FilterControl add_controller(const Netlist& netlist, const TopInputs& top, const WindowStream& in,
                             PacketAligner* aligner) {
  return FilterController(netlist, top, aligner).build(in);
}

}  // namespace minfilt::circuit
