#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "models/netlist/design.h"

namespace minfilt::test {

/// Seeded random cases. It uses no std:: distribution, so that a seed gives the same case with every library.
class Draw {
 public:
  explicit Draw(uint64_t seed) : engine_(seed) {}

  uint64_t bits() { return engine_(); }
  int between(int lowest, int highest) { return lowest + static_cast<int>(bits() % (highest - lowest + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }

  /// A quarter of the codes are the format's extremes, where faults hide.
  Int128 code(const Format& format);
  std::vector<int64_t> codes(const Format& format, size_t count);

  Modes modes(bool is_signed);

  /// Any algorithm, size and pipeline, with exact stages.
  Design exact_design(int most_bits);

  /// The same, with some stages given formats that round, overflow, or do neither.
  Design lossy_design(int most_bits);

 private:
  std::mt19937_64 engine_;
};

}  // namespace minfilt::test
