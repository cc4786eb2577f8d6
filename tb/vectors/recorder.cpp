#include "tb/vectors/recorder.h"

#include <algorithm>
#include <deque>
#include <systemc>
#include <utility>

#include "models/systemc/circuit_model.h"
#include "tb/drivers/kernel.h"
#include "tb/stimulus/random.h"
#include "tb/vectors/vector_writer.h"

namespace minfilt::tb {
namespace {

/// Returns a measure that is roughly proportional to the cycles that one of the trial's beats takes.
double work_of_a_beat(const PlannedTrial& trial) {
  return 1 / (1 - std::max(trial.traffic.input_gaps, trial.traffic.output_stalls));
}

/// The very circuit that is exported, with its coefficient port.
template <class Word>
class ExportedModel : public sc_core::sc_module {
  detail::Spares spares_;  // It must be made before the ports.

 public:
  ExportedModel(const sc_core::sc_module_name& name, const circuit::Circuit& circuit)
      : sc_module(name),
        in("in", circuit[circuit.in.data].lanes),
        out("out", circuit[circuit.out.data].lanes),
        model(circuit, {clock, reset, in, out, 0}, "ExportedModel") {}
  ~ExportedModel() override { spares_.remove(); }

  sc_core::sc_in<bool> clock{"clock"};
  sc_core::sc_in<bool> reset{"reset"};
  StreamIn<Word> in;
  StreamOut<Word> out;
  detail::CircuitModel<Word> model;
};

/// Steps the model from outside the kernel, so that one loop is the sources, the sink and the monitor.
template <class Word>
class Recorder {
 public:
  Recorder(const verilog::Hardware& hardware, const TestPlan& plan, const VectorFiles& files,
           const RecordingProgress& on_progress)
      : circuit_(hardware.circuit),
        plan_(plan),
        files_(files),
        on_progress_(on_progress),
        loads_at_first_(circuit_.is_loadable() && hardware.contents.empty()),
        inputs_(files.inputs, bits_of(circuit_.in.data), plan.is_compact),
        outputs_(files.outputs, bits_of(circuit_.out.data), plan.is_compact),
        in_("samples", circuit_[circuit_.in.data].lanes),
        out_("outputs", circuit_[circuit_.out.data].lanes),
        top_("datapath", circuit_) {
    top_.clock(clock_);
    top_.reset(reset_);
    top_.in(in_);
    top_.out(out_);
    for (const circuit::MemoryContents& contents : hardware.contents) top_.model.logic().fill(contents);
    for (const PlannedTrial& trial : plan.trials) {
      for (const Beats& stream : trial.streams) all_work_ += work_of_a_beat(trial) * static_cast<double>(stream.size());
    }
  }

  Recording record() && {
    apply_reset();
    if (loads_at_first_) offer_coefficients(plan_.coefficients);
    while (!words_.empty()) step();
    Recording recording;
    for (const PlannedTrial& trial : plan_.trials) recording.trials.push_back(play(trial));
    recording.cycles = cycles_.size();
    inputs_.finish();
    outputs_.finish();
    write_cycles(files_.cycles, cycles_, plan_.is_compact);
    return recording;
  }

 private:
  int bits_of(circuit::SignalId data) const { return 8 * circuit::lane_bytes(circuit_[data].format); }

  RecordedTrial play(const PlannedTrial& trial) {
    trial_ = {trial.title, cycles_.size()};
    cycle_in_trial_ = 0;
    due_ = &trial.outputs;
    for (const Beats& stream : trial.streams) {
      const bool is_first = &stream == &trial.streams.front();
      if (is_first && stream.size() == 0) offer_coefficients(trial.coefficients);
      for (size_t beat = 0; beat < stream.size(); ++beat) {
        send_beat(trial, stream, beat);
        if (is_first && beat == 0) offer_coefficients(trial.coefficients);
      }
      if (stream.is_cut) apply_reset();
    }
    in_.valid.write(false);
    for (int quiet = 0; quiet < plan_.longest_pause || !words_.empty() || trial_.outputs < due_->size();) {
      step_with_sink(trial, false);
      quiet = out_was_valid_ ? 0 : quiet + 1;
    }
    if (trial_.outputs == 0) trial_.cycles = cycles_.size() - trial_.first_cycle;
    return trial_;
  }

  void send_beat(const PlannedTrial& trial, const Beats& stream, size_t beat) {
    const size_t lanes = in_.data.size();
    const auto codes = stream.codes.begin() + static_cast<std::ptrdiff_t>(beat * lanes);
    const auto count = static_cast<std::ptrdiff_t>(lanes);
    const bool is_calm = plan_.is_compact && beat > 0 && std::equal(codes - count, codes, codes);
    const Chance gaps(is_calm ? 0 : trial.traffic.input_gaps, plan_.seed, RandomUse::InputGaps);
    in_.valid.write(false);
    while (gaps.happens_in(cycle_in_trial_)) step_with_sink(trial, false);

    // Unused lanes hold noise, which must not matter.
    const RandomSequence noise(plan_.seed + cycles_.size(), RandomUse::Trials);
    int empty = 0;
    lanes_.clear();
    for (size_t lane = 0; lane < lanes; ++lane) {
      const bool is_used = stream.is_used[beat * lanes + lane];
      const int64_t code =
          is_used ? stream.codes[beat * lanes + lane] : noise.code_at(lane, circuit_[circuit_.in.data].format);
      in_.data[lane].write(code);
      lanes_.push_back({is_used, code});
      empty += is_used ? 0 : 1;
    }
    const bool begins_frame = circuit_.in.user != circuit::kNoSignal && beat == stream.frame_start;
    inputs_.write(stream.is_last[beat], begins_frame, lanes_);
    in_.user.write(begins_frame);
    in_.valid.write(true);
    in_.last.write(stream.is_last[beat]);
    in_.empty.write(empty);
    do step_with_sink(trial, is_calm);
    while (!in_was_ready_);
    samples_sent_ += lanes - empty;
    work_ += work_of_a_beat(trial);
    on_progress_(samples_sent_, std::min(work_ / all_work_, 1.0));
  }

  /// The testbench takes the first set from the user's file.
  void offer_coefficients(const std::vector<Int128>& words) {
    if (words.empty()) return;
    if (std::exchange(has_offered_, true)) {
      for (const Int128 word : words)
        files_.reloads->write(verilog::to_hex(word, bits_of(circuit_.coefficients.data)) + '\n');
    }
    words_.insert(words_.end(), words.begin(), words.end());
  }

  void apply_reset() {
    in_.valid.write(false);
    out_.ready.write(false);
    reset_.write(true);
    step();
    reset_.write(false);
    step();  // AXI4-Stream allows no valid in the first cycle after a reset.
  }

  void step_with_sink(const PlannedTrial& trial, bool is_calm) {
    const Chance stalls(is_calm ? 0 : trial.traffic.output_stalls, plan_.seed, RandomUse::OutputStalls);
    out_.ready.write(cycle_in_trial_ >= trial.sink_pause &&
                     (trial.sink_waits_for_valid ? output_waits_ : !stalls.happens_in(cycle_in_trial_)));
    ++cycle_in_trial_;
    step();
  }

  void step() {
    const bool offers_word = !words_.empty() && !std::exchange(pauses_, false);
    top_.model.coefficient_valid.write(offers_word);
    if (offers_word) top_.model.coefficient_data.write(static_cast<typename detail::Logic<Word>::Int>(words_.front()));
    clock_.write(false);
    sc_core::sc_start(1, sc_core::SC_NS);

    in_was_ready_ = in_.ready.read();
    out_was_valid_ = out_.valid.read();
    const bool takes_word = circuit_.is_loadable() && top_.model.is_set(circuit_.coefficients.ready);
    unsigned flags = 0;
    for (const bool flag :
         {!reset_.read(), offers_word, in_.valid.read(), out_.ready.read(), takes_word, in_was_ready_, out_was_valid_})
      flags = flags << 1 | (flag ? 1 : 0);
    cycles_.push_back(static_cast<uint8_t>(flags));
    if (offers_word && takes_word) {
      // A gap follows each set's first word, and must not let a sample in.
      pauses_ = static_cast<int64_t>(words_.size()) == circuit_.coefficient_beats && words_.size() > 1;
      words_.pop_front();
    }
    if (out_was_valid_ && !output_waits_) write_output();
    output_waits_ = out_was_valid_ && !out_.ready.read();
    if (out_was_valid_) trial_.cycles = cycles_.size() - trial_.first_cycle;
    clock_.write(true);
    sc_core::sc_start(1, sc_core::SC_NS);
  }

  void write_output() {
    const detail::Logic<Word>& logic = top_.model.logic();
    const std::vector<int>& keep = logic.slots(circuit_.out.keep);
    lanes_.clear();
    for (size_t lane = 0; lane < out_.data.size(); ++lane) {
      const bool is_used = logic[keep[lane * keep.size() / out_.data.size()]] != 0;
      lanes_.push_back({is_used, is_used ? Int128{out_.data[lane].read()} : 0});
      if (is_used && !due_->empty() && Int128{out_.data[lane].read()} != due_->at(trial_.outputs))
        throw std::logic_error("the SystemC model and the fast engine differ on " + trial_.title);
      trial_.outputs += is_used ? 1 : 0;
    }
    outputs_.write(out_.last.read(), out_.user.read(), lanes_);
  }

  const circuit::Circuit& circuit_;
  const TestPlan& plan_;
  const VectorFiles& files_;
  const RecordingProgress& on_progress_;
  bool loads_at_first_;
  BeatWriter inputs_;
  BeatWriter outputs_;
  std::vector<BeatWriter::Lane> lanes_;
  std::vector<uint8_t> cycles_;

  sc_core::sc_signal<bool> clock_{"clock"};
  sc_core::sc_signal<bool> reset_{"reset"};
  Stream<Word> in_;
  Stream<Word> out_;
  ExportedModel<Word> top_;

  RecordedTrial trial_;
  const std::vector<int64_t>* due_ = nullptr;
  uint64_t cycle_in_trial_ = 0;  ///< Gaps and stalls are drawn by this count, as in a run.
  std::deque<Int128> words_;     ///< The coefficients that are still to be sent.
  bool has_offered_ = false;
  bool pauses_ = false;
  bool output_waits_ = false;
  bool in_was_ready_ = false;
  bool out_was_valid_ = false;
  uint64_t samples_sent_ = 0;
  double work_ = 0;
  double all_work_ = 0;
};

}  // namespace

Recording record(const verilog::Hardware& hardware, const TestPlan& plan, const VectorFiles& files,
                 const RecordingProgress& on_progress) {
  const Kernel kernel("it records the test vectors, so take fewer taps, outputs, channels or register stages");
  if (detail::fits_int64(hardware.circuit)) return Recorder<int64_t>(hardware, plan, files, on_progress).record();
  return Recorder<WideWord>(hardware, plan, files, on_progress).record();
}

}  // namespace minfilt::tb
