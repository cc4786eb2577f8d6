#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "models/verilog/verilog.h"
#include "tb/io/output_file.h"
#include "tb/vectors/trials.h"

namespace minfilt::tb {

struct VectorFiles {
  OutputFile& cycles;
  OutputFile& inputs;
  OutputFile& outputs;
  OutputFile* reloads;  ///< It is null with baked weights.
};

struct RecordedTrial {
  std::string title;
  uint64_t first_cycle = 0;
  uint64_t cycles = 0;  ///< The trial's cycles, including the one in which its last output passes.
  uint64_t outputs = 0;
};

struct Recording {
  std::vector<RecordedTrial> trials;
  uint64_t cycles = 0;
};

/// Receives the number of samples sent, and the share of the work that is done.
using RecordingProgress = std::function<void(uint64_t samples, double share)>;

/// Plays the trials on the SystemC model, and writes down what its ports do.
Recording record(const verilog::Hardware& hardware, const TestPlan& plan, const VectorFiles& files,
                 const RecordingProgress& on_progress);

}  // namespace minfilt::tb
