#pragma once

#include <cstdint>
#include <vector>

#include "models/fast/aligned.h"
#include "models/fast/program.h"
#include "models/fast/views.h"

namespace minfilt::fast {

/// Runs a Program, which must outlive it, on one block after another. It keeps nothing between blocks, so that threads
/// can take blocks in any order, each with a Machine of its own.
///
///   Machine machine(program);
///   deal_row(samples, count, machine.phases(), 0, shape.tiles + program.sample_lead);
///   machine.run(shape, overflows);
///   machine.output(0).copy_to(codes, shape.tiles_with(0, 0), lanes);
class Machine {
 public:
  explicit Machine(const Program& program) : program_(program), memory_(program.memory_bytes) {}

  Phases phases();

  /// Runs one block, and adds to `overflows` those whose values reach one of its outputs.
  void run(const BlockShape& shape, ByStage<uint64_t>& overflows);

  /// The codes are valid until the next run.
  Codes output(int lane) const { return codes_at(program_.outputs[lane]); }

 private:
  Codes codes_at(const Place& place) const;

  // These return the number of overflows in the first `counted` tiles.
  uint64_t run_conversion(const Step& step, size_t tiles, size_t counted);
  uint64_t run_scalar(const Step& step, size_t tiles, size_t counted);

  void add_one_by_one(const Step& step, size_t tiles);
  void store_results(const Place& place, size_t tiles);

  const Program& program_;
  AlignedVector<std::byte> memory_;
  std::vector<Int128> operands_;  ///< This and results_ are scratch space for a Scalar step.
  std::vector<Int128> results_;
};

}  // namespace minfilt::fast
