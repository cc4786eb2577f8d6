#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "models/layer/column.h"
#include "models/network/dataflow.h"

// Timing does not depend on the data, so these classes step only the units' handshakes. They share no code with the
// circuit, and the tests hold the two to the same cycles.
namespace minfilt {
namespace {

/// A reader's side of a stream.
struct Handshake {
  size_t source = 0;
  bool is_valid = false;
  bool is_ready = false;
  bool has_taken = false;  ///< It has the beat already, and another reader has not.
};

class UnitTiming {
 public:
  virtual ~UnitTiming() = default;
  virtual bool is_valid() const = 0;

  /// Says which inputs are ready in this cycle, and then runs its clock edge.
  virtual void step(bool out_ready) = 0;

  std::vector<Handshake> inputs;
  std::vector<Handshake*> readers;
};

class SourceTiming : public UnitTiming {
 public:
  bool is_valid() const override { return true; }
  void step(bool /*out_ready*/) override {}
};

/// Registers that move as one, and a skid buffer behind them.
class SkidTiming : public UnitTiming {
 public:
  explicit SkidTiming(int stages) : has_beat_(stages) {}

  bool is_valid() const override { return !is_free_ || has_beat_[oldest_] != 0; }

  void step(bool out_ready) override {
    for (Handshake& input : inputs) input.is_ready = false;
    const bool moves = std::exchange(is_free_, out_ready || !SkidTiming::is_valid());
    if (!moves) return stand();
    has_beat_[oldest_] = advance() ? 1 : 0;
    if (++oldest_ == has_beat_.size()) oldest_ = 0;
  }

 private:
  /// Returns whether a beat enters the first register.
  virtual bool advance() = 0;
  virtual void stand() {}

  std::vector<char> has_beat_;
  size_t oldest_ = 0;
  bool is_free_ = true;
};

class ElementwiseTiming : public SkidTiming {
 public:
  using SkidTiming::SkidTiming;

 private:
  bool advance() override {
    return inputs.front().is_ready = inputs.back().is_ready = inputs.front().is_valid && inputs.back().is_valid;
  }
};

class ConcatTiming : public SkidTiming {
 public:
  explicit ConcatTiming(const Unit& unit) : SkidTiming(1), turns_(unit.turns) {}

 private:
  bool advance() override {
    inputs[turn_].is_ready = true;
    if (!inputs[turn_].is_valid) return false;
    if (++beat_ < turns_[turn_]) return true;
    beat_ = 0;
    turn_ = (turn_ + 1) % turns_.size();
    return true;
  }

  const std::vector<int64_t>& turns_;
  size_t turn_ = 0;
  int64_t beat_ = 0;
};

class PoolTiming : public SkidTiming {
 public:
  PoolTiming(int stages, const PoolWindow& window, int64_t inner)
      : SkidTiming(stages), window_(window), inner_(inner) {}

 private:
  bool advance() override {
    Handshake& input = inputs.front();
    input.is_ready = position_ < window_.axis.size;
    if (input.is_ready && !input.is_valid) return false;
    const bool ends_a_window = output_ < window_.outputs && position_ == window_.end_of(output_);
    if (++beat_ < inner_) return ends_a_window;
    beat_ = 0;
    output_ += ends_a_window ? 1 : 0;
    if (++position_ == window_.steps()) position_ = output_ = 0;
    return ends_a_window;
  }

  const PoolWindow& window_;
  int64_t inner_;
  int64_t beat_ = 0;
  int position_ = 0;
  int output_ = 0;
};

class LayerTiming : public SkidTiming {
 public:
  // Without a register behind the window, the window's own flag is the output's.
  LayerTiming(const Layer& layer, const Netlist& column)
      : SkidTiming(std::max(column.depth, 1)),
        schedule_(layer.schedule),
        fold_(layer.slice.implementation.fold),
        window_((column.depth > 0 ? 1 : 0) + column.channels->buffer_stages()),
        writes_in_step_(column.channels->address_stages > 0 || fold_ > 1),
        phase_(fold_ - 1) {
    begin_tile(0);
  }

 private:
  void begin_tile(int64_t tile) {
    tile_ = tile;
    const bool exists = tile < tiles_;
    beats_wanted_ = exists ? (schedule_.newest_block(tile) + 1) * block_beats_ : INT64_MAX;
    room_ =
        exists ? std::min((schedule_.oldest_block(tile) + schedule_.buffered_blocks()) * block_beats_, beats_) : beats_;
  }

  bool write(bool may_write) {
    Handshake& input = inputs.front();
    input.is_ready = may_write && written_ < room_;
    written_ += input.is_ready && input.is_valid ? 1 : 0;
    return written_ > 0;
  }

  bool restart() {
    if (written_ < beats_ || tile_ < tiles_) return false;
    written_ = 0;
    begin_tile(0);
    return true;
  }

  void stand() override {
    write(!writes_in_step_);
    restart();
  }

  bool advance() override {
    if (phase_ < fold_ - 1) {
      ++phase_;
      return false;
    }
    const bool issues = written_ >= beats_wanted_;
    const bool is_under_way = write(true);
    const bool has_steps_ahead = (has_step_ & ((1U << window_) - 1)) != 0;
    const bool leaves = (ends_sum_ >> window_ & 1) != 0;
    const bool ends_sum = issues && ++pass_ == passes_;
    has_step_ = has_step_ << 1 | (issues ? 1 : 0);
    ends_sum_ = ends_sum_ << 1 | (ends_sum ? 1 : 0);
    if (ends_sum) pass_ = 0;
    if (issues && ++step_ == tile_steps_) {
      step_ = 0;
      begin_tile(tile_ + 1);
    }
    if ((!restart() && is_under_way) || issues || has_steps_ahead) phase_ = 0;
    return leaves;
  }

  const LayerSchedule& schedule_;
  const int64_t tiles_ = schedule_.tiles();
  const int64_t tile_steps_ = schedule_.steps_of_a_tile();
  const int64_t block_beats_ = schedule_.beats_of_a_block();
  const int64_t beats_ = schedule_.input_beats();
  const int passes_ = schedule_.input_passes();
  const int fold_;
  const int window_;  ///< The stage of the window, where a step enters stage 0.
  const bool writes_in_step_;

  int phase_;
  int pass_ = 0;
  int64_t step_ = 0, tile_ = 0, written_ = 0, beats_wanted_ = 0, room_ = 0;
  unsigned has_step_ = 0, ends_sum_ = 0;  ///< These have a bit for each stage.
};

class BufferTiming : public UnitTiming {
 public:
  explicit BufferTiming(const PageRing& ring) : pages_(ring.pages), writer_(ring.write), reader_(ring.read) {}

  bool is_valid() const override { return holds_a_beat_; }

  void step(bool out_ready) override {
    Handshake& input = inputs.front();
    input.is_ready = full_pages_ < pages_;
    if (out_ready || !holds_a_beat_) {
      holds_a_beat_ = full_pages_ > 0;
      if (holds_a_beat_ && reader_.ends_a_page()) --full_pages_;
    }
    if (input.is_ready && input.is_valid && writer_.ends_a_page()) ++full_pages_;
  }

 private:
  struct PageCount {
    explicit PageCount(const PageWalk& walk) : page_beats(walk.page_beats()), run(walk.run) {}

    bool ends_a_page() {
      if (++in_run == run) in_run = 0;
      if (++in_page == page_beats || in_run == 0) in_page = 0;
      return in_page == 0;
    }

    int64_t page_beats, run, in_page = 0, in_run = 0;
  };

  int64_t pages_;
  PageCount writer_, reader_;
  int64_t full_pages_ = 0;
  bool holds_a_beat_ = false;
};

class GearboxTiming : public UnitTiming {
 public:
  explicit GearboxTiming(const Gearbox& gearbox) : gearbox_(gearbox) {}

  bool is_valid() const override { return gearbox_.collected > 0 ? is_full_ : inputs.front().is_valid; }

  void step(bool out_ready) override {
    Handshake& input = inputs.front();
    const bool is_last_part =
        given_ + 1 == (given_round_ + 1 == gearbox_.rounds ? gearbox_.last_given : gearbox_.given());
    input.is_ready = (gearbox_.collected > 0 && !is_full_) || (out_ready && is_last_part);
    if (out_ready && is_valid()) {
      given_ = is_last_part ? 0 : given_ + 1;
      if (is_last_part && ++given_round_ == gearbox_.rounds) given_round_ = 0;
      is_full_ = !is_last_part;
    }
    if (gearbox_.collected == 0 || !input.is_ready || !input.is_valid) return;
    is_full_ = ++taken_ == (taken_round_ + 1 == gearbox_.rounds ? gearbox_.last_taken : gearbox_.collected);
    if (is_full_) taken_ = 0;
    if (is_full_ && ++taken_round_ == gearbox_.rounds) taken_round_ = 0;
  }

 private:
  const Gearbox& gearbox_;
  int64_t taken_round_ = 0, given_round_ = 0;
  int taken_ = 0, given_ = 0;
  bool is_full_ = false;
};

std::unique_ptr<UnitTiming> timing_of(const Dataflow& dataflow, const Unit& unit) {
  const int stages = detail::register_stages(dataflow, unit);
  switch (unit.kind) {
    case Unit::Kind::Layer:
      return std::make_unique<LayerTiming>(dataflow.layer_of(unit), detail::build_column(dataflow.layer_of(unit)));
    case Unit::Kind::Buffer: return std::make_unique<BufferTiming>(unit.ring);
    case Unit::Kind::Gearbox: return std::make_unique<GearboxTiming>(unit.gearbox);
    case Unit::Kind::Elementwise: return std::make_unique<ElementwiseTiming>(stages);
    case Unit::Kind::Pool:
      return std::make_unique<PoolTiming>(stages, dataflow.operation_of(unit).window, unit.position_beats);
    case Unit::Kind::Concat: return std::make_unique<ConcatTiming>(unit);
    case Unit::Kind::Input: break;
  }
  return std::make_unique<SourceTiming>();
}

}  // namespace

std::vector<int64_t> image_ends(const Dataflow& dataflow, int images) {
  std::vector<std::unique_ptr<UnitTiming>> units;
  for (const Unit& unit : dataflow.units) {
    UnitTiming& own = *units.emplace_back(timing_of(dataflow, unit));
    for (const size_t source : unit.sources) own.inputs.push_back({source});
    for (Handshake& input : own.inputs) units[input.source]->readers.push_back(&input);
  }
  std::vector<int64_t> ends;
  for (int64_t cycle = 1, outputs = 0; static_cast<int>(ends.size()) < images; ++cycle) {
    bool is_valid = false;
    for (const std::unique_ptr<UnitTiming>& unit : units) {
      is_valid = unit->is_valid();
      for (Handshake* reader : unit->readers) reader->is_valid = is_valid && !reader->has_taken;
    }
    if (is_valid && ++outputs % dataflow.units.back().beats == 0) ends.push_back(cycle);
    for (auto unit = units.rbegin(); unit != units.rend(); ++unit) {
      bool is_ready = true;
      for (const Handshake* reader : (*unit)->readers) is_ready = is_ready && (reader->is_ready || reader->has_taken);
      for (Handshake* reader : (*unit)->readers)
        reader->has_taken = !is_ready && (reader->has_taken || (reader->is_valid && reader->is_ready));
      (*unit)->step(is_ready);
    }
  }
  return ends;
}

// While the buffers fill, images can leave faster than the slowest unit would let them for ever.
PipelineCycles cycles_from(const Dataflow& dataflow, const std::vector<int64_t>& ends) {
  int64_t interval = ends.at(kImagesToSettle - 1) - ends.at(kImagesToSettle - 2);
  for (const Unit& unit : dataflow.units) interval = std::max(interval, unit.interval);
  return {interval, ends.front()};
}

bool is_quick_to_count(const Dataflow& dataflow) {
  constexpr int64_t kMostUnitCycles = int64_t{1} << 29;
  const int64_t cycles = dataflow.planned.latency + kImagesToSettle * dataflow.planned.interval;
  return cycles <= kMostUnitCycles / static_cast<int64_t>(dataflow.units.size());
}

PipelineCycles count_cycles(const Dataflow& dataflow) {
  return is_quick_to_count(dataflow) ? cycles_from(dataflow, image_ends(dataflow, kImagesToSettle)) : dataflow.planned;
}

}  // namespace minfilt
