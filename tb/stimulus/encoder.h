#pragma once

#include <functional>
#include <string>

#include "tb/job/job.h"
#include "tb/stimulus/format_choice.h"

namespace minfilt::tb {

/// Turns values as read into codes, and keeps count of what that costs.
class Encoder {
 public:
  Encoder(const SignalRequest& request, const FileFacts& facts, const ChosenFormat& chosen, Stage stage);

  /// `place` names the value in an Error.
  Quantized encode(Number& value, const std::function<std::string()>& place);

  /// Encodes a block, up to the first value that may need a message. Returns the count.
  size_t encode(const Doubles& values, int64_t* codes, double* residuals);

  uint64_t values() const { return values_; }
  uint64_t overflows() const { return overflows_; }

  /// Warns of clipped values, and of a format so coarse that nothing is left.
  void report(Warnings& warnings) const;

 private:
  Quantized take_as_pattern(Number& value, const std::function<std::string()>& place) const;
  size_t take_as_patterns(const Doubles& values, int64_t* codes) const;
  std::optional<int64_t> code_of_pattern(int64_t pattern) const;
  void note_loss(int64_t code, double residual);
  std::string raw_option() const { return stage_ == Stage::Input ? "--raw-input" : "--raw-weights"; }

  const SignalRequest& request_;
  ChosenFormat chosen_;
  Stage stage_;
  int file_fraction_;
  NumberQuantizer quantizer_;
  uint64_t values_ = 0;
  uint64_t overflows_ = 0;
  bool clipped_only_integers_ = true;
  bool lost_something_ = false;
  bool kept_something_ = false;
  std::string first_overflow_;
};

}  // namespace minfilt::tb
