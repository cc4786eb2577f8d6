#include "tests/support/reading.h"

#include <fmt/format.h>

namespace minfilt::test {

std::string read_as(const std::string& name, const std::string& content, const tb::ReadOptions& options) {
  try {
    tb::InputFile file(name, content);
    tb::Warnings warnings;
    const auto reader = tb::open_values(file, options, warnings);
    std::string text;
    for (tb::Number value; reader->next(value);) {
      text += fmt::format("{}{:.15g}", text.empty() ? "" : " ", static_cast<double>(value.approximate()) + 0.0);
    }
    for (const std::string& warning : warnings.given()) text += " | " + warning;
    return text;
  } catch (const Error& error) {
    return error.what();
  }
}

tb::ReadOptions column(const std::string& name) {
  tb::ReadOptions options;
  options.column = name;
  return options;
}

tb::ReadOptions decimal_mark(char mark) {
  tb::ReadOptions options;
  options.decimal_mark = mark;
  return options;
}

tb::ReadOptions words_of(const std::string& format) {
  tb::ReadOptions options;
  options.word_format = parse_format(format).format;
  return options;
}

}  // namespace minfilt::test
