#include "tb/io/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <new>

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

/// Digits do not tell one code page from another, so all of them count as the Western one.
const char* encoding_of(std::string_view head, int32_t& mark_bytes) {
  constexpr int kNoEvidence = 10;  // ICU gives UTF-16 this confidence for any bytes.
  UErrorCode status = U_ZERO_ERROR;
  if (const char* marked =
          ucnv_detectUnicodeSignature(head.data(), static_cast<int32_t>(head.size()), &mark_bytes, &status))
    return marked;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), head.data(), static_cast<int32_t>(head.size()), &status);
  int32_t count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (int32_t i = 0; i < count && ucsdet_getConfidence(matches[i], &status) > kNoEvidence; ++i) {
    if (const char* name = ucsdet_getName(matches[i], &status); detail::starts_with(name, "UTF-")) return name;
  }
  return "windows-1252";
}

UConverter* open_converter(const char* encoding) {
  UErrorCode status = U_ZERO_ERROR;
  UConverter* converter = ucnv_open(encoding, &status);
  return converter != nullptr ? converter : throw std::bad_alloc();
}

}  // namespace

TextDecoder::TextDecoder(std::string_view head)
    : from_(open_converter(encoding_of(head, mark_bytes_)), ucnv_close), to_(open_converter("UTF-8"), ucnv_close) {}

void TextDecoder::append(std::string_view bytes, std::string& text) {
  // With room for the longest result, nothing waits in the pivot from one piece to the next.
  std::array<UChar, 1024> pivot{};
  UChar* pivot_source = pivot.data();
  UChar* pivot_target = pivot.data();
  const size_t held = text.size();
  text.resize(held + 4 * (bytes.size() + 4));
  char* target = &text[held];
  const char* source = bytes.empty() ? "" : bytes.data();
  UErrorCode status = U_ZERO_ERROR;
  ucnv_convertEx(to_.get(), from_.get(), &target, text.data() + text.size(), &source, source + bytes.size(),
                 pivot.data(), &pivot_source, &pivot_target, pivot.data() + pivot.size(), 0, bytes.empty() ? 1 : 0,
                 &status);
  text.resize(target - text.data());
}

std::optional<std::string> as_text(std::string_view head) {
  TextDecoder decoder(head);
  std::string text;
  decoder.append(head.substr(decoder.mark_bytes()), text);
  const auto is_control = [](unsigned char byte) {
    constexpr unsigned char kDosEndOfFile = 0x1A;
    return byte < '\t' || (byte > '\r' && byte < ' ' && byte != kDosEndOfFile);
  };
  return std::any_of(text.begin(), text.end(), is_control) ? std::nullopt : std::optional(text);
}

std::string to_valid_utf8(std::string_view text) {
  std::string valid;
  return icu::UnicodeString::fromUTF8(text).toUTF8String(valid);
}

std::string with_plain_punctuation(std::string_view utf8) {
  const icu::UnicodeString text = icu::UnicodeString::fromUTF8(utf8);
  icu::UnicodeString plain;
  for (const char16_t unit : std::u16string_view(text.getBuffer(), text.length())) {
    switch (unit) {
      case u'−':
      case u'–':
      case u'‐':
      case u'‑': plain += u'-'; break;
      case 0xA0:    // No-break space.
      case 0x2009:  // Thin space.
      case 0x202F:  // Narrow no-break space.
      case 0x3000: plain += u' '; break;
      case u'“':
      case u'”': plain += u'"'; break;
      case 0x200B:  // Zero-width space.
      case 0x200E:  // Left-to-right mark.
      case 0xFEFF:
        break;  // A file that was appended leaves its byte order mark in the middle.
      // East Asian keyboards type full-width forms of all of ASCII.
      default: plain += unit >= u'！' && unit <= u'～' ? static_cast<char16_t>(unit - u'！' + u'!') : unit;
    }
  }
  std::string result;
  return plain.toUTF8String(result);
}

}  // namespace minfilt::tb
