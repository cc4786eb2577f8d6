#include "models/tlm/vector_core.h"

#include <algorithm>
#include <array>

namespace minfilt::detail {

void VectorCore::run(uint64_t inputs, uint64_t cycles, JobMemory& memory) {
  run_chunks(inputs, cycles, memory);
  context_.time.pass(context_.period);
}

void VectorCore::run_chunks(uint64_t inputs, uint64_t cycles, JobMemory& memory) {
  struct Buffer {
    Chunk chunk;
    SampleCodes samples;
    sc_core::sc_time ready;  ///< By then the samples have come, and the outputs of two chunks ago have gone.
  };
  std::array<Buffer, kBuffers> buffers;
  LocalTime& time = context_.time;
  const uint64_t chunks = context_.workload.chunks_in(inputs);
  const auto fill = [&](uint64_t number) {
    if (number >= chunks) return true;
    Buffer& buffer = buffers.at(number % kBuffers);
    buffer.chunk = context_.workload.chunk(number, inputs);
    const bool has_come = memory.fetch(buffer.chunk, buffer.samples);
    buffer.ready = time.now();
    return has_come;
  };

  sc_core::sc_time datapath_free = time.now() + context_.period;
  uint64_t cycles_spent = 0;
  Bytes outputs;
  if (!fill(0) || !fill(1)) return;
  for (uint64_t number = 0; number < chunks; ++number) {
    const auto& [chunk, samples, ready] = buffers.at(number % kBuffers);
    outputs.resize(chunk.outputs * element_bytes(context_.workload.capabilities().output));
    compute(chunk, samples, outputs);
    const auto spent = static_cast<uint64_t>(UInt128{cycles} * (chunk.first_input + chunk.inputs) / inputs);
    datapath_free = std::max(datapath_free, ready) + times(spent - cycles_spent, context_.period);
    cycles_spent = spent;
    time.pass_until(datapath_free);
    if (!memory.store(chunk, outputs) || !fill(number + kBuffers)) return;
  }
}

}  // namespace minfilt::detail
