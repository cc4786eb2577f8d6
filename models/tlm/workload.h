#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "models/layer/layer.h"
#include "models/netlist/cycles.h"
#include "models/network/dataflow.h"
#include "models/tlm/dma_options.h"
#include "models/tlm/elements.h"

namespace minfilt::detail {

class Core;
struct CoreContext;

/// The facts about the design that the registers give a driver.
struct Capabilities {
  Format weight;
  std::optional<Format> bias;
  Format input;
  Format output;
  uint64_t weight_count = 0;
  uint64_t bias_count = 0;
  uint64_t image_count = 0;  ///< An image's samples, or 0 if the input may have any length.
  bool takes_many_images = false;
};

/// One filling of an input buffer, and the outputs that it completes, if any. All count memory elements.
struct Chunk {
  uint64_t first_input = 0;
  uint64_t inputs = 0;
  uint64_t first_output = 0;
  uint64_t outputs = 0;
};

/// Presents a filter, a layer or a network as a job that reads one array in order and writes another in order.
class Workload {
 public:
  virtual ~Workload() = default;

  const Capabilities& capabilities() const { return capabilities_; }

  /// Counts the outputs of an input of this length. Returns 0 if the design cannot take it.
  virtual uint64_t outputs_for(uint64_t inputs) const = 0;

  /// Counts the datapath's cycles with a source and a sink that never wait for the memory.
  virtual uint64_t cycles_for(uint64_t inputs) const = 0;

  uint64_t chunks_in(uint64_t inputs) const { return (inputs + chunk_inputs_ - 1) / chunk_inputs_; }

  Chunk chunk(uint64_t number, uint64_t inputs) const {
    const uint64_t first = number * chunk_inputs_;
    const uint64_t end = std::min(first + chunk_inputs_, inputs);
    const uint64_t first_output = outputs_after(first);
    return {first, end - first, first_output,
            (end == inputs ? outputs_for(inputs) : outputs_after(end)) - first_output};
  }

  /// The workload must outlive the core.
  virtual std::unique_ptr<Core> make_core(const CoreContext& context, bool pin_level) const = 0;

 protected:
  explicit Workload(const Capabilities& capabilities) : capabilities_(capabilities) {}

  /// A chunk holds whole steps, from one tile or row of tiles to the next: as many as fit the buffers, or one.
  void size_chunks(uint64_t step_inputs, uint64_t step_outputs, int buffer_samples) {
    check_between("the number of samples in a buffer", buffer_samples, 1, kMaxBufferSamples);
    chunk_inputs_ = step_inputs * std::max<uint64_t>(buffer_samples / std::max(step_inputs, step_outputs), 1);
  }

  /// Counts the outputs that whole tiles give once `inputs` have come. The input must not have ended there.
  virtual uint64_t outputs_after(uint64_t inputs) const = 0;

 private:
  Capabilities capabilities_;
  uint64_t chunk_inputs_ = 1;
};

std::unique_ptr<Workload> make_workload(Netlist netlist, int buffer_samples, const Traffic& traffic, uint64_t seed);
std::unique_ptr<Workload> make_workload(Layer layer, int buffer_samples);
std::unique_ptr<Workload> make_workload(Dataflow dataflow, int buffer_samples);

}  // namespace minfilt::detail
