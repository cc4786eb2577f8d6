#include <fmt/format.h>

#include "models/numeric/text.h"
#include "tb/io/table.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::quote;

/// MATLAB's and Octave's display of an array scales, wraps and shortens it.
void refuse_display(const TextTable& table) {
  for (const ContentLines::Line& line : table.lines) {
    std::string_view text = detail::trim(line.text);
    const bool is_wrapped =
        detail::starts_with(text, "Columns 1 through ") || detail::starts_with(text, "Columns 1 and");
    const bool is_scaled = classify(take_word(text, " \t")) == CellKind::Number && detail::trim(text) == "*";
    if (!is_wrapped && !is_scaled) continue;
    table.fail(line.number, quote(detail::trim(line.text)) +
                                " is part of an array's display, which also drops digits; save the array with "
                                "writematrix or save -ascii -double");
  }
}

void describe_table(TextTable& table, bool lines_are_all) {
  const ReadOptions& options = table.options;
  refuse_display(table);
  table.find_layout(options.decimal_mark);
  if (!options.decimal_mark) table.settle_commas();
  const bool is_one_row = lines_are_all && table.data.size() == 1 && !options.column;
  if (options.as_matrix) table.check_matrix();
  if (!options.as_matrix && !is_one_row) table.column = table.chosen_column();
  if (!options.radix) table.check_radix();
  table.check_titles();
  if (!options.decimal_mark) table.settle_decimal_mark();
}

/// Reads a table's column, its only row, or all its rows. Once the data has begun, no row is skipped: each must fit.
class TableReader : public ValueReader {
 public:
  TableReader(std::unique_ptr<ContentLines> lines, const ReadOptions& options, Warnings& warnings)
      : lines_(std::move(lines)), table_(*lines_, options, warnings) {
    try {
      if (options.as_matrix || !describe_ila_capture(table_)) describe_table(table_, lines_->look_ahead_holds_all());
    } catch (const Error&) {
      // The titles count only if there is nothing else.
      for (size_t i = table_.title_lines % table_.lines.size(); !options.column && i < table_.lines.size(); ++i)
        refuse_foreign_text(table_.lines[i].text, place_in(table_.name, table_.lines[i].number), options);
      throw;
    }
    if (table_.radix != 10) words_.emplace(table_.radix, table_.word_bits, options);
    if (table_.column) column_label_ = "column " + table_.label(*table_.column);
    first_cell_is_a_value_ = !words_ && table_.data.front().kind(0) == CellKind::Number;
    facts_.names_columns = options.as_matrix && table_.title_lines > 0 && !table_.headers().empty();
    if (table_.columns > 1) facts_.part = column_label_;
    if (table_.title_lines > 0)
      facts_.part += fmt::format("{}from line {}", facts_.part.empty() ? "" : ", ", table_.data.front().line);
    if (words_ && table_.word_bits) facts_.format = words_->format();
    std::string_view line;
    for (size_t i = 0; i < table_.title_lines; ++i) lines_->next(line);
    if (!table_.column && lines_->next(line)) row_ = CellCursor(line, table_.delimiter);
  }

  bool next(Number& value) override {
    started_row_ = false;
    if (table_.column ? next_in_column(value) : next_in_row(value) || next_row(value)) return true;
    if (words_) words_->finish(lines_->name(), table_.warnings);
    return false;
  }

  std::string place() const override { return lines_->place(); }
  bool started_row() const override { return started_row_; }
  FileFacts facts() const override { return facts_; }

 private:
  bool next_in_row(Number& value) {
    std::string_view cell;
    bool gap = false;
    while (row_.next(cell) && cell.empty()) gap = true;
    if (cell.empty()) return false;
    if (gap) lines_->fail("the row has an empty cell before " + quote(cell) + "; fill it in, or remove it");
    parse_cell(cell, value);
    return true;
  }

  bool next_row(Number& value) {
    std::string_view line;
    if (!lines_->next(line)) return false;
    row_ = CellCursor(line, table_.delimiter);
    started_row_ = true;
    if (!next_in_row(value)) lines_->fail("the row has no values; fill it in, or remove it");
    return true;
  }

  bool next_in_column(Number& value) {
    std::string_view line;
    if (!lines_->next(line)) return false;
    if (table_.columns == 1 && table_.decimal_mark && !words_ &&
        parse_number(line, *table_.decimal_mark, value) == NumberStatus::Ok) {
      return true;
    }
    CellCursor cursor(line, table_.delimiter);
    std::string_view chosen;
    size_t cells = 0;
    for (std::string_view cell; cursor.next(cell); ++cells) {
      if (cells == *table_.column) {
        chosen = cell;
      } else if (cells >= table_.columns && !cell.empty()) {
        refuse_shape(line, "more");
      } else if (cells == 0 && first_cell_is_a_value_ && !cell.empty() && detail::is_letter(cell.front()) &&
                 classify(cell) == CellKind::Text) {
        lines_->fail(quote(cell) +
                     " stands where the rows above have a number; start the line with # if it is no data");
      }
    }
    if (chosen.empty()) lines_->fail(column_label_ + " has no value; fill it in, or remove the row");
    if (cells < (table_.delimiter == kBlanks ? table_.columns : table_.least_cells)) refuse_shape(line, "fewer");
    parse_cell(chosen, value);
    return true;
  }

  [[noreturn]] void refuse_shape(std::string_view line, const char* comparison) const {
    lines_->fail(
        fmt::format("{} has {} cells than the table's {}; give every row the same columns, or start the line with # if "
                    "it is no data",
                    quote(detail::trim(line)), comparison, table_.columns));
  }

  void parse_cell(std::string_view cell, Number& value) {
    if (words_) return words_->decode(cell, *lines_, value);
    if (!table_.decimal_mark && cell.find_first_of(".,") != std::string_view::npos) {
      table_.decimal_mark = contains(cell, ',') ? ',' : '.';
    }
    const char mark = table_.decimal_mark.value_or('.');
    NumberStatus status = parse_number(cell, mark, value);
    if (status == NumberStatus::Ok) return;

    const char other = mark == '.' ? ',' : '.';
    const std::optional<std::string> ungrouped = without_thousands(cell, other);
    if (ungrouped && table_.options.decimal_mark) status = parse_number(*ungrouped, mark, value);
    if (status == NumberStatus::Ok) return;
    if (status == NumberStatus::NotANumber && contains(cell, other) &&
        (ungrouped || classify(cell) == CellKind::Number)) {
      lines_->fail(fmt::format("{} has a '{}' where the decimal mark is '{}'; {}", quote(cell), other, mark,
                               table_.options.decimal_mark
                                   ? "correct it, or --decimal-mark"
                                   : "--decimal-mark point or comma names the mark, and lets the other "
                                     "separate thousands"));
    }
    refuse_foreign_text(cell, place(), table_.options);
    lines_->fail(explain(status, quote(cell)));
  }

  std::unique_ptr<ContentLines> lines_;
  TextTable table_;  ///< Its rows are gone once the reading has begun.
  FileFacts facts_;
  std::string column_label_;
  bool first_cell_is_a_value_ = false;
  CellCursor row_;
  bool started_row_ = false;
  std::optional<WordDecoder> words_;
};

bool starts_with_a_number(std::string_view line) {
  return classify(take_word(line, " \t,;\"")) == CellKind::Number;
}

}  // namespace

std::unique_ptr<ValueReader> open_text(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  auto lines = std::make_unique<ContentLines>(file);
  const std::deque<ContentLines::Line>& first = lines->look_ahead();
  if (first.empty())
    throw Error(file.name() + ": the file holds no values, only blank lines and comments (#, % or //)");

  for (size_t i = 0; i < first.size() && !starts_with_a_number(first[i].text); ++i) {
    if (list_opening(first[i].text)) return open_list(std::move(lines), i, options);
  }
  return std::make_unique<TableReader>(std::move(lines), options, warnings);
}

}  // namespace minfilt::tb
