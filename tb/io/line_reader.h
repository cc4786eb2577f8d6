#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "models/numeric/error.h"
#include "tb/io/encoding.h"
#include "tb/io/input_file.h"

namespace minfilt::tb {

constexpr size_t kMaxLineBytes = size_t{16} << 20;

/// Names a line for a message, as in "name: line 3".
std::string place_in(const std::string& name, uint64_t line);

/// A reader of lines knows its place, so that a message can name it.
class LinePlace {
 public:
  virtual ~LinePlace() = default;
  virtual std::string place() const = 0;

  /// Throws an Error about the current line.
  [[noreturn]] void fail(const std::string& cause) const { throw Error(place() + ": " + cause); }
};

/// Reads the lines of a text file in any encoding and with any line ends, as UTF-8.
class LineReader final : public LinePlace {
 public:
  /// Unless `verbatim`, typographic punctuation becomes plain. Throws Error if the file is not text.
  explicit LineReader(InputFile& file, bool verbatim = false);

  /// The line stays valid until the next call. Returns false at the end.
  bool next(std::string_view& line);

  const std::string& name() const { return file_.name(); }
  uint64_t line_number() const { return line_number_; }
  std::string place() const override { return place_in(name(), line_number_); }

 private:
  bool read_more();
  std::string_view tidied(std::string_view line);

  InputFile& file_;
  TextDecoder decoder_;
  bool verbatim_;
  uint64_t offset_ = 0;
  std::string bytes_;
  std::string buffer_;
  size_t start_ = 0;  ///< The next line starts here in the buffer.
  std::string tidy_line_;
  uint64_t line_number_ = 0;
};

}  // namespace minfilt::tb
