#include "models/tlm/workload.h"

#include <algorithm>

#include "models/tlm/dma_options.h"

namespace minfilt::detail {

void Workload::size_chunks(uint64_t step_inputs, uint64_t step_outputs, int buffer_samples) {
  check_between("the number of samples in a buffer", buffer_samples, 1, kMaxBufferSamples);
  chunk_inputs_ = step_inputs * std::max<uint64_t>(buffer_samples / std::max(step_inputs, step_outputs), 1);
}

Chunk Workload::chunk(uint64_t number, uint64_t inputs) const {
  const uint64_t first = number * chunk_inputs_;
  const uint64_t end = std::min(first + chunk_inputs_, inputs);
  const uint64_t first_output = outputs_after(first);
  return {first, end - first, first_output, (end == inputs ? outputs_for(inputs) : outputs_after(end)) - first_output};
}

}  // namespace minfilt::detail
