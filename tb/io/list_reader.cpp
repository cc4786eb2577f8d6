#include "models/numeric/text.h"
#include "tb/io/declaration.h"
#include "tb/io/table.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::quote;
using detail::trim;

constexpr size_t kDeepestNesting = 8;

/// Returns "0.5" for "np.float64(0.5)", which is how NumPy 2 prints the items of a list.
std::string_view without_numpy_type(std::string_view word) {
  const bool is_typed = detail::starts_with(word, "np.float") || detail::starts_with(word, "np.int") ||
                        detail::starts_with(word, "np.uint");
  const size_t open = word.find('(');
  if (!is_typed || open == std::string_view::npos || word.back() != ')') return word;
  return word.substr(open + 1, word.size() - open - 2);
}

/// A C declaration may break its line behind the type and behind the "=".
std::string code_before_list(const std::deque<ContentLines::Line>& lines, size_t at) {
  const size_t opening = list_opening(lines[at].text).value_or(0);
  std::string code(trim(lines[at].text.substr(0, opening)));
  if (lines[at].text[opening] != '{') return code;
  if (code.empty() && at > 0 && detail::ends_with(trim(lines[at - 1].text), "=")) code = trim(lines[--at].text);
  const bool has_type_above = !code.empty() && at > 0 && lines[at - 1].text.find_first_of("#;=(){}[]") == code.npos;
  return has_type_above ? lines[at - 1].text + " " + code : code;
}

/// Reads a MATLAB, C, Python or Verilog list. Unless a matrix is asked for, it must be one row or one column.
class ListReader : public ValueReader {
 public:
  ListReader(std::unique_ptr<ContentLines> lines, size_t title_lines, const ReadOptions& options)
      : lines_(std::move(lines)), options_(options), decimal_mark_(options.decimal_mark.value_or('.')) {
    const std::string code = code_before_list(lines_->look_ahead(), title_lines);
    for (size_t i = 0; i <= title_lines; ++i) lines_->next(rest_);
    const size_t opening = list_opening(rest_).value_or(0);
    declaration_ = read_declaration(trim(code), *lines_);
    is_verilog_array_ = detail::ends_with(code, "'");
    line_ends_break_rows_ = rest_[opening] == '[' && declaration_.assigns_the_list_itself;
    rest_.remove_prefix(opening);
    opened_at_ = lines_->place();
  }

  bool next(Number& value) override {
    while (!closed_) {
      rest_ = trim(rest_);
      if (rest_.empty() || detail::starts_with(rest_, "...") || rest_ == "\\") {
        next_line();
      } else if (is_punctuation(rest_.front())) {
        punctuate(rest_.front());
      } else {
        read_value(value);
        return true;
      }
    }
    return false;
  }

  std::string place() const override { return lines_->place(); }
  bool started_row() const override { return started_row_; }

 private:
  bool is_punctuation(char letter) const {
    if (letter == '(' || letter == ')') return letter == '(' ? closers_.empty() : closers_.back() == ')';
    return letter == '[' || letter == ']' || letter == '{' || letter == '}' || letter == ';' ||
           (letter == ',' && decimal_mark_ != ',');
  }

  void next_line() {
    const bool continued = !rest_.empty();
    if (rest_.size() > 3 && !detail::is_letter(trim(rest_.substr(3)).front())) {
      lines_->fail("the ... in the list stands for values that were left out; save the whole array");
    }
    if (line_ends_break_rows_ && !continued && after_value_) row_ended_ = true;
    if (!lines_->next(rest_))
      throw Error(opened_at_ + ": the list that opens here is never closed; is the file cut off?");
  }

  void punctuate(char mark) {
    rest_.remove_prefix(1);
    if (const size_t kind = std::string_view("[{(").find(mark); kind != std::string_view::npos) {
      if (closers_.size() == kDeepestNesting) lines_->fail("the brackets are nested too deeply; write one flat list");
      closers_ += "]})"[kind];
      after_value_ = false;
    } else if (contains("]})", mark)) {
      if (mark != closers_.back()) lines_->fail(std::string("expected ") + closers_.back() + " and found " + mark);
      closers_.pop_back();
      after_value_ = row_ended_ = true;
      plane_ended_ = plane_ended_ || (options_.as_matrix && closers_.size() + 2 == value_depth_);
      if (closers_.empty()) finish();
    } else {
      if (mark == ',' && !after_value_) lines_->fail("a value is missing before a comma; add it, or remove the comma");
      row_ended_ = row_ended_ || mark == ';';
      after_value_ = false;
    }
  }

  void read_value(Number& value) {
    const std::string_view line = rest_;
    const bool is_c = closers_.back() == '}';
    std::optional<CType> cast;
    if (is_c && rest_.size() > 2 && rest_[0] == '(' && detail::is_letter(rest_[1]) && contains(rest_, ')')) {
      cast.emplace(rest_.substr(0, rest_.find(')')));
      rest_ = trim(rest_.substr(rest_.find(')') + 1));
    }
    size_t length = 0;
    while (length < rest_.size() && !detail::is_blank(rest_[length]) && !is_punctuation(rest_[length])) ++length;
    std::string_view word = rest_.substr(0, length);
    if (word.size() > 3 && detail::ends_with(word, "...")) word.remove_suffix(3);
    rest_.remove_prefix(word.size());
    count_value();
    if (is_c && contains(word, '\'')) return read_verilog_literal(word, value);
    word = is_c ? without_c_suffix(word) : without_numpy_type(word);
    if (const NumberStatus status = parse_number(word, decimal_mark_, value); status != NumberStatus::Ok) {
      refuse_foreign_text(line, place(), options_);
      lines_->fail(explain(status, quote(word)));
    }
    if (cast && !cast->is_floating() && !value.is_integer())
      lines_->fail("the cast may cut the fraction off " + quote(word) + "; write the final values alone");
    if (cast) cast->convert(word, value, options_, *lines_);
    if (is_c) declaration_.type.convert(word, value, options_, *lines_);
  }

  /// Reads -16'sd2 or 16'hFFFE. Like the words of a .coe file, the second is in two's complement.
  void read_verilog_literal(std::string_view word, Number& value) const {
    const std::string lowered = detail::lower_case(word);
    std::string_view text = lowered;
    const bool negated = detail::skip_prefix(text, "-");
    const int width = detail::to_integer<int>(text.substr(0, text.find('\''))).value_or(0);
    text.remove_prefix(text.find('\'') + 1);
    const int sign_bits = detail::skip_prefix(text, "s") ? 1 : 0;
    const bool is_sized = width >= 1 && width <= kMaxWordBits && text.size() > 1;
    const auto decimal = is_sized && text[0] == 'd' ? detail::to_integer<uint64_t>(text.substr(1)) : std::nullopt;
    if (decimal && *decimal < (UInt128{1} << (width - sign_bits)) + (negated ? sign_bits : 0)) {
      value.assign(false, *decimal);
    } else if (is_sized && contains("hb", text[0])) {
      const int element_bits = is_verilog_array_ && sign_bits == 0 ? declaration_.type.signed_bits() : 0;
      WordDecoder(text[0] == 'h' ? 16 : 2, std::max(width, element_bits), options_)
          .decode(text.substr(1), *lines_, value);
    } else {
      lines_->fail(quote(word) + " is no sized literal that fits its size; write it like -16'sd2 or 16'hFFFE");
    }
    value.negative = value.negative != negated;
    if (is_verilog_array_) declaration_.type.convert(word, value, options_, *lines_);
  }

  std::string_view without_c_suffix(std::string_view word) const {
    const std::string_view digits = word.substr(std::min(word.find_first_not_of("+-"), word.size()));
    if (digits.size() > 1 && digits.front() == '0' && std::all_of(digits.begin(), digits.end(), detail::is_digit) &&
        digits.find_first_not_of('0') < digits.size() - 1) {
      lines_->fail(quote(word) + " is octal in C and decimal elsewhere; remove the leading zero");
    }
    const std::string_view suffixes = word.find_first_of("xX") == std::string_view::npos ? "fFuUlL" : "uUlL";
    const size_t last = word.find_last_not_of(suffixes);
    return last != std::string_view::npos && !detail::is_letter(digits.empty() ? 'a' : digits.front())
               ? word.substr(0, last + 1)
               : word;
  }

  void count_value() {
    if (values_ > 0 && closers_.back() == '}' && value_depth_ != closers_.size())
      lines_->fail("these braces hold a structure, not an array; keep only the array of values");
    if (values_ > 0) (row_ended_ ? has_rows_ : has_columns_) = true;
    started_row_ = values_ > 0 && row_ended_;
    if (has_rows_ && has_columns_ && !options_.as_matrix) {
      throw MatrixFound(
          lines_->place() +
          ": this list is a matrix, with several values in a row and several rows; write one row or one column (with "
          "decimal commas, give --decimal-mark comma)");
    }
    if (plane_ended_) lines_->fail("the list has more than two dimensions; write one matrix");
    value_depth_ = closers_.size();
    ++values_;
    row_ended_ = false;
    after_value_ = true;
  }

  /// Code may follow the list, but no more values and nothing that changes it: both would change what the file means.
  void finish() {
    closed_ = true;
    if (declaration_.size && declaration_.size != values_) {
      throw Error(opened_at_ + ": the array is declared with " + std::to_string(*declaration_.size) +
                  " values and lists " + std::to_string(values_) + "; make the two agree");
    }
    const size_t tail = rest_.find_first_not_of(" \t;,.')}");
    rest_.remove_prefix(std::min(tail, rest_.size()));
    const bool is_another_json_key = detail::starts_with(rest_, "\"") && !contains(rest_, '[');
    if (!rest_.empty() && !detail::starts_with(rest_, "dtype") && !is_another_json_key) {
      lines_->fail(quote(rest_) + " follows the list; write the final values alone");
    }
    while (lines_->next(rest_)) {
      // Below a named list, a lone brace opens a block of code, and {0} clears a buffer.
      const std::string_view list = trim(rest_.substr(list_opening(rest_).value_or(rest_.size())));
      const bool is_code = !declaration_.name.empty() && (list == "{" || list == "{0};" || list == "{ 0 };");
      if ((!list.empty() && !is_code) || declaration_.may_be_changed_by(rest_)) {
        lines_->fail(
            "more values or assignments follow the list; if they are a denominator, this is an IIR filter, which "
            "minfilt does not model; otherwise keep one list, with its final values");
      }
    }
  }

  std::unique_ptr<ContentLines> lines_;
  const ReadOptions& options_;
  char decimal_mark_;
  std::string_view rest_;
  std::string opened_at_;
  std::string closers_;
  Declaration declaration_;
  uint64_t values_ = 0;
  bool line_ends_break_rows_ = false;  ///< MATLAB's lists have this rule.
  bool is_verilog_array_ = false;      ///< Its type is then that of an element, unlike a concatenation's.
  bool after_value_ = false;
  bool row_ended_ = false;
  bool started_row_ = false;
  size_t value_depth_ = 0;
  bool plane_ended_ = false;
  bool has_rows_ = false;
  bool has_columns_ = false;
  bool closed_ = false;
};

}  // namespace

std::optional<size_t> list_opening(std::string_view line) {
  char previous = '=';
  for (size_t at = 0; at < line.size(); ++at) {
    const bool is_tuple = line[at] == '(' && previous == '=' && (contains(line, ',') || trim(line.substr(at)) == "(");
    // "h{1, 2};" is C++, and "x{1}" names a column.
    const bool is_initialiser = line[at] == '{' && at > 0 && !detail::is_blank(line[at - 1]) && previous != '{' &&
                                (!contains(line, '}') || detail::ends_with(trim(line), ";"));
    if (is_tuple || is_initialiser || ((line[at] == '[' || line[at] == '{') && contains("=(':", previous))) {
      std::string_view rest = line.substr(at);
      const std::string_view first = take_word(rest, is_tuple ? " \t(," : " \t[{,;]}");
      const bool is_literal_or_cast = line[at] == '{' && (contains(first, '\'') || detail::starts_with(first, "("));
      const CellKind kind = is_literal_or_cast ? CellKind::Number : classify(without_numpy_type(first));
      // "[15:0]" is a Verilog range, and "[s]" a unit.
      if (kind != CellKind::Text && kind != CellKind::Stamp) return at;
      if (detail::starts_with(first, "...") || first == "\\") return at;
    }
    if (!detail::is_blank(line[at])) previous = line[at];
    if (at > 1024) break;
  }
  return std::nullopt;
}

std::unique_ptr<ValueReader> open_list(std::unique_ptr<ContentLines> lines, size_t title_lines,
                                       const ReadOptions& options) {
  if (options.column && options.column != "0") {
    throw Error(lines->name() + ": a list in brackets is read as one signal; leave " + options.column_option + " out");
  }
  return std::make_unique<ListReader>(std::move(lines), title_lines, options);
}

}  // namespace minfilt::tb
