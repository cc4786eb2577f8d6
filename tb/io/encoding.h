#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct UConverter;

namespace minfilt::tb {

/// Turns a file's bytes into UTF-8, piece by piece. ICU tells the encoding from the file's first bytes.
class TextDecoder {
 public:
  explicit TextDecoder(std::string_view head);

  /// The length of the byte order mark, which is no part of the text.
  size_t mark_bytes() const { return static_cast<size_t>(mark_bytes_); }

  /// A character may be split between two pieces. An empty piece marks the end.
  void append(std::string_view bytes, std::string& text);

 private:
  using Converter = std::unique_ptr<UConverter, void (*)(UConverter*)>;

  int32_t mark_bytes_ = 0;
  Converter from_;
  Converter to_;
};

/// Returns a file's first bytes as UTF-8, or nothing if they are not text.
std::optional<std::string> as_text(std::string_view head);

/// Replaces each byte that is not UTF-8 by U+FFFD.
std::string to_valid_utf8(std::string_view text);

/// Replaces the typographic minus, spaces, quotes and full-width characters by their ASCII forms, and drops invisible
/// marks.
std::string with_plain_punctuation(std::string_view utf8);

}  // namespace minfilt::tb
