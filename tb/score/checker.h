#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/netlist/netlist.h"
#include "tb/stimulus/segment.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// The outputs' error against the unquantised correlation of the values as read.
struct Accuracy {
  double max_abs = 0;
  std::optional<double> sqnr_db;  ///< It is empty when there is no error.
  bool bits_checked = false;      ///< The design is lossless, so each output had one right value.
  uint64_t mismatches = 0;
  std::string first_mismatch;
  bool is_silent = false;  ///< The reference is 0 throughout.
};

/// The contribution of some outputs to the Accuracy.
struct Score {
  long double signal_energy = 0;
  long double error_energy = 0;
  double max_abs = 0;
  uint64_t mismatches = 0;
  std::string first_mismatch;

  void add(const Score& later);
  void record_mismatch(const std::string& what);
};

/// Compares outputs with the Reference, one by one and at any width. The netlist and weights must outlive it.
class Checker {
 public:
  Checker(const Netlist& netlist, const Weights& weights);

  /// An output that is missing, or one too many, is a mismatch too.
  Score score(const Segment& segment, const std::vector<Int128>& outputs) const;

  Accuracy verdict(const Score& total) const;

  const Netlist& netlist() const { return netlist_; }
  const Weights& weights() const { return weights_; }
  bool checks_bits() const { return checks_bits_; }

  /// Returns the output stage's modes, or nothing if that stage is exact.
  const std::optional<Modes>& output_modes() const { return output_modes_; }

  /// Returns whether 128 bits hold every step from the correlation to an output's error.
  bool suits_int128() const;

 private:
  template <class Int>
  Score score_as(const Segment& segment, const std::vector<Int128>& outputs) const;

  const Netlist& netlist_;
  const Weights& weights_;
  Format exact_format_;  ///< The format of the reference's integers.
  std::optional<Modes> output_modes_;
  bool checks_bits_ = false;
};

}  // namespace minfilt::tb
