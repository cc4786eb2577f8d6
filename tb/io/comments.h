#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tb/io/line_reader.h"

namespace minfilt::tb {

/// Removes the comments of C and Verilog, // and /* */, from successive lines.
class SlashComments {
 public:
  /// The result stays valid until the next call.
  std::string_view strip(std::string_view line, uint64_t line_number);

  bool is_open() const { return opened_on_ != 0; }

  /// Throws Error if the file ends inside a comment, which would hide values.
  void check_closed(const std::string& file_name) const;

 private:
  uint64_t opened_on_ = 0;
  std::string kept_;
};

/// Watches for lines that look like comments, and yet change what the values around them mean:
/// C's conditionals, MATLAB's block comments, and the header of Octave's `save`.
class TellingComments {
 public:
  /// Takes a whole-line comment, with its mark. Throws an Error about the current line of `lines`.
  void take(std::string_view comment, const LineReader& lines);

  /// Takes any other line, and returns false if it lies inside a block comment.
  bool admits_content();

  /// Throws Error if the file ends too soon.
  void finish(const std::string& file_name) const;

 private:
  void take_octave_header(std::string_view text, const LineReader& lines);

  int open_blocks_ = 0;
  uint64_t block_line_ = 0;
  int variables_ = 0;
  std::optional<uint64_t> promised_rows_;
  uint64_t rows_line_ = 0;
  uint64_t rows_ = 0;
};

/// Takes the next run of characters that are not in `separators` off `text`. It is empty when none is left.
std::string_view take_word(std::string_view& text, std::string_view separators);

}  // namespace minfilt::tb
