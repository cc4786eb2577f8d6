#include "tb/io/table_plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/table_doubts.h"
#include "tb/io/table_layout.h"
#include "tb/io/words.h"

namespace minfilt::tb {
namespace {

using detail::contains;
using detail::quote;
using Lines = std::deque<ContentLines::Line>;

/// A header cell as the user would type it.
std::string name_in(std::string_view cell) {
  std::string name(cell);
  for (size_t at = name.find("\"\""); at != std::string::npos; at = name.find("\"\"", at + 1)) name.erase(at, 1);
  return name;
}

/// Vivado's logic analyser names each column's radix in a second header line.
constexpr std::string_view kRadixRow = "Radix - ";

bool has_radix_row(const Lines& lines) {
  return lines.size() > 2 && detail::starts_with(lines[1].text, kRadixRow);
}

/// 16 for a name such as "data[15:0]".
std::optional<int> bits_in_name(std::string_view name) {
  name.remove_prefix(std::min(name.rfind('['), name.size()));
  const auto high = detail::to_integer<int16_t>(take_word(name, "[:]"));
  const auto low = detail::to_integer<int16_t>(take_word(name, "[:]"));
  if (!high || !low || std::abs(*high - *low) >= kMaxWordBits) return std::nullopt;
  return std::abs(*high - *low) + 1;
}

class Planner {
 public:
  Planner(const Lines& lines, const std::string& file_name, const ReadOptions& options, Warnings& warnings)
      : lines_(lines),
        file_name_(file_name),
        options_(options),
        warnings_(warnings),
        words_(options.radix.value_or(10) != 10 || has_radix_row(lines)),
        layout_(find_layout(lines, options.decimal_mark, words_)) {}

  TablePlan plan(bool lines_are_all) {
    refuse_display(lines_, file_name_);
    if (layout_.data.empty()) {
      fail(lines_.back().number,
           fmt::format("{} is not a number, and {} holds one; write the values as decimals, or give {} 16 if they are "
                       "hexadecimal words",
                       quote(detail::trim(lines_.back().text)), lines_are_all ? "no other line" : "no line before it",
                       options_.radix_option));
    }
    if (words_) take_named_row_for_header();
    const TableDoubts doubts{lines_, layout_, file_name_, options_, warnings_};
    if (!options_.decimal_mark && layout_.columns == 1) settle_lone_commas();
    if (!options_.decimal_mark) doubts.check_mixed_commas();

    TablePlan plan;
    plan.delimiter = layout_.delimiter;
    plan.title_lines = layout_.title_lines;
    plan.first_line = layout_.data.front().line;
    plan.columns = layout_.columns;
    plan.least_cells = layout_.least_cells;
    const bool is_one_row = lines_are_all && layout_.data.size() == 1 && !options_.column;
    if (options_.as_matrix) {
      check_matrix(plan);
    } else if (!is_one_row) {
      plan.column = chosen_column();
      plan.column_label = "column " + label(*plan.column);
      plan.first_cell_is_a_value = !words_ && layout_.data.front().kind(0) == CellKind::Number;
    }
    plan.radix = options_.radix.value_or(10);
    if (has_radix_row(lines_) && plan.column) take_radix_from_header(plan);
    if (!options_.radix && !has_radix_row(lines_)) doubts.check_radix(plan.column);
    doubts.check_titles();
    plan.decimal_mark = options_.decimal_mark ? options_.decimal_mark : detect_decimal_mark(plan.column);
    return plan;
  }

 private:
  template <class Failure = Error>
  [[noreturn]] void fail(uint64_t line, const std::string& cause) const {
    throw Failure(place_in(file_name_, line) + ": " + cause);
  }

  /// Lines such as "1,5" are one number or two. A header, or the option that picks a column, tells which.
  void settle_lone_commas() {
    const auto row = std::find_if(layout_.data.begin(), layout_.data.end(), [](const SampledRow& candidate) {
      return candidate.kind(0) == CellKind::Number && contains(candidate.cells[0], ',');
    });
    if (row == layout_.data.end()) return;
    const std::string& text = lines_[layout_.title_lines + static_cast<size_t>(row - layout_.data.begin())].text;
    if (detail::trim(text) != row->cells[0]) return;  // Quotes or a semicolon set it apart.

    TableLayout as_columns = find_layout(lines_, '.', words_);
    const bool has_header = as_columns.title_lines > 0 && as_columns.titles.back().cells.size() >= 2;
    const bool always_paired = std::all_of(as_columns.data.begin(), as_columns.data.end(),
                                           [](const SampledRow& each) { return each.cells.size() == 2; });
    if (options_.column && named_column(*options_.column)) return;
    const bool expects_columns = options_.column || options_.as_matrix;
    if ((has_header && (always_paired || contains(lines_[as_columns.title_lines - 1].text, ','))) || expects_columns) {
      layout_ = std::move(as_columns);
      return;
    }
    fail<ColumnNeeded>(
        row->line, fmt::format("{} can be read as two columns or as one number with a decimal comma; give {} for "
                               "columns, or --decimal-mark comma for decimal commas",
                               quote(row->cells[0]),
                               layout_.data.size() == 1 ? "--decimal-mark point" : options_.column_option + " 0 or 1"));
  }

  /// A matrix holds values alone: no row numbers, and nothing taken for a title that is really its first row.
  void check_matrix(TablePlan& plan) const {
    if (options_.column) {
      throw Error(
          fmt::format("{}: a matrix is read with all its columns; leave {} out", file_name_, options_.column_option));
    }
    const std::vector<const SampledRow*> rows = headers();
    plan.names_columns = std::any_of(rows.begin(), rows.end(), [](const SampledRow* row) { return row->line != 0; });
    if (plan.names_columns && layout_.columns > 1 && rows.back()->cells.front().empty()) {
      fail(rows.back()->line,
           "the first column has no name, so it may number the rows; save the matrix without its index and header");
    }
    if (layout_.title_lines > 0 && layout_.titles.back().values() == layout_.titles.back().cells.size()) {
      fail(layout_.titles.back().line,
           "this row of numbers is shorter than the rows below; make all rows as long, or start the line with # if it "
           "is a title");
    }
    if (layout_.title_lines > 0 && layout_.titles.back().cells.size() == layout_.columns &&
        layout_.titles.back().count(CellKind::Number) > 0) {
      fail(layout_.titles.back().line,
           "this row mixes numbers and words; mend it if it belongs to the matrix, or start the line with # if it is a "
           "title");
    }
  }

  /// A name such as "adc" is a hexadecimal word too.
  void take_named_row_for_header() {
    if (layout_.data.size() < 2 || !layout_.data.front().names_column(options_)) return;
    if (layout_.title_lines++ == 0) layout_.titles.clear();  // It held a comment at most.
    layout_.titles.push_back(layout_.data.front());
    layout_.data.erase(layout_.data.begin());
  }

  void take_radix_from_header(TablePlan& plan) const {
    const auto cell_in = [&](const ContentLines::Line& line) {
      const SampledRow row(line.number, line.text, layout_.delimiter, false);
      return *plan.column < row.cells.size() ? row.cells[*plan.column] : "";
    };
    std::string_view radix = cell_in(lines_[1]);
    detail::skip_prefix(radix, kRadixRow);
    if (radix != "HEX" && radix != "BINARY" && radix != "SIGNED" && radix != "UNSIGNED") {
      fail(lines_[1].number,
           "the column's radix is " + quote(radix) + "; export it as signed, unsigned, hex or binary");
    }
    plan.radix = radix == "HEX" ? 16 : (radix == "BINARY" ? 2 : 10);
    plan.word_bits = bits_in_name(cell_in(lines_[0]));
  }

  /// The titles that have a cell for each column, from the first of those just above the data.
  std::vector<const SampledRow*> headers() const {
    std::vector<const SampledRow*> rows;
    for (auto row = layout_.titles.rbegin(); row != layout_.titles.rend(); ++row) {
      const bool fits = row->cells.size() == layout_.columns ||
                        (row->cells.size() > layout_.columns && layout_.delimiter != kBlanks && row->line != 0);
      if (fits) {
        rows.insert(rows.begin(), &*row);
      } else if (!rows.empty()) {
        break;
      }
    }
    return rows;
  }

  std::optional<size_t> named_column(const std::string& name) const {
    const std::string wanted = with_plain_punctuation(to_valid_utf8(detail::trim(name)));
    for (const bool any_case : {false, true}) {
      for (const SampledRow* header : headers()) {
        std::vector<size_t> matches;
        for (size_t column = 0; column < layout_.columns; ++column) {
          const std::string found = name_in(header->cells[column]);
          if (any_case ? detail::lower_case(found) == detail::lower_case(wanted) : found == wanted)
            matches.push_back(column);
        }
        if (matches.size() == 1) return matches.front();
        if (matches.size() > 1 && !detail::to_integer<size_t>(name)) {
          fail(header->line, fmt::format("columns {} and {} are both named {}; give {} the number", matches[0],
                                         matches[1], quote(name), options_.column_option));
        }
      }
    }
    return std::nullopt;
  }

  /// The header that reads most like names: "time,volts" rather than "rate,48000" above it.
  std::vector<std::string> names() const {
    const std::vector<const SampledRow*> rows = headers();
    if (rows.empty()) return {};
    const auto all_text =
        std::find_if(rows.begin(), rows.end(), [](const SampledRow* row) { return row->values() == 0; });
    const SampledRow& header = **(all_text == rows.end() ? rows.end() - 1 : all_text);
    std::vector<std::string> result;
    result.reserve(layout_.columns);
    for (size_t column = 0; column < layout_.columns; ++column) result.push_back(name_in(header.cells[column]));
    return result;
  }

  std::string label(size_t column) const {
    const std::vector<std::string> all = names();
    return std::to_string(column) + (all.empty() || all[column].empty() ? "" : " (" + quote(all[column]) + ")");
  }

  std::string column_list() const {
    constexpr size_t kMostListed = 20;
    std::vector<std::string> labels;
    labels.reserve(std::min(layout_.columns, kMostListed));
    for (size_t column = 0; column < std::min(layout_.columns, kMostListed); ++column) labels.push_back(label(column));
    if (layout_.columns > kMostListed) labels.push_back("any up to " + std::to_string(layout_.columns - 1));
    return detail::list_choices(labels);
  }

  size_t chosen_column() const {
    if (!options_.column) {
      if (layout_.columns == 1) return 0;
      fail<ColumnNeeded>(
          layout_.data.front().line,
          fmt::format("the table has {} columns; choose with {}: {}{}", layout_.columns, options_.column_option,
                      column_list(),
                      names().empty() ? "; or put [ ] around the values to read them all in order" : ""));
    }
    const std::optional<size_t> named = named_column(*options_.column);
    const std::optional<size_t> number = detail::to_integer<size_t>(*options_.column);
    if (number && *number < layout_.columns) {
      if (named && named != number) {
        warnings_.add(fmt::format("{}: reading column number {}; the column named {} is number {}", file_name_, *number,
                                  quote(*options_.column), *named));
      }
      return *number;
    }
    if (named) return *named;
    throw Error(fmt::format("{}: it has no column {}; choose {}{}", file_name_, quote(*options_.column), column_list(),
                            number ? "" : detail::suggestion(*options_.column, names())));
  }

  /// What the numbers that hold a mark say about it.
  struct MarkUse {
    bool occurs = false;
    bool is_decimal = false;         ///< Somewhere, in any column, it cannot be grouping thousands.
    std::string_view doubtful_cell;  ///< The first of the signal in which it can.
    uint64_t doubtful_line = 0;
  };

  MarkUse use_of(char mark, std::optional<size_t> column) const {
    MarkUse use;
    for (const SampledRow& row : layout_.data) {
      for (size_t i = 0; i < row.cells.size(); ++i) {
        if (row.kinds[i] != CellKind::Number || !contains(row.cells[i], mark)) continue;
        use.occurs = true;
        use.is_decimal = !without_thousands(row.cells[i], mark);
        if (use.is_decimal) return use;
        if (!use.doubtful_cell.empty() || column.value_or(i) != i) continue;
        use.doubtful_cell = row.cells[i];
        use.doubtful_line = row.line;
      }
    }
    return use;
  }

  void refuse_if_doubtful(const MarkUse& use, const char* mark, const char* other_mark) const {
    if (use.is_decimal || use.doubtful_cell.empty()) return;
    fail(use.doubtful_line,
         fmt::format("the {0} in {1} can be a decimal {0} or a thousands separator; give --decimal-mark {0} for the "
                     "first, or --decimal-mark {2} for the second",
                     mark, quote(use.doubtful_cell), other_mark));
  }

  std::optional<char> detect_decimal_mark(std::optional<size_t> column) const {
    // Semicolons come from locales in which "1,234" is under two, and "1.234" over a thousand.
    const bool semicolons = layout_.delimiter == ';' && contains(lines_[layout_.title_lines].text, ';');
    const MarkUse commas = use_of(',', column);
    if (semicolons ? commas.occurs : commas.is_decimal) return ',';
    refuse_if_doubtful(commas, "comma", "point");
    if (!semicolons) return '.';
    refuse_if_doubtful(use_of('.', column), "point", "comma");
    return std::nullopt;
  }

  const Lines& lines_;
  const std::string& file_name_;
  const ReadOptions& options_;
  Warnings& warnings_;
  bool words_;
  TableLayout layout_;
};

}  // namespace

TablePlan plan_table(const Lines& lines, bool lines_are_all, const std::string& file_name, const ReadOptions& options,
                     Warnings& warnings) {
  return Planner(lines, file_name, options, warnings).plan(lines_are_all);
}

}  // namespace minfilt::tb
