#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "models/circuit/builder.h"

// These small circuits serve filters and layers alike.
namespace minfilt::circuit {

/// Counts from 0 through `states` values, and then starts again.
///
///   Counter column(b, "column", 640);
///   const Net ends_row = column.count("ends_row", takes_pixel, reset);
class Counter {
 public:
  Counter(Builder& builder, const std::string& name, int64_t states, int64_t start = 0);

  Net value() const { return value_; }
  Net is_last() const { return value_ == states_ - 1; }

  /// Lets it move on whenever `steps` is set. Returns the flag, named `wrap_name`, that it then starts again.
  /// A reset gives it its start, and a step with `restarts` gives it 0.
  Net count(const std::string& wrap_name, Net steps, Net reset, std::optional<Net> restarts = {}) const;

 private:
  int64_t states_;
  int64_t start_;
  Net value_;
};

/// A counter whose flags wait in registers, so that no comparison lies between it and its readers.
///
///   Position word(b, "word", 640);
///   const Net in_margin = word.is_within("in_margin", 0, 8);
///   word.count(takes_pixel, b.flag(false), reset);
class Position {
 public:
  Position(Builder& builder, const std::string& name, int64_t states, int64_t start = 0);

  Net value() const { return value_; }
  Net is_last() const { return is_last_; }

  /// Returns the flag that the count is at least `first`, and less than `end`.
  Net is_within(const std::string& name, int64_t first, int64_t end);

  /// Lets it move on whenever `steps` is set: to its start if `restarts` is set too, and else to the next state.
  void count(Net steps, Net restarts, Net reset) const;

 private:
  struct Flag {
    Net reg;
    int64_t first, end;
  };

  Builder& b_;
  int64_t states_;
  int64_t start_;
  Net value_, is_last_;
  std::vector<Flag> flags_;
};

/// Returns (a + b) % modulus, for numbers below the modulus. It may add wires whose names start with `name`.
Net add_modulo(const std::string& name, Net a, Net b, int64_t modulus);

/// Returns a register of `stages` flags, through which `entering` moves from lane 0 on.
Net shift_register(const std::string& name, int stages, Net entering, Net enable, Net reset);

/// Returns the signal as it was when `enable` was last set. A constant needs no register, nor does a constant flag.
Net delayed(const std::string& name, Net net, Net enable);

/// Passes a signal through `stages` such registers.
Net after_stages(const std::string& name, Net net, int stages, Net enable);

/// Returns choices[index], through a tree of multiplexers.
Net select(Net index, const std::vector<Net>& choices);

/// Cuts the lanes into `parts`, and turns them until the part that `amount` names comes first. Only the bits of
/// `possible_bits` can be set in the amount.
Net rotate(const std::string& name, Net net, int parts, Net amount, int64_t possible_bits = -1);

/// Catches the beat that a sink refuses, so that the pipeline ahead of it need not wait for the sink's `ready`.
///
///   const SkidBuffer skid(reset);
///   const Net data = skid.offered("data", delayed("sum", a + b, skid.enable));
///   skid.connect(has_beat, out_ready);
struct SkidBuffer {
  explicit SkidBuffer(Net reset_flag, bool through_a_gate = false);

  /// These return what the sink sees of the pipeline's last stage.
  Net offered(const std::string& name, Net net) const;
  Net is_valid(Net has_beat) const { return has_beat || !is_free; }

  void connect(Net has_beat, Net out_ready) const;

  Net reset, is_free;
  Net enable;  ///< The pipeline moves while it is set.
};

/// What a filter or a layer is given.
struct TopInputs {
  /// Makes the ports of the top module. Builder::circuit() learns of them.
  TopInputs(Builder& builder, const Format& sample, int lanes);

  /// Takes a stream inside a larger circuit. It must get a skid buffer, which the caller connects.
  TopInputs(Net reset_flag, Net valid, Net data)
      : reset(reset_flag), in_valid(valid), in_data(data), out_ready(valid.builder->flag(true)) {}

  /// Adds the port that loads `beats` coefficients, each of up to `bits`.
  void add_coefficient_port(int bits, int64_t beats);

  void add_skid_buffer(bool through_a_gate) { skid.emplace(reset, through_a_gate); }

  /// `keep` has a flag for each lane of `data`.
  void add_output_port(Net valid, Net last, std::vector<Net> keep, Net data, std::optional<Net> user = {}) const;

  std::optional<SkidBuffer> skid;
  Net reset, in_valid, in_last, in_keep, in_data, out_ready;
  Net coefficient_valid, coefficient_data;
};

}  // namespace minfilt::circuit
