#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "tb/io/comments.h"
#include "tb/io/line_reader.h"

namespace minfilt::tb {

/// Reads the lines of a text or CSV file that hold something, without their comments, and can look ahead.
class ContentLines final : public LinePlace {
 public:
  struct Line {
    uint64_t number = 0;
    std::string text;
    std::string comment_before;  ///< The latest whole-line comment is kept, since NumPy writes its header as one.
  };

  explicit ContentLines(InputFile& file) : lines_(file) {}

  /// Returns the first lines, up to a thousand or a megabyte. next() gives them too.
  const std::deque<Line>& look_ahead();
  bool look_ahead_holds_all() const { return ended_; }

  /// The line stays valid until the next call. Returns false at the end.
  bool next(std::string_view& line);

  const std::string& name() const { return lines_.name(); }
  std::string place() const override { return place_in(name(), line_number_); }

 private:
  bool fetch(std::string_view& line);
  std::string_view without_comments(std::string_view line);
  std::string_view with_whole_quoted_cells(std::string_view line);

  LineReader lines_;
  SlashComments slash_comments_;
  TellingComments telling_comments_;
  std::deque<Line> ahead_;
  std::string current_;
  std::string latest_comment_;
  uint64_t line_number_ = 0;
  bool ended_ = false;
};

}  // namespace minfilt::tb
