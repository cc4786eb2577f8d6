#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace minfilt::tb {

/// How a text file stores its characters.
struct Encoding {
  size_t unit_bytes = 1;  ///< 1 for UTF-8 and the Western code pages, 2 for UTF-16, 4 for UTF-32.
  bool big_endian = false;
  size_t mark_bytes = 0;  ///< The length of its byte order mark.
};

/// Tells the encoding from a file's first bytes; nothing if they are not text.
std::optional<Encoding> detect_encoding(std::string_view head);

/// Appends UTF-16 or UTF-32 as UTF-8. Returns the bytes used, which leave out a character that is cut off.
size_t append_as_utf8(std::string_view bytes, const Encoding& encoding, std::string& text);

/// `text` if it is valid UTF-8; otherwise it is taken for Windows-1252, and converted.
std::string to_valid_utf8(std::string_view text);

/// Replaces the typographic minus, spaces, quotes and full-width characters by their ASCII forms, and drops invisible
/// marks.
std::string with_plain_punctuation(std::string_view utf8);

}  // namespace minfilt::tb
