#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/text.h"
#include "tb/io/text_reader.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

using detail::quote;
using detail::trim;

enum class Keyword { Radix, Width, Data, Other };

/// Takes "keyword =" off the front of `text`, if it is there.
std::optional<Keyword> take_keyword(std::string_view& text) {
  const auto in_name = [](char letter) {
    return detail::is_letter(letter) || detail::is_digit(letter) || letter == '_';
  };
  const auto length = static_cast<size_t>(std::find_if_not(text.begin(), text.end(), in_name) - text.begin());
  std::string_view rest = trim(text.substr(length));
  if (length == 0 || !detail::skip_prefix(rest, "=")) return std::nullopt;
  const std::string name = detail::lower_case(text.substr(0, length));
  text = trim(rest);
  if (name == "radix" || name == "memory_initialization_radix") return Keyword::Radix;
  if (name == "coefficient_width") return Keyword::Width;
  if (name == "coefdata" || name == "memory_initialization_vector" || name == "memdata") return Keyword::Data;
  return Keyword::Other;
}

bool looks_like_values(std::string_view comment) {
  return comment.find_first_of("0123456789") != std::string_view::npos &&
         comment.find_first_not_of("0123456789abcdefABCDEF+-.,; \t") == std::string_view::npos;
}

/// Reads Xilinx's "keyword = value;" statements, where the rest of a line behind a semicolon is a comment.
class CoeReader : public TextReader {
 public:
  CoeReader(InputFile& file, const ReadOptions& options, Warnings& warnings) : TextReader(file), warnings_(warnings) {
    read_header();
    if (*radix_ != 10) words_.emplace(*radix_, width_, options);
  }

  bool next(Number& value) override {
    const std::string_view word = next_word();
    if (word.empty()) {
      if (words_) words_->finish(lines_.name(), warnings_);
      if (has_commas_ && !saw_semicolon_) warnings_.add(place() + ": no ; ends the list, so the file may be cut off");
      return false;
    }
    if (words_) {
      words_->decode(word, lines_, value);
    } else if (const NumberStatus status = parse_number(word, '.', value); status != NumberStatus::Ok) {
      lines_.fail("the radix is 10, and " + explain(status, quote(word)));
    } else if (width_ && !passed_width_ && std::abs(value.approximate() + 0.5L) > std::ldexp(1.0L, *width_ - 1)) {
      passed_width_ = true;
      warnings_.add(fmt::format("{}: {} is read as it stands, though it is no signed value of the stated {} bits",
                                place(), quote(word), *width_));
    }
    return true;
  }

  FileFacts facts() const override {
    if (!width_) return {};
    return {words_ ? words_->format() : Format{*width_, 0, true}, words_.has_value(), {}};
  }

 private:
  /// Moves to the next text that is not blank. Returns false at the end of the file.
  bool fill() {
    for (rest_ = trim(rest_); rest_.empty(); rest_ = trim(rest_)) {
      if (!lines_.next(rest_)) return false;
      at_line_start_ = true;
    }
    return true;
  }

  /// Drops a semicolon and its comment. A statement on the same line as another is no comment, if it is a known one
  /// or has a semicolon of its own.
  void end_statement() {
    std::string_view after = trim(rest_.substr(1));
    const std::string_view statement = after;
    const std::optional<Keyword> keyword = at_line_start_ ? std::nullopt : take_keyword(after);
    const bool is_statement = keyword && (keyword != Keyword::Other || detail::contains(after, ';'));
    rest_ = is_statement ? statement : std::string_view();
  }

  void read_header() {
    while (fill()) {
      if (rest_.front() == ';') {
        end_statement();
        continue;
      }
      at_line_start_ = false;
      const std::string_view name = trim(rest_.substr(0, rest_.find('=')));
      const std::optional<Keyword> keyword = take_keyword(rest_);
      if (!keyword) lines_.fail("expected a statement such as radix=10; or coefdata=, and found " + quote(rest_));
      if (keyword == Keyword::Data) return check_radix();
      if (keyword == Keyword::Other) {
        warnings_.add(place() + ": the statement " + quote(name) + " is not used" +
                      detail::suggestion(name, {"radix", "coefficient_width", "coefdata", "memory_initialization_radix",
                                                "memory_initialization_vector"}));
        rest_.remove_prefix(std::min(rest_.find(';'), rest_.size()));
      } else {
        read_setting(*keyword);
      }
    }
    throw Error(lines_.name() + ": it has no coefdata= or memory_initialization_vector= list; add the values");
  }

  void read_setting(Keyword keyword) {
    const std::string_view text = fill() ? take_word(rest_, " \t;") : std::string_view();
    at_line_start_ = false;
    std::optional<int>& setting = keyword == Keyword::Radix ? radix_ : width_;
    const std::optional<int> value = detail::to_integer<int>(text);
    if (setting && setting != value) lines_.fail("this is stated twice, with different values; keep one");
    setting = value;
    if (keyword == Keyword::Radix) {
      if (!radix_) lines_.fail("the radix " + quote(text) + " is not a number; use 2, 10 or 16");
      radix_place_ = lines_.place();
    } else if (!width_ || *width_ < 1 || *width_ > kMaxWordBits) {
      lines_.fail(fmt::format("the coefficient width {} must be 1 to {} bits", quote(text), kMaxWordBits));
    }
  }

  void check_radix() {
    if (!radix_) lines_.fail("no radix is stated before the values; add radix=10; (or 2, or 16) above them");
    if (*radix_ == 2 || *radix_ == 10 || *radix_ == 16) return;
    bool look_decimal = true;
    Number number;
    for (int i = 0; i < 100 && look_decimal; ++i) {
      const std::string_view word = next_word();
      if (word.empty()) break;
      look_decimal = parse_number(word, '.', number) == NumberStatus::Ok;
    }
    throw Error(fmt::format("{}: {} is no radix of a .coe file, which has 2, 10 or 16; {}", radix_place_, *radix_,
                            look_decimal ? "the values look decimal, so 10 is probably meant" : "correct it"));
  }

  [[noreturn]] void refuse_values_after_the_end() const {
    lines_.fail("values follow the ; that ends the list; separate values with commas");
  }

  /// The word is empty at the end of the list.
  std::string_view next_word() {
    while (fill()) {
      if (rest_.front() == ';') {
        // On a line of its own, or behind a comma, a semicolon may only start a comment.
        const bool ends_list = after_word_ && !at_line_start_;
        if (ends_list && looks_like_values(rest_.substr(1))) refuse_values_after_the_end();
        list_ended_ = list_ended_ || ends_list;
        saw_semicolon_ = true;
        end_statement();
        continue;
      }
      at_line_start_ = false;
      if (detail::skip_prefix(rest_, ",")) {
        if (!after_word_) lines_.fail("a value is missing before a comma; add it, or remove the comma");
        after_word_ = false;
        has_commas_ = true;
      } else if (const std::optional<Keyword> keyword = take_keyword(rest_)) {
        if (keyword != Keyword::Other)
          lines_.fail("the radix and the width must come before one list of values; move it");
        list_ended_ = true;
        rest_ = {};
      } else {
        if (list_ended_) refuse_values_after_the_end();
        after_word_ = true;
        saw_semicolon_ = false;
        return take_word(rest_, " \t,;");
      }
    }
    return {};
  }

  Warnings& warnings_;
  bool at_line_start_ = true;
  bool after_word_ = false;
  bool list_ended_ = false;
  bool has_commas_ = false;
  bool saw_semicolon_ = false;  ///< A semicolon has come since the latest value.
  bool passed_width_ = false;
  std::optional<int> radix_;
  std::string radix_place_;
  std::optional<int> width_;
  std::optional<WordDecoder> words_;
};

}  // namespace

std::unique_ptr<ValueReader> open_coe(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  return std::make_unique<CoeReader>(file, options, warnings);
}

}  // namespace minfilt::tb
