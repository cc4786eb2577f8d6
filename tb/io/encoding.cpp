#include "tb/io/encoding.h"

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <iterator>
#include <utility>

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

using namespace std::string_view_literals;
namespace utf = boost::locale::utf;

constexpr char32_t kReplacement = 0xFFFD;

void append_character(char32_t character, std::string& text) {
  utf::utf_traits<char>::encode(utf::is_valid_codepoint(character) ? character : kReplacement,
                                std::back_inserter(text));
}

char32_t unit_at(std::string_view bytes, size_t offset, const Encoding& encoding) {
  char32_t unit = 0;
  for (size_t i = 0; i < encoding.unit_bytes; ++i) {
    unit =
        unit << 8 | static_cast<unsigned char>(bytes[offset + (encoding.big_endian ? i : encoding.unit_bytes - 1 - i)]);
  }
  return unit;
}

bool is_control(char32_t unit) {
  constexpr char32_t kDosEndOfFile = 0x1A;
  return unit < '\t' || (unit > '\r' && unit < ' ' && unit != kDosEndOfFile);
}

/// UTF-16 with no byte order mark shows by its ASCII characters, of which a file of numbers has many.
bool reads_as_text(std::string_view head, const Encoding& encoding) {
  size_t ascii = 0;
  size_t units = 0;
  for (size_t offset = 0; offset + encoding.unit_bytes <= head.size(); offset += encoding.unit_bytes, ++units) {
    const char32_t unit = unit_at(head, offset, encoding);
    if (is_control(unit)) return false;
    if (unit < 0x80) ++ascii;
  }
  return encoding.unit_bytes == 1 || ascii * 10 > units * 9;
}

char32_t from_windows_1252(char byte) {
  constexpr std::u32string_view kFrom0x80 = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  const auto code = static_cast<unsigned char>(byte);
  return code >= 0x80 && code < 0xA0 ? kFrom0x80[code - 0x80] : code;
}

}  // namespace

std::optional<Encoding> detect_encoding(std::string_view head) {
  constexpr std::array<std::pair<std::string_view, Encoding>, 5> kMarks{{{"\xFF\xFE\0\0"sv, {4, false, 4}},
                                                                         {"\0\0\xFE\xFF"sv, {4, true, 4}},
                                                                         {"\xFF\xFE"sv, {2, false, 2}},
                                                                         {"\xFE\xFF"sv, {2, true, 2}},
                                                                         {"\xEF\xBB\xBF"sv, {1, false, 3}}}};
  for (const auto& [mark, encoding] : kMarks) {
    if (detail::starts_with(head, mark)) return encoding;
  }
  for (const Encoding encoding : {Encoding{1, false, 0}, Encoding{2, false, 0}, Encoding{2, true, 0}}) {
    if (reads_as_text(head, encoding)) return encoding;
  }
  return std::nullopt;
}

size_t append_as_utf8(std::string_view bytes, const Encoding& encoding, std::string& text) {
  size_t used = 0;
  while (used + encoding.unit_bytes <= bytes.size()) {
    char32_t character = unit_at(bytes, used, encoding);
    if (encoding.unit_bytes == 2 && (character & 0xFC00) == 0xD800) {
      if (used + 4 > bytes.size()) break;
      const char32_t second = unit_at(bytes, used + 2, encoding);
      if ((second & 0xFC00) == 0xDC00) {
        character = 0x10000 + ((character & 0x3FF) << 10 | (second & 0x3FF));
        used += 2;
      }
    }
    append_character(character, text);
    used += encoding.unit_bytes;
  }
  return used;
}

std::string to_valid_utf8(std::string_view text) {
  bool valid = true;
  for (const auto* next = text.begin(); valid && next != text.end();) {
    valid = utf::is_valid_codepoint(utf::utf_traits<char>::decode(next, text.end()));
  }
  if (valid) return std::string(text);
  std::string converted;
  for (const char byte : text) append_character(from_windows_1252(byte), converted);
  return converted;
}

std::string with_plain_punctuation(std::string_view utf8) {
  std::string plain;
  for (const auto* next = utf8.begin(); next != utf8.end();) {
    const char32_t character = utf::utf_traits<char>::decode(next, utf8.end());
    switch (character) {
      case U'−':
      case U'–':
      case U'‐':
      case U'‑': plain += '-'; break;
      case 0xA0:    // No-break space.
      case 0x2009:  // Thin space.
      case 0x202F:  // Narrow no-break space.
      case 0x3000: plain += ' '; break;
      case U'“':
      case U'”': plain += '"'; break;
      case 0x200B:  // Zero-width space.
      case 0x200E:  // Left-to-right mark.
      case 0xFEFF:
        break;  // The byte order mark of a file that was appended.
      // East Asian keyboards type full-width forms of all of ASCII.
      default: append_character(character >= U'！' && character <= U'～' ? character - U'！' + '!' : character, plain);
    }
  }
  return plain;
}

}  // namespace minfilt::tb
