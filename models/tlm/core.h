#pragma once

#include <cstdint>
#include <systemc>
#include <vector>

#include "models/tlm/local_time.h"
#include "models/tlm/workload.h"

namespace minfilt::detail {

/// Samples, as the low 32 bits of each code.
using SampleCodes = std::vector<int32_t>;

/// A running job's input and output. Each call takes the time of its DMA, and returns false if the job has failed.
class JobMemory {
 public:
  virtual ~JobMemory() = default;
  virtual bool fetch(const Chunk& chunk, SampleCodes& samples) = 0;
  virtual bool store(const Chunk& chunk, Bytes& outputs) = 0;
};

struct CoreContext {
  const Workload& workload;
  sc_core::sc_time period;
  LocalTime& time;  ///< The time of the thread that calls run().
};

/// The datapath between two input buffers and two output buffers, at some level of detail.
class Core {
 public:
  static constexpr uint64_t kBuffers = 2;

  virtual ~Core() = default;

  /// Loads new weights. If it throws Error, the old ones stay.
  virtual void load(const LayerWeights& weights) = 0;

  /// Takes one cycle to start the datapath, the input's `cycles` and any waits for the memory, and one cycle to stop.
  virtual void run(uint64_t inputs, uint64_t cycles, JobMemory& memory) = 0;

  virtual LayerOverflows overflows() const = 0;
};

}  // namespace minfilt::detail
