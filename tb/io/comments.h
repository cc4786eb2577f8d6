#pragma once

#include <cstdint>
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

/// Takes the next run of characters that are not in `separators` off `text`. Empty when none is left.
std::string_view take_word(std::string_view& text, std::string_view separators);

}  // namespace minfilt::tb
