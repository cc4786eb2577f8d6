#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/cells.h"
#include "tb/io/content_lines.h"
#include "tb/io/list_reader.h"
#include "tb/io/table_plan.h"
#include "tb/io/value_reader.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::quote;

/// One column of a table, its only row, or all its rows. Once the data has begun, every row must fit: none is skipped.
class TableReader : public ValueReader {
 public:
  TableReader(std::unique_ptr<ContentLines> lines, TablePlan plan, const ReadOptions& options, Warnings& warnings)
      : lines_(std::move(lines)),
        plan_(std::move(plan)),
        mark_was_stated_(options.decimal_mark.has_value()),
        warnings_(warnings) {
    if (plan_.radix != 10) words_.emplace(plan_.radix, plan_.word_bits, options);
    std::string_view line;
    for (size_t i = 0; i < plan_.title_lines; ++i) lines_->next(line);
    if (!plan_.column && lines_->next(line)) row_ = CellCursor(line, plan_.delimiter);
  }

  bool next(Number& value) override {
    started_row_ = false;
    if (plan_.column ? next_in_column(value) : next_in_row(value) || next_row(value)) return true;
    if (words_) words_->finish(lines_->name(), warnings_);
    return false;
  }

  std::string place() const override { return lines_->place(); }
  bool started_row() const override { return started_row_; }

  FileFacts facts() const override {
    FileFacts facts;
    facts.names_columns = plan_.names_columns;
    if (plan_.column && plan_.columns > 1) facts.part = plan_.column_label;
    if (plan_.title_lines > 0)
      facts.part += fmt::format("{}from line {}", facts.part.empty() ? "" : ", ", plan_.first_line);
    if (words_ && plan_.word_bits) facts.format = words_->format();
    return facts;
  }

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
    row_ = CellCursor(line, plan_.delimiter);
    started_row_ = true;
    if (!next_in_row(value)) lines_->fail("the row has no values; fill it in, or remove it");
    return true;
  }

  bool next_in_column(Number& value) {
    std::string_view line;
    if (!lines_->next(line)) return false;
    if (plan_.columns == 1 && plan_.decimal_mark && !words_ &&
        parse_number(line, *plan_.decimal_mark, value) == NumberStatus::Ok) {
      return true;
    }
    CellCursor cursor(line, plan_.delimiter);
    std::string_view chosen;
    size_t cells = 0;
    for (std::string_view cell; cursor.next(cell); ++cells) {
      if (cells == *plan_.column) {
        chosen = cell;
      } else if (cells >= plan_.columns && !cell.empty()) {
        refuse_shape(line, "more");
      } else if (cells == 0 && plan_.first_cell_is_a_value && !cell.empty() && detail::is_letter(cell.front()) &&
                 classify(cell) == CellKind::Text) {
        lines_->fail(quote(cell) +
                     " stands where the rows above have a number; start the line with # if it is no data");
      }
    }
    if (chosen.empty()) lines_->fail(plan_.column_label + " has no value; fill it in, or remove the row");
    if (cells < (plan_.delimiter == kBlanks ? plan_.columns : plan_.least_cells)) refuse_shape(line, "fewer");
    parse_cell(chosen, value);
    return true;
  }

  [[noreturn]] void refuse_shape(std::string_view line, const char* comparison) const {
    lines_->fail(
        fmt::format("{} has {} cells than the table's {}; give every row the same columns, or start the line with # if "
                    "it is no data",
                    quote(detail::trim(line)), comparison, plan_.columns));
  }

  void parse_cell(std::string_view cell, Number& value) {
    if (words_) return words_->decode(cell, *lines_, value);
    if (!plan_.decimal_mark && cell.find_first_of(".,") != std::string_view::npos) {
      plan_.decimal_mark = contains(cell, ',') ? ',' : '.';
    }
    const char mark = plan_.decimal_mark.value_or('.');
    NumberStatus status = parse_number(cell, mark, value);
    if (status == NumberStatus::Ok) return;

    const char other = mark == '.' ? ',' : '.';
    const std::optional<std::string> ungrouped = without_thousands(cell, other);
    if (ungrouped && mark_was_stated_) status = parse_number(*ungrouped, mark, value);
    if (status == NumberStatus::Ok) return;
    if (status == NumberStatus::NotANumber && contains(cell, other) &&
        (ungrouped || classify(cell) == CellKind::Number)) {
      lines_->fail(fmt::format("{} has a '{}' where the decimal mark is '{}'; {}", quote(cell), other, mark,
                               mark_was_stated_ ? "correct it, or --decimal-mark"
                                                : "--decimal-mark point or comma names the mark, and lets the other "
                                                  "separate thousands"));
    }
    lines_->fail(explain(status, quote(cell)));
  }

  std::unique_ptr<ContentLines> lines_;
  TablePlan plan_;
  bool mark_was_stated_;
  Warnings& warnings_;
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
  TablePlan plan = plan_table(first, lines->look_ahead_holds_all(), file.name(), options, warnings);
  return std::make_unique<TableReader>(std::move(lines), std::move(plan), options, warnings);
}

}  // namespace minfilt::tb
