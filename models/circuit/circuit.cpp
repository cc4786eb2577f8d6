#include "models/circuit/circuit.h"

namespace minfilt::circuit {

int64_t Circuit::word_bits(const Signal& memory) const {
  int64_t bits = 0;
  for (size_t field = kFirstField; field < memory.operands.size(); ++field)
    bits += signals[memory.operand(field)].bits();
  return bits;
}

int Circuit::word_lanes(const Signal& memory) const {
  int lanes = 0;
  for (size_t field = kFirstField; field < memory.operands.size(); ++field)
    lanes += signals[memory.operand(field)].lanes;
  return lanes;
}

std::vector<SignalId> Circuit::ports() const {
  std::vector<SignalId> all{reset_n};
  for (const StreamPort* stream : {&in, &out, &coefficients}) {
    for (const SignalId id : {stream->valid, stream->ready, stream->last, stream->keep, stream->data, stream->user}) {
      if (id != kNoSignal) all.push_back(id);
    }
  }
  return all;
}

std::string Circuit::copy_prefix(ModuleId module, int64_t copy) const {
  std::string prefix;
  for (const Module* own = &modules[module]; own->parent >= 0; own = &modules[own->parent]) {
    if (own->is_unit) prefix.insert(0, own->instance + "_");
    if (!own->repeats) continue;
    prefix.insert(0, own->instance + std::to_string(copy % *own->repeats) + "_");
    copy /= *own->repeats;
  }
  return prefix;
}

}  // namespace minfilt::circuit
