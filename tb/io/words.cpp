#include "tb/io/words.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

using detail::quote;

std::string why_not_a_word(std::string_view word, int radix) {
  Number number;
  if (word.find_first_of(".+-") != std::string_view::npos && parse_number(word, '.', number) == NumberStatus::Ok) {
    return fmt::format("the radix is {}, but {} is a {}; decimal values need radix 10, or a .txt file", radix,
                       quote(word), detail::contains(word, '.') ? "decimal fraction" : "signed decimal number");
  }
  if (detail::starts_with(detail::lower_case(word.substr(0, 2)), "0x")) {
    return quote(word) + " has a 0x prefix, which hardware tools read as an unknown digit; remove it";
  }
  if (word.find_first_not_of("0123456789abcdefABCDEF_xXzZ?") == std::string_view::npos &&
      word.find_first_of("xXzZ?") != std::string_view::npos) {
    return quote(word) + " has unknown (x or z) bits; give every word a value";
  }
  return fmt::format("{} is not {} word; correct it", quote(word),
                     radix == 2   ? "a binary"
                     : radix == 8 ? "an octal"
                                  : "a hexadecimal");
}

}  // namespace

WordDecoder::WordDecoder(int radix, std::optional<int> stated_width, const ReadOptions& options)
    : digit_bits_(radix == 2   ? 1
                  : radix == 8 ? 3
                               : 4),
      width_(stated_width),
      width_is_the_files_(stated_width.has_value()),
      is_signed_(!options.word_format || options.word_format->is_signed),
      options_(options) {
  if (!width_ && options.word_format) width_ = options.word_format->width;
}

void WordDecoder::decode(std::string_view word, const LinePlace& lines, Number& value) {
  const int radix = 1 << digit_bits_;
  UInt128 pattern = 0;
  int bits = 0;
  for (const char letter : word) {
    if (letter == '_' && bits > 0) continue;
    const char lowered = detail::lower_case(letter);
    const int digit =
        detail::is_digit(letter) ? letter - '0' : (detail::is_letter(letter) ? lowered - 'a' + 10 : radix);
    if (digit >= radix) lines.fail(why_not_a_word(word, radix));
    // Past the widest word it stops growing, and is refused below.
    if (pattern >> (kMaxWordBits + 4) == 0) pattern = pattern << digit_bits_ | static_cast<unsigned>(digit);
    bits += digit_bits_;
  }
  if (!width_) {
    lines.fail(
        fmt::format("the file states no word width, so {} can be positive or negative in two's complement; give "
                    "their width in the hardware with {}, such as int{} if they use all the bits of their digits",
                    quote(word), options_.format_option, std::min(bits, kMaxSampleBits)));
  }
  const int width = *width_;
  const UInt128 mask = (UInt128{1} << width) - 1;
  const bool negative = is_signed_ && (pattern >> (width - 1) & 1) != 0;
  // Tools fill the top hexadecimal digit with copies of the sign.
  const bool sign_filled = negative && bits - width < digit_bits_ && (pattern | mask) + 1 == UInt128{1} << bits;
  if (pattern > mask && !sign_filled) {
    if (radix == 16 && !width_is_the_files_ && word.find_first_not_of("01_") == std::string_view::npos) {
      lines.fail(
          fmt::format("the word {} is wider than {} bits if it is hexadecimal; give {} 2 if it is binary, or "
                      "else its width with {}",
                      quote(word), width, options_.radix_option, options_.format_option));
    }
    lines.fail(fmt::format("the word {} is wider than {} bits; {}", quote(word), width,
                           width_is_the_files_ ? "correct it, or the width that the file states"
                                               : "give the words' own width with " + options_.format_option));
  }
  pattern &= mask;
  if (first_word_.empty()) {
    first_word_ = word;
  } else {
    shortest_later_bits_ = std::min(shortest_later_bits_, bits);
  }
  longest_word_bits_ = std::max(longest_word_bits_, bits);
  greatest_pattern_ = std::max(greatest_pattern_, static_cast<uint64_t>(pattern));
  value.assign(negative, static_cast<uint64_t>(negative ? mask - pattern + 1 : pattern));
}

void WordDecoder::finish(const std::string& file_name, Warnings& warnings) const {
  const bool only_the_first_is_short = shortest_later_bits_ == longest_word_bits_ &&
                                       static_cast<int>(first_word_.size()) * digit_bits_ < longest_word_bits_;
  if (only_the_first_is_short && detail::is_letter(first_word_.front())) {
    warnings.add(
        fmt::format("{}: {} is read as a word, though it is shorter than the rest; if it is a header, name it "
                    "with {}",
                    file_name, quote(first_word_), options_.column_option));
  }
  constexpr int kShortestTelling = 8;
  if (width_is_the_files_ || !width_ || !is_signed_) return;
  if (longest_word_bits_ < kShortestTelling || longest_word_bits_ >= *width_) return;
  if (greatest_pattern_ >> (longest_word_bits_ - 1) == 0) return;
  warnings.add(
      fmt::format("{}: its words have at most {} bits but are read at {}, so all are positive; if some are "
                  "negative, give {} int{}",
                  file_name, longest_word_bits_, *width_, options_.format_option, longest_word_bits_));
}

std::optional<Format> WordDecoder::format() const {
  if (!width_) return std::nullopt;
  return Format{*width_, 0, is_signed_};
}

}  // namespace minfilt::tb
