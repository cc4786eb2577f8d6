#pragma once

#include <gtest/gtest.h>

#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "models/systemc/datapath.h"
#include "tb/drivers/kernel.h"
#include "tests/support/draw.h"

namespace minfilt::test {

struct Beat {
  Codes data;
  bool last = false;
  bool user = false;
  bool operator==(const Beat& other) const { return data == other.data && last == other.last && user == other.user; }
};

/// Drives a datapath's pins a cycle at a time, with random gaps and stalls, and watches the stream rules.
class Rig {
 public:
  explicit Rig(const Design& design, uint64_t seed = 1) : Rig(build_netlist(design), seed) {}

  Rig(const Netlist& netlist, uint64_t seed)
      : filter_("filter", netlist),
        in_("in", filter_.netlist().input_lanes()),
        out_("out", filter_.netlist().lanes()),
        draw_(seed),
        partial_(netlist.design.down().outputs) {
    filter_.clock(clock_);
    filter_.reset(reset_);
    filter_.in(in_);
    filter_.out(out_);
  }

  Datapath<>& filter() { return filter_; }

  /// In two dimensions, the rows of the outputs.
  const std::vector<Outputs>& streams() const { return streams_; }

  /// Which of the streams began with `user`.
  const std::vector<size_t>& frame_starts() const { return frame_starts_; }
  std::deque<Beat>& beats() { return beats_; }
  size_t beats_waiting() const { return beats_.size(); }

  void queue(const Codes& samples, bool ends_on_an_empty_beat = false) {
    for (size_t i = 0; i < samples.size(); ++i) {
      if (i % in_.data.size() == 0) beats_.emplace_back();
      beats_.back().data.push_back(samples[i]);
    }
    if (ends_on_an_empty_beat) beats_.emplace_back();
    beats_.back().last = true;
  }

  void cycle() {
    offering_ = offering_ || (!beats_.empty() && !draw_.one_in(4));
    drive_input();
    settle();
    out_.ready.write(out_.valid.read() && !draw_.one_in(3));  // A sink may wait for valid.
    settle();
    watch_output();
    if (offering_ && in_.ready.read()) {
      beats_.pop_front();
      offering_ = false;
    }
    tick();
  }

  void drain() {
    const int fold = filter_.netlist().implementation.fold;
    for (int cycles = 0; cycles < 10'000 * fold && !beats_.empty(); ++cycles) cycle();
    for (int quiet = 0; quiet < 200 * fold; quiet = out_.valid.read() ? 0 : quiet + 1) cycle();
  }

  void reset() {
    beats_.clear();
    for (Outputs& row : partial_) row.clear();
    held_.reset();
    offering_ = false;
    reset_.write(true);
    settle();
    EXPECT_FALSE(out_.valid.read());
    EXPECT_FALSE(in_.ready.read());
    tick();
    reset_.write(false);
  }

 private:
  static void settle() { sc_core::sc_start(1, sc_core::SC_NS); }

  void tick() {
    clock_.write(true);
    settle();
    clock_.write(false);
  }

  /// Whatever does not count carries rubbish.
  void drive_input() {
    const Beat beat = offering_ ? beats_.front() : Beat{{}, draw_.one_in(2), true};
    in_.valid.write(offering_);
    in_.last.write(beat.last);
    in_.user.write(beat.user);
    in_.empty.write(beat.last ? static_cast<int>(in_.data.size() - beat.data.size()) : 1);
    for (size_t lane = 0; lane < in_.data.size(); ++lane) {
      in_.data[lane].write(lane < beat.data.size() ? beat.data[lane] : int64_t{1} << 50);
    }
  }

  void watch_output() {
    std::optional<Beat> beat;
    if (out_.valid.read()) {
      beat = {{}, out_.last.read(), out_.user.read()};
      const size_t columns = out_.data.size() / partial_.size();
      for (size_t lane = 0; lane < out_.data.size(); ++lane) {
        if (lane % columns + out_.empty.read() < columns) beat->data.push_back(out_.data[lane].read());
      }
    }
    EXPECT_TRUE(!held_ || held_ == beat) << "a beat changed before it passed";
    held_ = out_.ready.read() ? std::nullopt : beat;
    if (!beat || held_) return;
    if (beat->user) frame_starts_.push_back(streams_.size());
    for (size_t i = 0; i < beat->data.size(); ++i)
      partial_[i / (beat->data.size() / partial_.size())].push_back(beat->data[i]);
    if (!beat->last) return;
    for (Outputs& row : partial_) streams_.push_back(std::exchange(row, {}));
  }

  tb::Kernel kernel_;
  sc_core::sc_signal<bool> clock_{"clock"};
  sc_core::sc_signal<bool> reset_{"reset"};
  Datapath<> filter_;
  Stream<> in_;
  Stream<> out_;
  Draw draw_;
  std::deque<Beat> beats_;
  bool offering_ = false;
  std::optional<Beat> held_;
  std::vector<Outputs> partial_;  ///< By row of the tile.
  std::vector<Outputs> streams_;
  std::vector<size_t> frame_starts_;
};

}  // namespace minfilt::test
