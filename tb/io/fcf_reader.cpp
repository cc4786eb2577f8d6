#include <fmt/format.h>

#include <utility>

#include "models/numeric/text.h"
#include "tb/io/float_bits.h"
#include "tb/io/text_reader.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

using detail::quote;
using detail::starts_with;
using detail::trim;

/// Reads MATLAB's filter coefficient file: "% Key : value" comments, then sections such as "Numerator:".
class FcfReader : public TextReader {
 public:
  explicit FcfReader(InputFile& file) : TextReader(file) { find_word(); }

  bool next(Number& value) override {
    for (; find_word(); word_ = {}) {
      decode(value);
      if (section_ == Section::Numerator) {
        ++count_;
        word_ = {};
        return true;
      }
      if (value.approximate() != 1 || ++denominator_terms_ > 1) refuse_iir("it has a denominator");
    }
    if (count_ == 0) throw Error(lines_.name() + ": it has no values under a 'Numerator:' line; export an FIR filter");
    check_count();
    return false;
  }

  FileFacts facts() const override { return {fixed_point_, false, {}}; }

 private:
  enum class Section { None, Numerator, Denominator };

  [[noreturn]] void refuse_iir(const std::string& sign) const {
    lines_.fail("this is an IIR filter (" + sign + ")" + kFirOnly);
  }

  bool find_word() {
    while (word_.empty()) {
      word_ = take_word(rest_, " \t");
      if (!word_.empty()) break;
      if (!lines_.next(rest_)) return false;
      rest_ = trim(rest_);
      if (detail::skip_prefix(rest_, "%")) {
        read_comment(detail::lower_case(std::exchange(rest_, {})));
      } else if (detail::ends_with(rest_, ":")) {
        open_section(std::exchange(rest_, {}));
      }
    }
    if (section_ == Section::None) lines_.fail("expected a 'Numerator:' line before " + quote(word_));
    return true;
  }

  void read_comment(std::string_view comment) {
    const size_t colon = comment.find(':');
    const std::string_view key = trim(comment.substr(0, colon));
    if (starts_with(key, "discrete-time iir")) refuse_iir("its header says so");
    if (colon == std::string_view::npos) return;
    std::string_view value = trim(comment.substr(colon + 1));
    if (key == "coefficient format") {
      if (value != "decimal" && value != "hexadecimal" && value != "binary") {
        lines_.fail("unknown coefficient format " + quote(value) + "; export as Decimal, Hexadecimal or Binary");
      }
      radix_ = value == "decimal" ? 10 : (value == "binary" ? 2 : 16);
    } else if (key == "filter length") {
      promised_ = detail::to_integer<uint64_t>(value);
    } else if (key == "arithmetic") {
      is_single_ = value == "single";
    } else if (key == "numerator") {
      read_fixed_point(take_word(value, " \t"));
    }
  }

  /// The text "s16,15" means 16 signed bits, of which 15 are behind the point.
  void read_fixed_point(std::string_view text) {
    const bool is_signed = detail::skip_prefix(text, "s");
    if (!is_signed && !detail::skip_prefix(text, "u")) return;
    const auto parts = detail::split(text, ',');
    const auto width = detail::to_integer<int>(parts.front());
    const auto fraction = detail::to_integer<int>(parts.back());
    if (parts.size() != 2 || !width || !fraction) return;
    if (*width < 1 || *width > kMaxWordBits || *fraction < -kMaxFraction || *fraction > kMaxFraction) {
      lines_.fail(fmt::format("the numerator's format must have 1 to {} bits, and its point within {} bits of them",
                              kMaxWordBits, kMaxFraction));
    }
    fixed_point_ = word_options_.word_format = Format{*width, *fraction, is_signed};
  }

  void open_section(std::string_view title) {
    const std::string name = detail::lower_case(title);
    if (starts_with(name, "sos matrix")) refuse_iir("it has second-order sections");
    if (starts_with(name, "denominator")) {
      section_ = Section::Denominator;
    } else if (starts_with(name, "numerator") && count_ == 0) {
      section_ = Section::Numerator;
    } else {
      lines_.fail("the section " + quote(title) +
                  " belongs to a cascade or a lattice; export one direct-form FIR filter");
    }
  }

  void decode(Number& value) const {
    NumberStatus status = NumberStatus::Ok;
    if (radix_ == 10) {
      status = parse_number(word_, '.', value);
    } else if (fixed_point_) {
      WordDecoder(radix_, fixed_point_->width, word_options_).decode(word_, lines_, value);
      value.two = -fixed_point_->fraction;
    } else {
      const auto pattern = detail::to_integer<uint64_t>(word_, radix_);
      const size_t bits = word_.size() * (radix_ == 2 ? 1 : 4);
      if (!pattern || bits != (is_single_ ? 32 : 64)) {
        lines_.fail(quote(word_) + " is not the bit pattern of a " + (is_single_ ? "single" : "double") +
                    ", and the header gives no fixed-point format; export the coefficients as Decimal");
      }
      status = assign_double(float_from_bits(*pattern, static_cast<int>(bits)), value);
    }
    if (status != NumberStatus::Ok) lines_.fail(explain(status, quote(word_)));
  }

  std::string_view word_;
  Section section_ = Section::None;
  int radix_ = 10;
  bool is_single_ = false;
  std::optional<Format> fixed_point_;
  ReadOptions word_options_;
  int denominator_terms_ = 0;
};

}  // namespace

std::unique_ptr<ValueReader> open_fcf(InputFile& file, const ReadOptions& /*options*/, Warnings& /*warnings*/) {
  return std::make_unique<FcfReader>(file);
}

}  // namespace minfilt::tb
