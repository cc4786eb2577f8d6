#include "tb/vectors/recorder.h"

#include <algorithm>
#include <systemc>

#include "models/netlist/evaluate.h"
#include "models/netlist/raster.h"
#include "models/systemc/datapath.h"
#include "tb/drivers/kernel.h"
#include "tb/stimulus/random.h"

namespace minfilt::tb {
namespace {

using Codes = std::vector<int64_t>;
using OnBeat = std::function<void(const PlannedTrial& trial, size_t samples)>;

/// Returns a measure that is roughly proportional to the cycles that the samples take.
double work_of(const PlannedTrial& trial, size_t samples) {
  return static_cast<double>(samples) / (1 - std::max(trial.traffic.input_gaps, trial.traffic.output_stalls));
}

/// Steps the model from outside the kernel, so that one loop is the source, the sink and the monitor.
template <class Word>
class Recorder {
 public:
  Recorder(const verilog::Hardware& hardware, uint64_t seed, const VectorFiles& files, const OnBeat& on_beat)
      : hardware_(hardware),
        netlist_(hardware.netlist),
        design_(netlist_.design),
        ports_(netlist_),
        seed_(seed),
        files_(files),
        on_beat_(on_beat),
        in_("samples", netlist_.input_lanes()),
        out_("outputs", netlist_.lanes()),
        datapath_("datapath", netlist_),
        load_(dynamic_cast<const detail::Wire<bool>&>(*sc_core::sc_find_object("datapath.load"))) {
    datapath_.clock(clock_);
    datapath_.reset(reset_);
    datapath_.in(in_);
    datapath_.out(out_);
    if (design_.vertical) layout_.emplace(design_);
  }

  uint64_t cycles() const { return cycles_; }

  void start(const Codes& weights) {
    if (!hardware_.is_loadable()) datapath_.load_weights(weights);  // The model takes them during the reset.
    apply_reset();
    if (!hardware_.is_loadable()) return;
    datapath_.load_weights(weights);
    weights_wait_ = true;
    step();
  }

  RecordedTrial play(const PlannedTrial& trial) {
    trial_ = {trial.title, cycles_};
    cycle_in_trial_ = 0;
    for (const Codes& stream : trial.streams) send(trial, stream, &stream == &trial.streams.front());
    // The line buffers may still hold a band, whose window fills before anything more comes out.
    const int longest_pause = netlist_.depth + netlist_.window_length + 2;
    in_.valid.write(false);
    for (int quiet = 0; quiet < longest_pause || weights_wait_;) {
      step_with_sink(trial);
      quiet = out_was_valid_ ? 0 : quiet + 1;
    }
    return trial_;
  }

 private:
  void send(const PlannedTrial& trial, const Codes& stream, bool is_first) {
    const size_t row_length = design_.vertical ? design_.image.columns : stream.size();
    if (stream.empty()) send_beat(trial, nullptr, 0, true);
    for (size_t next = 0; next < stream.size();) {
      if (is_first && trial.is_reset && next >= stream.size() * 2 / 3) return apply_reset();
      const size_t left_in_row = row_length - next % row_length;
      const size_t used = std::min(left_in_row, in_.data.size());
      const bool ends_row = used == left_in_row;
      send_beat(trial, &stream[next], used, ends_row && !trial.ends_on_empty_beats);
      if (ends_row && trial.ends_on_empty_beats) send_beat(trial, nullptr, 0, true);
      if (is_first && next == 0 && trial.weights) offer_weights(*trial.weights);
      next += used;
    }
  }

  void send_beat(const PlannedTrial& trial, const int64_t* codes, size_t used, bool last) {
    const Chance gaps(trial.traffic.input_gaps, seed_, RandomUse::InputGaps);
    in_.valid.write(false);
    while (gaps.happens_in(cycle_in_trial_)) step_with_sink(trial);
    offer_beat(codes, used, last);
    do step_with_sink(trial);
    while (!in_was_ready_);
    on_beat_(trial, used);
  }

  /// Unused lanes hold noise, which must not matter.
  void offer_beat(const int64_t* codes, size_t used, bool last) {
    const RandomSequence noise(seed_ + cycles_, RandomUse::Trials);
    std::string line = last ? "1" : "0";
    for (size_t lane = 0; lane < in_.data.size(); ++lane) {
      const int64_t code = lane < used ? codes[lane] : noise.code_at(lane, design_.input);
      in_.data[lane].write(code);
      line.append(lane < used ? "  1 " : "  0 ").append(verilog::to_hex(code, ports_.in.bits()));
    }
    files_.inputs.write(line + '\n');
    in_.valid.write(true);
    in_.last.write(last);
    in_.empty.write(static_cast<int>(in_.data.size() - used));
  }

  void offer_weights(const Codes& weights) {
    datapath_.load_weights(weights);
    weights_wait_ = true;
    for (const Int128 code : detail::compute_coefficients(netlist_, weights).codes)
      files_.reloads->write(verilog::to_hex(code, ports_.coefficient.bits()) + '\n');
  }

  void apply_reset() {
    in_.valid.write(false);
    out_.ready.write(false);
    reset_.write(true);
    step();
    reset_.write(false);
    step();  // AXI4-Stream allows no valid in the first cycle after a reset.
    band_ = 0;
  }

  void step_with_sink(const PlannedTrial& trial) {
    const Chance stalls(trial.traffic.output_stalls, seed_, RandomUse::OutputStalls);
    out_.ready.write(trial.sink_waits_for_valid ? output_waits_ : !stalls.happens_in(cycle_in_trial_));
    ++cycle_in_trial_;
    step();
  }

  void step() {
    clock_.write(false);
    sc_core::sc_start(1, sc_core::SC_NS);
    in_was_ready_ = in_.ready.read();
    out_was_valid_ = out_.valid.read();
    const bool loads = weights_wait_ && load_.read();
    write_cycle(weights_wait_, loads);
    if (loads) finish_loading();
    if (out_was_valid_ && !output_waits_) write_output();
    output_waits_ = out_was_valid_ && !out_.ready.read();
    if (out_was_valid_) trial_.cycles = cycles_ - trial_.first_cycle;
    clock_.write(true);
    sc_core::sc_start(1, sc_core::SC_NS);
  }

  /// The model takes all coefficients in one cycle, while nothing else moves. The port takes one a beat.
  void finish_loading() {
    for (int sent = 1; sent < ports_.coefficients; ++sent) {
      if (sent == 1) write_cycle(false, true);  // This gap must not let a sample in.
      write_cycle(true, true);
    }
    weights_wait_ = false;
  }

  void write_cycle(bool coefficient_valid, bool coefficient_ready) {
    std::string line;
    for (const bool flag : {!reset_.read(), coefficient_valid, in_.valid.read(), out_.ready.read(), coefficient_ready,
                            in_was_ready_, out_was_valid_}) {
      line += flag ? '1' : '0';
    }
    files_.cycles.write(line + '\n');
    ++cycles_;
  }

  void write_output() {
    const bool last = out_.last.read();
    const int columns = design_.outputs - (last ? out_.empty.read() : 0);
    const int rows = layout_ && band_ == layout_->bands - 1 ? layout_->last_band_outputs : design_.down().outputs;
    std::string line = last ? "1" : "0";
    for (int lane = 0; lane < ports_.out.count; ++lane) {
      const bool is_used = lane / design_.outputs < rows && lane % design_.outputs < columns;
      const Int128 code = is_used ? Int128{out_.data[lane].read()} : 0;
      line.append(is_used ? "  1 " : "  0 ").append(verilog::to_hex(code, ports_.out.bits()));
    }
    files_.outputs.write(line + '\n');
    trial_.outputs += static_cast<uint64_t>(rows) * columns;
    if (layout_ && last) band_ = (band_ + 1) % layout_->bands;
  }

  const verilog::Hardware& hardware_;
  const Netlist& netlist_;
  const Design& design_;
  verilog::Ports ports_;
  uint64_t seed_;
  const VectorFiles& files_;
  const OnBeat& on_beat_;
  std::optional<detail::RasterLayout> layout_;

  sc_core::sc_signal<bool> clock_{"clock"};
  sc_core::sc_signal<bool> reset_{"reset"};
  Stream<Word> in_;
  Stream<Word> out_;
  Datapath<Word> datapath_;
  const detail::Wire<bool>& load_;

  RecordedTrial trial_;
  uint64_t cycles_ = 0;
  uint64_t cycle_in_trial_ = 0;  ///< Gaps and stalls are drawn by this count, as in a run.
  int band_ = 0;
  bool weights_wait_ = false;
  bool output_waits_ = false;
  bool in_was_ready_ = false;
  bool out_was_valid_ = false;
};

template <class Word>
Recording play_trials(const verilog::Hardware& hardware, const Codes& weight_codes,
                      const std::vector<PlannedTrial>& trials, uint64_t seed, const VectorFiles& files,
                      const OnBeat& on_beat) {
  Recorder<Word> recorder(hardware, seed, files, on_beat);
  recorder.start(weight_codes);
  Recording recording;
  for (const PlannedTrial& trial : trials) recording.trials.push_back(recorder.play(trial));
  recording.cycles = recorder.cycles();
  return recording;
}

}  // namespace

Recording record(const verilog::Hardware& hardware, const Codes& weight_codes, const std::vector<PlannedTrial>& trials,
                 uint64_t seed, const VectorFiles& files, const RecordingProgress& on_progress) {
  double all_work = 0;
  for (const PlannedTrial& trial : trials) {
    for (const Codes& stream : trial.streams) all_work += work_of(trial, stream.size());
  }
  uint64_t sent = 0;
  double work = 0;
  const OnBeat on_beat = [&](const PlannedTrial& trial, size_t samples) {
    work += work_of(trial, samples);
    sent += samples;
    on_progress(sent, std::min(work / all_work, 1.0));
  };
  const auto play = fits_int64(hardware.netlist) ? play_trials<int64_t> : play_trials<WideWord>;
  const Kernel kernel("it records the test vectors, so take fewer taps, outputs or register stages");
  return play(hardware, weight_codes, trials, seed, files, on_beat);
}

}  // namespace minfilt::tb
