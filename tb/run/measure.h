#pragma once

#include "tb/io/value_writer.h"
#include "tb/run/summary.h"

namespace minfilt::tb {

/// A design, an opened input, and where the results go.
struct Experiment {
  const Job& job;
  const Netlist& netlist;
  const Weights& weights;
  const SignalRequest& input;
  SampleSource& source;
  Workspace& workspace;
  ValueWriter* writer = nullptr;
  OutputFile* waveform = nullptr;
  std::string input_key = {};  ///< Of an input that the workspace's stimuli know.
  uint64_t samples = 0;        ///< Without padding. Only the TLM engine needs their number ahead.
};

/// Streams the input through the job's engine. Throws Error.
Measurements measure(const Experiment& experiment);

/// Throws Error unless the engine can write a waveform.
void check_waveform(Engine engine);

}  // namespace minfilt::tb
