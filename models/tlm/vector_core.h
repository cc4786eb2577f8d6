#pragma once

#include <utility>

#include "models/tlm/core.h"

namespace minfilt::detail {

/// Computes a chunk at a time in vector code, and spreads the datapath's cycles evenly over the input.
class VectorCore : public Core {
 public:
  void run(uint64_t inputs, uint64_t cycles, JobMemory& memory) override;
  LayerOverflows overflows() const override { return overflows_; }

 protected:
  explicit VectorCore(CoreContext context) : context_(std::move(context)) {}

  /// Computes each chunk of a job in turn. `outputs` has room for the elements of the chunk's outputs.
  virtual void compute(const Chunk& chunk, const SampleCodes& samples, Bytes& outputs) = 0;

  LayerOverflows overflows_;

 private:
  void run_chunks(uint64_t inputs, uint64_t cycles, JobMemory& memory);

  CoreContext context_;
};

}  // namespace minfilt::detail
