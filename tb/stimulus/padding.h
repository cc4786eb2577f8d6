#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "tb/stimulus/samples.h"

namespace minfilt::tb {

struct Zeros {
  uint64_t before = 0;
  uint64_t after = 0;
};

/// Gives the zeros in one direction. They do not depend on the stride, which only leaves outputs out.
Zeros zeros_for(Padding padding, int taps);

/// Puts the zeros around a signal, or around an image in raster order. It refers to the source.
class PaddedInput {
 public:
  /// `name` is for messages.
  PaddedInput(SampleSource& source, const Design& design, Padding padding, std::string name);

  /// Replaces the block with about `count` more samples, or with none at the end. Throws Error.
  void read(SampleBlock& block, size_t count);

  /// The count leaves the zeros out.
  uint64_t samples_read() const { return samples_read_; }

  /// Throws Error if a signal of this length would give no output.
  void check_length(uint64_t samples) const;

  /// Gives the length, with its zeros, of an input of `samples`. Reading then fails if it has another. Throws Error.
  uint64_t expect(uint64_t samples);

 private:
  void read_signal(SampleBlock& block, size_t count);
  void read_image(SampleBlock& block, size_t count);
  size_t read_source(SampleBlock& block, size_t count);
  [[noreturn]] void fail_as_changed() const;

  SampleSource& source_;
  std::string name_;
  uint64_t taps_;
  Zeros across_;
  Zeros down_;
  std::optional<Shape> image_;  ///< The image's size leaves the zeros out.
  uint64_t row_ = 0;            ///< The next pixel's place counts the zeros too.
  uint64_t column_ = 0;
  uint64_t samples_read_ = 0;
  std::optional<uint64_t> expected_;
  bool ended_ = false;
};

}  // namespace minfilt::tb
