#include "models/tlm/vector_core.h"

#include <algorithm>
#include <array>

namespace minfilt::detail {

void VectorCore::run(uint64_t inputs, uint64_t cycles, JobMemory& memory) {
  run_stretches(inputs, cycles, memory);
  setting_.time.pass(setting_.period);
}

void VectorCore::run_stretches(uint64_t inputs, uint64_t cycles, JobMemory& memory) {
  struct Buffer {
    Stretch stretch;
    SampleCodes samples;
    sc_core::sc_time ready;  ///< The samples have come, and the outputs of two stretches ago have gone.
  };
  std::array<Buffer, kBuffers> buffers;
  LocalTime& time = setting_.time;
  const uint64_t stretches = setting_.workload.stretches_in(inputs);
  const auto fill = [&](uint64_t number) {
    if (number >= stretches) return true;
    Buffer& buffer = buffers.at(number % kBuffers);
    buffer.stretch = setting_.workload.stretch(number, inputs);
    const bool has_come = memory.fetch(buffer.stretch, buffer.samples);
    buffer.ready = time.now();
    return has_come;
  };

  sc_core::sc_time datapath_free = time.now() + setting_.period;
  uint64_t cycles_spent = 0;
  std::vector<Int128> outputs;
  if (!fill(0) || !fill(1)) return;
  for (uint64_t number = 0; number < stretches; ++number) {
    const auto& [stretch, samples, ready] = buffers.at(number % kBuffers);
    outputs.resize(stretch.outputs);
    compute(stretch, samples, outputs.data());
    const auto spent = static_cast<uint64_t>(UInt128{cycles} * (stretch.first_input + stretch.inputs) / inputs);
    datapath_free = std::max(datapath_free, ready) + times(spent - cycles_spent, setting_.period);
    cycles_spent = spent;
    time.pass_until(datapath_free);
    if (!memory.store(stretch, outputs) || !fill(number + kBuffers)) return;
  }
}

}  // namespace minfilt::detail
