#include <unistd.h>

#include <memory>
#include <systemc>

#include "models/numeric/error.h"
#include "models/systemc/datapath.h"
#include "tb/drivers/engine.h"
#include "tb/drivers/kernel.h"
#include "tb/drivers/stream_sink.h"
#include "tb/drivers/stream_source.h"

namespace minfilt::tb {
namespace {

constexpr double kClockNanoseconds = 10;

using Trace = std::unique_ptr<sc_core::sc_trace_file, void (*)(sc_core::sc_trace_file*)>;

Trace open_trace(const OutputFile* waveform) {
  if (waveform == nullptr) return {nullptr, sc_core::sc_close_vcd_trace_file};
  const std::string& path = waveform->temporary_path();
  if (path.empty()) throw Error(waveform->name() + ": a waveform cannot go to a pipe or a device; name a file");
  // SystemC appends .vcd to the name.
  Trace trace(sc_core::sc_create_vcd_trace_file(path.substr(0, path.rfind('.')).c_str()),
              sc_core::sc_close_vcd_trace_file);
  trace->set_time_unit(1, sc_core::SC_NS);
  return trace;
}

/// SystemC ignores write errors. If the disk filled up, this last line fails too, and is reported.
void seal(OutputFile& waveform) {
  if (::lseek(waveform.descriptor(), 0, SEEK_END) < 0) fail_with_errno(waveform.name(), "write");
  waveform.write("$comment end of simulation $end\n");
}

template <class Word>
SimulationResult simulate(const Simulation& simulation) {
  const Kernel kernel;
  sc_core::sc_clock clock("clock", kClockNanoseconds, sc_core::SC_NS, 0.5, kClockNanoseconds / 2, sc_core::SC_NS);
  sc_core::sc_signal<bool> reset("reset");
  Stream<Word> samples("samples", simulation.netlist.input_lanes());
  Stream<Word> outputs("outputs", simulation.netlist.lanes());

  StreamSource<Word> source("source", simulation);
  source.clock(clock);
  source.reset(reset);
  source.out(samples);

  Datapath<Word> datapath("datapath", simulation.netlist);
  datapath.clock(clock);
  datapath.reset(reset);
  datapath.in(samples);
  datapath.out(outputs);
  datapath.load_weights(simulation.weight_codes);

  StreamSink<Word> sink("sink", simulation);
  sink.clock(clock);
  sink.in(outputs);

  const Trace trace = open_trace(simulation.waveform);
  if (trace) datapath.add_to_trace(trace.get());
  sc_core::sc_start();
  if (source.failure()) std::rethrow_exception(source.failure());
  if (sink.failure()) std::rethrow_exception(sink.failure());
  if (trace)
    sc_core::sc_start(kClockNanoseconds * 0.9, sc_core::SC_NS);  // A change is only written once time moves on.

  return {{sink.total_cycles(), sink.first_valid_in() - source.window_filled_in(), sink.stalled_cycles(),
           source.idle_cycles()},
          datapath.overflows()};
}

}  // namespace

SimulationResult simulate_systemc(const Simulation& simulation) {
  const SimulationResult result =
      fits_int64(simulation.netlist) ? simulate<int64_t>(simulation) : simulate<WideWord>(simulation);
  if (simulation.waveform != nullptr) seal(*simulation.waveform);
  return result;
}

}  // namespace minfilt::tb
