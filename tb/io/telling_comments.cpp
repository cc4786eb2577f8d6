#include "tb/io/telling_comments.h"

#include <fmt/format.h>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/comments.h"

namespace minfilt::tb {

using detail::skip_prefix;

void TellingComments::take(std::string_view comment, const LineReader& lines) {
  if (comment == "%{" && open_blocks_++ == 0) block_line_ = lines.line_number();
  if (comment == "%}" && open_blocks_ > 0) --open_blocks_;
  if (open_blocks_ > 0) return;
  if (skip_prefix(comment, "# ")) return take_octave_header(comment, lines);
  const std::string_view word = take_word(comment, " \t(");
  const bool is_inside_data =
      rows_ > 0 && (word == "#ifdef" || word == "#ifndef") && detail::trim(comment) != "__cplusplus";
  if (word == "#if" || word == "#elif" || word == "#else" || is_inside_data) {
    lines.fail(std::string(word) + " leaves it to a compiler which values count; keep only those that do");
  }
}

void TellingComments::take_octave_header(std::string_view text, const LineReader& lines) {
  constexpr const char* kRemedy = "; save one vector, with save -ascii -double";
  if (skip_prefix(text, "name: ")) {
    if (variables_++ > 0 && rows_ > 0) lines.fail("a second variable starts here, " + detail::quote(text) + kRemedy);
  } else if (variables_ == 0) {
    return;
  } else if (skip_prefix(text, "type: ")) {
    if (detail::ends_with(text, "range") || detail::starts_with(text, "sparse")) {
      lines.fail("Octave does not write out the values of a " + detail::quote(text) + kRemedy);
    }
  } else if (skip_prefix(text, "ndims: ")) {
    lines.fail(std::string("Octave writes this array's sizes among its values") + kRemedy);
  } else if (skip_prefix(text, "rows: ")) {
    promised_rows_ = detail::to_integer<uint64_t>(text);
    rows_line_ = lines.line_number();
  }
}

bool TellingComments::admits_content() {
  if (open_blocks_ > 0) return false;
  ++rows_;
  return true;
}

void TellingComments::finish(const std::string& file_name) const {
  if (open_blocks_ > 0) throw Error(place_in(file_name, block_line_) + ": this %{ comment is never closed; add %}");
  if (promised_rows_ > rows_) {
    throw Error(fmt::format("{}: the header promises {} rows, and the file holds {}; save it again",
                            place_in(file_name, rows_line_), *promised_rows_, rows_));
  }
}

}  // namespace minfilt::tb
