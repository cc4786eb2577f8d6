#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "tb/io/line_reader.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

constexpr int kMaxWordBits = 64;

/// Reads hexadecimal or binary words as two's complement, at the file's width or else the user's format's.
class WordDecoder {
 public:
  WordDecoder(int radix, std::optional<int> stated_width, const ReadOptions& options);

  /// Throws an Error about the current line of `lines`.
  void decode(std::string_view word, const LinePlace& lines, Number& value);

  /// Warns if the words look narrower than the format, which would have turned negative values positive,
  /// or if the first looks like a header.
  void finish(const std::string& file_name, Warnings& warnings) const;

  /// Returns the format of the words as integers, if their width is known.
  std::optional<Format> format() const;

 private:
  int digit_bits_;
  std::optional<int> width_;
  bool width_is_the_files_;
  bool is_signed_;
  const ReadOptions& options_;
  std::string first_word_;
  int shortest_later_bits_ = std::numeric_limits<int>::max();
  int longest_word_bits_ = 0;
  uint64_t greatest_pattern_ = 0;
};

}  // namespace minfilt::tb
