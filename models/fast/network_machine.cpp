#include "models/fast/network_machine.h"

#include <algorithm>

#include "models/numeric/quantizer.h"

namespace minfilt::fast {
namespace {

using TensorCodes = std::vector<int64_t>;

int64_t scale_between(const Operation& from, const Operation& to) {
  return int64_t{1} << (to.format.fraction - from.format.fraction);
}

void concatenate(const Network& network, const Operation& concat, const std::vector<TensorCodes>& tensors,
                 int64_t* out) {
  const TensorShape& shape = concat.shape;
  const int64_t rounds = (concat.axis > 0 ? shape.channels : 1) * int64_t{concat.axis > 1 ? shape.rows : 1};
  for (int64_t round = 0; round < rounds; ++round) {
    for (const int operand : concat.operands) {
      const int64_t count = network.operations[operand].shape.count() / rounds;
      const int64_t* first = &tensors[operand][round * count];
      const int64_t scale = scale_between(network.operations[operand], concat);
      out = std::transform(first, first + count, out, [scale](int64_t code) { return code * scale; });
    }
  }
}

/// `join` adds a tap to what a window has gathered.
template <class Join>
void gather_windows(const Operation& pool, const int64_t* in, int64_t* out, const Join& join) {
  const PoolWindow& window = pool.window;
  const LayerAxis& axis = window.axis;
  const int64_t inner = window.is_vertical ? pool.shape.columns : 1;
  const int64_t lines = pool.shape.count() / inner / window.outputs;
  for (int output = 0; output < window.outputs; ++output) {
    int first = window.start_of(output);
    while (first < 0) first += axis.dilation;
    const int taps = window.taps_of(output, false);
    for (int64_t line = 0; line < lines; ++line) {
      const int64_t* from = in + (line * axis.size + first) * inner;
      int64_t* to = out + (line * window.outputs + output) * inner;
      for (int64_t i = 0; i < inner; ++i) {
        int64_t gathered = from[i];
        for (int tap = 1; tap < taps; ++tap) gathered = join(gathered, from[tap * axis.dilation * inner + i]);
        to[i] = gathered;
      }
    }
  }
}

void pool_codes(const Operation& pool, const int64_t* in, TensorCodes& out) {
  const PoolWindow& window = pool.window;
  if (window.kind == PoolWindow::Kind::Max)
    return gather_windows(pool, in, out.data(), [](int64_t a, int64_t b) { return std::max(a, b); });
  gather_windows(pool, in, out.data(), std::plus<>());
  const detail::MeanDivider divider(window);
  const size_t inner = window.is_vertical ? pool.shape.columns : 1;
  for (size_t i = 0; i < out.size(); ++i) {
    const Int128 sum = Int128{out[i]} * (int64_t{1} << divider.added_bits);
    out[i] = 0;
    for (uint64_t shifts = divider.shifts[i / inner % window.outputs]; shifts != 0; shifts &= shifts - 1)
      out[i] += static_cast<int64_t>(sum >> __builtin_ctzll(shifts));
  }
}

}  // namespace

NetworkMachine::NetworkMachine(const Network& network) : network_(network) {
  for (const NetworkLayer& each : network.layers) layers_.emplace_back(*each.layer, each.weights);
}

void NetworkMachine::run_layer(const Operation& operation, NetworkMemory& memory, TensorCodes& outputs,
                               const LayerListener& listener) const {
  const NetworkLayer& own = network_.layers[operation.layer];
  const TensorCodes& operand = memory.tensors[operation.operands.front()];
  const detail::Quantizer<int64_t> quantize(network_.operand(operation).format.fraction, own.layer->slice.design.input,
                                            own.input_modes);
  memory.samples.resize(std::max(memory.samples.size(), operand.size()));
  uint64_t misfits = 0;
  std::transform(operand.begin(), operand.end(), memory.samples.begin(), [&misfits, quantize](int64_t code) {
    bool overflowed = false;
    code = quantize(code, overflowed);
    misfits += overflowed ? 1 : 0;
    return static_cast<int32_t>(code);
  });
  LayerOverflows overflows;
  overflows.stages[Stage::Input] = misfits;
  const Codes results = layers_[operation.layer].run(memory.samples.data(), memory.layer, overflows);
  results.copy_to(outputs.data(), outputs.size());
  if (listener) listener(operation, operand.data(), results, overflows);
}

const TensorCodes& NetworkMachine::run(const int64_t* image, NetworkMemory& memory,
                                       const LayerListener& listener) const {
  std::vector<TensorCodes>& tensors = memory.tensors;
  tensors.resize(network_.operations.size());
  for (size_t index = 0; index < tensors.size(); ++index) {
    const Operation& operation = network_.operations[index];
    TensorCodes& out = tensors[index];
    out.resize(operation.shape.count());
    const int64_t* in = index == 0 ? image : tensors[operation.operands.front()].data();
    switch (operation.kind) {
      case Operation::Kind::Input:
      case Operation::Kind::Reshape: std::copy_n(in, out.size(), out.begin()); break;
      case Operation::Kind::Layer: run_layer(operation, memory, out, listener); break;
      case Operation::Kind::Concat: concatenate(network_, operation, tensors, out.data()); break;
      case Operation::Kind::Pool: pool_codes(operation, in, out); break;
      case Operation::Kind::Clip: {
        const detail::ClipCodes bounds(operation, network_.operand(operation).format);
        std::transform(in, in + out.size(), out.begin(),
                       [bounds](int64_t code) { return std::clamp(code, bounds.lowest, bounds.highest); });
        break;
      }
      case Operation::Kind::Add: {
        const int64_t left = scale_between(network_.operand(operation, 0), operation);
        const int64_t right = scale_between(network_.operand(operation, 1), operation);
        std::transform(in, in + out.size(), tensors[operation.operands.back()].begin(), out.begin(),
                       [left, right](int64_t a, int64_t b) { return a * left + b * right; });
        break;
      }
      case Operation::Kind::Flatten: {
        const TensorShape& from = network_.operand(operation).shape;
        for (size_t i = 0; i < out.size(); ++i) out[i] = in[i % from.channels * from.pixels() + i / from.channels];
        break;
      }
    }
  }
  return tensors.back();
}

}  // namespace minfilt::fast
