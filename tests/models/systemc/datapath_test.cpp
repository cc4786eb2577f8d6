#include "models/systemc/datapath.h"

#include <gmock/gmock.h>

#include <deque>
#include <map>

#include "models/netlist/resources.h"
#include "tb/bench/kernel.h"
#include "tests/support/draw.h"
#include "tests/support/errors.h"
#include "tests/support/oracle.h"

namespace minfilt::test {
namespace {

using Codes = std::vector<int64_t>;
using Outputs = std::vector<Int128>;

struct Beat {
  Codes data;
  bool last = false;
  bool operator==(const Beat& other) const { return data == other.data && last == other.last; }
};

/// Drives a datapath's pins a cycle at a time, with random gaps and stalls, and watches the stream rules.
class Rig {
 public:
  explicit Rig(const Design& design, uint64_t seed = 1)
      : in_("in", design.outputs), out_("out", design.outputs), filter_("filter", build_netlist(design)), draw_(seed) {
    filter_.clock(clock_);
    filter_.reset(reset_);
    filter_.in(in_);
    filter_.out(out_);
  }

  Datapath<>& filter() { return filter_; }
  const std::vector<Outputs>& streams() const { return streams_; }
  size_t beats_waiting() const { return beats_.size(); }

  void queue(const Codes& samples) {
    for (size_t i = 0; i < samples.size(); ++i) {
      if (i % in_.data.size() == 0) beats_.emplace_back();
      beats_.back().data.push_back(samples[i]);
    }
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
    for (int cycles = 0; cycles < 10'000 && !beats_.empty(); ++cycles) cycle();
    for (int cycles = 0; cycles < 100; ++cycles) cycle();
  }

  void reset() {
    beats_.clear();
    partial_.clear();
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
    const Beat beat = offering_ ? beats_.front() : Beat{{}, draw_.one_in(2)};
    in_.valid.write(offering_);
    in_.last.write(beat.last);
    in_.empty.write(beat.last ? static_cast<int>(in_.data.size() - beat.data.size()) : 1);
    for (size_t lane = 0; lane < in_.data.size(); ++lane) {
      in_.data[lane].write(lane < beat.data.size() ? beat.data[lane] : int64_t{1} << 50);
    }
  }

  void watch_output() {
    std::optional<Beat> beat;
    if (out_.valid.read()) {
      beat = {{}, out_.last.read()};
      for (size_t lane = 0; lane + out_.empty.read() < out_.data.size(); ++lane) {
        beat->data.push_back(out_.data[lane].read());
      }
    }
    EXPECT_TRUE(!held_ || held_ == beat) << "a beat changed before it passed";
    held_ = out_.ready.read() ? std::nullopt : beat;
    if (!beat || held_) return;
    partial_.insert(partial_.end(), beat->data.begin(), beat->data.end());
    if (beat->last) streams_.push_back(std::exchange(partial_, {}));
  }

  tb::Kernel kernel_;
  sc_core::sc_signal<bool> clock_{"clock"};
  sc_core::sc_signal<bool> reset_{"reset"};
  Stream<> in_;
  Stream<> out_;
  Datapath<> filter_;
  Draw draw_;
  std::deque<Beat> beats_;
  bool offering_ = false;
  std::optional<Beat> held_;
  Outputs partial_;
  std::vector<Outputs> streams_;
};

TEST(Datapath, StreamsOfAnyLengthFollowEachOtherWithReloadsBetween) {
  Draw draw(6);
  for (int i = 0; i < 150; ++i) {
    const Design design = draw.exact_design(16);
    Rig rig(design, i);
    std::vector<Outputs> expected;
    Codes weights = draw.codes(design.weight, design.taps);
    rig.filter().load_weights(weights);
    for (int stream = 0; stream < 6; ++stream) {
      const Codes samples = draw.codes(design.input, draw.between(1, design.taps + 12));
      if (samples.size() >= weights.size()) expected.push_back(correlate(samples, weights));
      rig.queue(samples);
      // New weights may come at any time after a stream's first beat has passed.
      const auto beats_before_reload = static_cast<size_t>(draw.between(0, static_cast<int>(rig.beats_waiting()) - 1));
      while (rig.beats_waiting() > beats_before_reload) rig.cycle();
      if (draw.one_in(2)) rig.filter().load_weights(weights = draw.codes(design.weight, design.taps));
      while (rig.beats_waiting() > 0) rig.cycle();
    }
    rig.drain();
    ASSERT_EQ(rig.streams(), expected) << to_string(rig.filter().netlist());
  }
}

TEST(Datapath, ResetDropsTheDataInFlightAndKeepsTheWeights) {
  for (int cycles_before = 0; cycles_before < 14; ++cycles_before) {
    Design design;
    design.taps = 5;
    Rig rig(design, cycles_before);
    rig.filter().load_weights({1, -2, 3, 5, 7});
    rig.queue(Codes(41, 9));
    for (int i = 0; i < cycles_before; ++i) rig.cycle();
    rig.reset();
    rig.queue({1, 0, 0, 2, 0, 0, 1});
    rig.drain();
    EXPECT_EQ(rig.streams(), (std::vector<Outputs>{{11, 6, 3}})) << cycles_before;
  }
}

TEST(Datapath, HasAModuleForEachMultiplierAdderAndRegister) {
  Design design;
  design.taps = 11;
  Rig rig(design);
  std::map<std::string, int> modules;
  for (const sc_core::sc_object* child : rig.filter().get_child_objects()) {
    const std::string name = child->basename();
    if (dynamic_cast<const sc_core::sc_module*>(child) != nullptr) ++modules[name.substr(name.rfind('_') + 1)];
  }
  EXPECT_EQ(modules["mul"], 15);
  EXPECT_EQ(modules["add"], 16 + 6 + 2);
  EXPECT_EQ(modules["reg"], 15 + 15 + 8 + 2);
}

TEST(Datapath, RefusesWeightsThatDoNotFit) {
  Rig rig({});
  EXPECT_THAT(error_from([&] { rig.filter().load_weights({1, 2}); }), testing::HasSubstr("3 taps"));
  EXPECT_THAT(error_from([&] { rig.filter().load_weights({1, 2, 32768}); }), testing::HasSubstr("does not fit"));
}

TEST(Datapath, ReportsASampleOutsideItsFormat) {
  Rig rig({});
  rig.filter().load_weights({1, 2, 3});
  rig.queue({1, 32768, 1});
  EXPECT_THROW(rig.drain(), sc_core::sc_report);
}

TEST(Datapath, ReportsSamplesBeforeAnyWeights) {
  Rig rig({});
  rig.queue({1, 2, 3});
  EXPECT_THROW(rig.drain(), sc_core::sc_report);
}

TEST(Datapath, NamesTheWideWordForWiresOfOver64Bits) {
  Design design;
  design.input = design.weight = {32, 0, true};
  const tb::Kernel kernel;
  EXPECT_THAT(error_from([&] { Datapath<>("filter", build_netlist(design)); }), testing::HasSubstr("WideWord"));
}

}  // namespace
}  // namespace minfilt::test
