#include "models/netlist/cycles.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include "models/netlist/fold.h"
#include "models/netlist/lockstep.h"
#include "models/netlist/tiler.h"
#include "models/numeric/random.h"

namespace minfilt::detail {
namespace {

enum class Slot : uint32_t { Empty, Outputs, Last };

/// A ring of what each level of the pipeline holds.
class Levels {
 public:
  explicit Levels(int depth) : slots_(depth + 1) {}

  Slot leaving() const { return slots_[oldest_]; }

  void advance(Slot entering) {
    slots_[oldest_] = entering;
    oldest_ = oldest_ + 1 == slots_.size() ? 0 : oldest_ + 1;
  }

  std::vector<Slot> in_order() const {
    std::vector<Slot> slots = slots_;
    std::rotate(slots.begin(), slots.begin() + static_cast<std::ptrdiff_t>(oldest_), slots.end());
    return slots;
  }

 private:
  std::vector<Slot> slots_;
  size_t oldest_ = 0;
};

class CycleModel {
 public:
  CycleModel(const Netlist& netlist, uint64_t samples, const Traffic& traffic, uint64_t seed)
      : netlist_(netlist),
        gaps_(traffic.input_gaps, seed, RandomUse::InputGaps),
        stalls_(traffic.output_stalls, seed, RandomUse::OutputStalls),
        is_smooth_(traffic.input_gaps == 0 && traffic.output_stalls == 0),
        has_skid_buffer_(netlist.implementation.has_clock()),
        first_window_(beats_to_first_window(netlist)),
        fold_(netlist.implementation.fold),
        steps_(netlist.fold ? netlist.fold->steps : 1),
        phase_(fold_ - 1),
        tiler_(netlist),
        levels_(netlist.depth) {
    const Design& design = netlist.design;
    const uint64_t lanes = netlist.input_lanes();
    if (netlist.is_continuous()) {
      samples -= design.taps - 1;
      beats_to_prime_ = netlist.window_length / netlist.input_lanes() - 1;
    }
    beats_in_row_ = ((design.vertical ? netlist.streamed_columns() : samples) + lanes - 1) / lanes;
    beats_ = beats_in_row_;
    last_lanes_ = static_cast<int>(samples - (beats_ - 1) * lanes);
    if (!design.vertical) return;
    if (netlist.has_lockstep_buffers()) {
      lockstep_.emplace(netlist);
      last_lanes_ = (design.image.columns - 1) % design.across().advance() + 1;
    } else {
      schedule_.emplace(design);
    }
    beats_ *= design.image.rows - netlist.implementation.margins.top - netlist.implementation.margins.bottom;
    streams_left_ = (design.vertical->outputs_from(design.image.rows) - 1) / design.vertical->outputs + 1;
  }

  Cycles run() && {
    while (streams_left_ > 0) {
      if (!netlist_.design.vertical && first_valid_in_) stream_on();
      const bool ended_band = step();
      if (ended_band && is_smooth_) skip_bands();
    }
    cycles_.latency = first_valid_in_.value_or(0) - window_filled_in_;
    return cycles_;
  }

 private:
  /// Runs one clock cycle. Returns true if it read the last slab of a band.
  bool step() {
    const uint64_t cycle = cycles_.total++;
    if (!offering_ && passed_ < beats_) {
      offering_ = !gaps_.happens_in(cycle);
      if (!offering_) ++cycles_.idle;
    }
    const bool moves = pipeline_moves(cycle);
    const bool is_slot = moves && phase_ == fold_ - 1;
    const bool is_ready = is_slot && !tiler_.must_flush() && beats_to_prime_ == 0;
    const Intake intake = take_in(is_ready);
    if (intake.passes) {
      if (passed_++ < first_window_) window_filled_in_ = cycle;
      offering_ = false;
    }
    if (moves && !is_slot) ++phase_;
    if (is_slot) take_slot(intake);
    if (moves) levels_.advance(phase_ == steps_ - 1 ? std::exchange(held_, Slot::Empty) : Slot::Empty);
    return netlist_.design.vertical && intake.takes && intake.is_last;
  }

  /// What the input port and the window do in one cycle.
  struct Intake {
    bool passes = false;  ///< The source's beat passes.
    bool takes = false;   ///< The window takes a beat or a slab.
    bool is_last = false;
    int lanes = 0;  ///< The lanes in use, if it is the last.
  };

  /// Starts the next tile, if there is one.
  void take_slot(const Intake& intake) {
    if (!intake.takes && !tiler_.must_flush() && beats_to_prime_ == 0) return;
    phase_ = 0;
    Tile tile;
    if (beats_to_prime_ > 0) {
      --beats_to_prime_;
    } else if (netlist_.is_continuous()) {
      tile = {1, intake.is_last};
    } else {
      tile = intake.takes ? tiler_.take(intake.is_last, intake.lanes) : tiler_.flush();
    }
    held_ = tile.outputs == 0 ? Slot::Empty : (tile.last ? Slot::Last : Slot::Outputs);
  }

  Intake take_in(bool is_ready) {
    if (schedule_) {
      const Intake intake{offering_ && schedule_->may_write(), is_ready && schedule_->may_read(),
                          schedule_->slab_ends_band(), schedule_->slab_width()};
      schedule_->step(intake.passes, intake.takes);
      return intake;
    }
    if (!is_ready) return {};
    if (!lockstep_) return {offering_, offering_, passed_ + 1 == beats_, last_lanes_};
    const bool takes_a_beat = lockstep_->takes_a_beat();
    const LockstepSchedule::Slab slab = lockstep_->advance(offering_ || !lockstep_->waits_for_a_beat());
    return {offering_ && takes_a_beat, slab != LockstepSchedule::Slab::None, slab == LockstepSchedule::Slab::Last,
            last_lanes_};
  }

  /// A skid buffer catches the output that the sink refuses, so the pipeline stops one cycle later.
  bool pipeline_moves(uint64_t cycle) {
    if (skid_ != Slot::Empty) {
      if (serve_sink(cycle, skid_)) skid_ = Slot::Empty;
      return false;
    }
    if (levels_.leaving() == Slot::Empty || serve_sink(cycle, levels_.leaving())) return true;
    if (has_skid_buffer_) skid_ = levels_.leaving();
    return has_skid_buffer_;
  }

  bool serve_sink(uint64_t cycle, Slot offered) {
    if (!first_valid_in_) first_valid_in_ = cycle;
    const bool is_ready = !stalls_.happens_in(cycle);
    if (!is_ready) ++cycles_.stalled;
    if (is_ready && offered == Slot::Last) --streams_left_;
    return is_ready;
  }

  /// Does quickly what step() does between a signal's first output and its last beat, where each beat is a tile.
  void stream_on() {
    if (passed_ + 1 >= beats_) return;
    if (is_smooth_) {
      cycles_.total += (beats_ - 1 - passed_) * fold_;
      passed_ = beats_ - 1;
      return;
    }
    if (netlist_.depth >= 64 || has_skid_buffer_ || fold_ > 1) return;
    const std::vector<Slot> slots = levels_.in_order();
    // The pipeline is held in one word, to avoid branches: random ones would cost more than all the rest.
    uint64_t filled = 0;
    for (size_t level = 0; level < slots.size(); ++level) filled |= static_cast<uint64_t>(slots[level]) << level;
    const uint64_t newest = uint64_t{1} << (slots.size() - 1);
    uint64_t offering = offering_ ? 1 : 0;
    for (; passed_ + 1 < beats_; ++cycles_.total) {
      const uint64_t is_idle = ~offering & uint64_t{gaps_.happens_in(cycles_.total)};
      const uint64_t is_stalled = filled & uint64_t{stalls_.happens_in(cycles_.total)};
      const uint64_t passes = (is_idle | is_stalled) ^ 1;
      filled = filled >> (is_stalled ^ 1) | (-passes & newest);
      offering = is_stalled & ~is_idle;
      passed_ += passes;
      cycles_.idle += is_idle;
      cycles_.stalled += is_stalled;
    }
    offering_ = offering != 0;
    for (size_t level = 0; level < slots.size(); ++level) levels_.advance(static_cast<Slot>(filled >> level & 1));
  }

  /// If a band ends as the one before it did, so will all that are far from the image's end.
  void skip_bands() {
    const Direction down = netlist_.design.down();
    BandEnd state{0, 0, offering_, levels_.in_order(), {}, phase_};
    int64_t bands = 0;
    if (lockstep_) {
      std::get<4>(state) = lockstep_->stages();
      bands = lockstep_->bands_with_beats() - 2;
    } else if (schedule_ && schedule_->reader().row > 0) {
      const auto [writer, reader] = std::pair(schedule_->writer(), schedule_->reader());
      std::get<0>(state) = writer.row - reader.row;
      std::get<1>(state) = writer.column;
      bands = (netlist_.design.image.rows - std::max(writer.row, reader.row + down.span())) / down.advance() - 2;
    }
    if (state == previous_band_ && first_valid_in_ && passed_ >= first_window_ && bands > 0) {
      cycles_.total += (cycles_.total - previous_band_ended_) * bands;
      passed_ += beats_in_row_ * down.advance() * bands;
      streams_left_ -= bands;
      if (lockstep_) lockstep_->skip_bands(bands);
      if (schedule_) schedule_->skip_rows(static_cast<int>(bands) * down.advance());
    }
    previous_band_ = std::move(state);
    previous_band_ended_ = cycles_.total;
  }

  using BandEnd = std::tuple<int, int, bool, std::vector<Slot>, std::vector<LockstepSchedule::Slab>, int>;

  const Netlist& netlist_;
  Chance gaps_;
  Chance stalls_;
  bool is_smooth_;
  bool has_skid_buffer_;
  uint64_t first_window_;  ///< The beats that fill the first window.
  uint64_t beats_in_row_ = 0;
  uint64_t beats_ = 0;
  int last_lanes_ = 0;  ///< The lanes in use in a signal's last beat.

  int fold_;
  int steps_;
  int phase_;                ///< The cycles that the window's tile has had, up to the last of the fold.
  Slot held_ = Slot::Empty;  ///< What that tile will give in its last step.
  int beats_to_prime_ = 0;
  Tiler tiler_;
  std::optional<RasterSchedule> schedule_;
  std::optional<LockstepSchedule> lockstep_;
  Levels levels_;
  Slot skid_ = Slot::Empty;
  bool offering_ = false;
  uint64_t passed_ = 0;
  int64_t streams_left_ = 1;  ///< An image gives one stream for each band.

  Cycles cycles_;
  uint64_t window_filled_in_ = 0;
  std::optional<uint64_t> first_valid_in_;
  BandEnd previous_band_;
  uint64_t previous_band_ended_ = 0;
};

}  // namespace

uint64_t beats_to_first_window(const Netlist& netlist) {
  const Design& design = netlist.design;
  const auto beats = [&netlist](uint64_t samples) {
    return (samples + netlist.input_lanes() - 1) / netlist.input_lanes();
  };
  if (!design.vertical) return netlist.is_continuous() ? 1 : beats(netlist.window_length);
  const FrameLayout frame(netlist);
  const int64_t row = frame.end_word - frame.first_word;
  const int64_t whole_rows = std::min(design.vertical->span(), design.image.rows) - 1 - frame.first_row;
  const auto words = static_cast<int64_t>(beats(std::min(netlist.window_length, design.image.columns)));
  return whole_rows * row + std::clamp<int64_t>(words - frame.first_word, 1, row);
}

Cycles count_cycles(const Netlist& netlist, uint64_t samples, const Traffic& traffic, uint64_t seed) {
  return CycleModel(netlist.hardware(), samples, traffic, seed).run();
}

}  // namespace minfilt::detail
