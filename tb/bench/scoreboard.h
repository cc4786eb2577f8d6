#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/bench/reference.h"

namespace minfilt::tb {

/// The outputs against the unquantised correlation of the values as read.
struct Accuracy {
  double max_abs = 0;
  std::optional<double> sqnr_db;  ///< Empty when there is no error.
  bool bits_checked = false;      ///< The design is lossless, so each output had one right value.
  uint64_t mismatches = 0;
  std::string first_mismatch;
};

/// Compares a stream of outputs with the reference. It holds only the samples that are still in flight.
class Scoreboard {
 public:
  Scoreboard(const Netlist& netlist, const Weights& weights);

  void add_samples(const SampleBlock& block) { reference_.add_samples(block); }
  void check(const std::vector<Int128>& outputs);

  /// Call it after the last output: one that never came is a mismatch too.
  Accuracy finish();

 private:
  template <class Int>
  void check_as(const std::vector<Int128>& outputs);
  void record_mismatch(const std::string& what);

  Reference reference_;
  Format exact_format_;  ///< Of the reference's integers.
  Format output_format_;
  std::optional<Modes> output_modes_;  ///< Empty if the output stage is exact.
  Accuracy accuracy_;
  uint64_t checked_ = 0;
  long double signal_energy_ = 0;
  long double error_energy_ = 0;
};

}  // namespace minfilt::tb
