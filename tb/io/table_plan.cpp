#include "tb/io/table_plan.h"

#include <fmt/core.h>

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/table_layout.h"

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

class Planner {
 public:
  Planner(const Lines& lines, const std::string& file_name, const ReadOptions& options, Warnings& warnings)
      : lines_(lines),
        file_name_(file_name),
        options_(options),
        warnings_(warnings),
        layout_(find_layout(lines, options.decimal_mark)),
        decimal_mark_(options.decimal_mark) {}

  TablePlan plan(bool lines_are_all) {
    if (layout_.data.empty()) {
      fail(lines_.back().number,
           fmt::format("{} is not a number, and {} holds one; write the values as decimals, or name the file .mem if "
                       "they are hexadecimal words",
                       quote(detail::trim(lines_.back().text)), lines_are_all ? "no other line" : "no line before it"));
    }
    if (!decimal_mark_ && layout_.columns == 1) settle_lone_commas();
    warn_of_doubtful_titles();

    TablePlan plan{
        layout_.delimiter, layout_.title_lines, layout_.columns, layout_.least_cells, {}, "the row", {}, false};
    const bool is_one_row = lines_are_all && layout_.data.size() == 1 && !options_.column;
    if (!is_one_row) {
      plan.column = chosen_column();
      plan.column_label = "column " + label(*plan.column);
      plan.first_cell_is_a_value = layout_.data.front().kind(0) == CellKind::Number;
    }
    plan.decimal_mark = decimal_mark_ ? decimal_mark_ : detect_decimal_mark(plan.column);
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

    TableLayout as_columns = find_layout(lines_, '.');
    const bool has_header = as_columns.title_lines > 0 && as_columns.titles.back().cells.size() >= 2;
    const bool always_paired = std::all_of(as_columns.data.begin(), as_columns.data.end(),
                                           [](const SampledRow& each) { return each.cells.size() == 2; });
    if (options_.column && named_column(*options_.column)) return;
    if ((has_header && (always_paired || contains(lines_[as_columns.title_lines - 1].text, ','))) || options_.column) {
      layout_ = std::move(as_columns);
      return;
    }
    fail<ColumnNeeded>(
        row->line, fmt::format("{} can be read as two columns or as one number with a decimal comma; give {} for "
                               "columns, or --decimal-mark comma for decimal commas",
                               quote(row->cells[0]),
                               layout_.data.size() == 1 ? "--decimal-mark point" : options_.column_option + " 0 or 1"));
  }

  void warn_of_doubtful_titles() {
    if (layout_.title_lines == 0 || layout_.columns == 1) return;
    const SampledRow& title = layout_.titles.back();
    const std::string place = place_in(file_name_, title.line);
    if (title.values() > 0 && title.cells.size() == layout_.columns && !title.cells.front().empty()) {
      warnings_.add(place + ": taken for a title or header, although it holds numbers");
    } else if (layout_.delimiter == ',' && title.cells.size() >= 2 && title.cells.size() < layout_.columns) {
      warnings_.add(fmt::format("{}: it has {} cells, and the rows below have {}; it does not name their columns",
                                place, title.cells.size(), layout_.columns));
    }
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

  std::optional<char> detect_decimal_mark(std::optional<size_t> column) const {
    const bool semicolons = layout_.delimiter == ';' && contains(lines_[layout_.title_lines].text, ';');
    const SampledRow* doubtful_row = nullptr;
    std::string_view doubtful_cell;
    for (const SampledRow& row : layout_.data) {
      for (size_t i = 0; i < row.cells.size(); ++i) {
        // Between semicolons, any column's decimal commas show that a point in this one groups thousands.
        const bool counts = semicolons || column.value_or(i) == i;
        if (!counts || row.kinds[i] != CellKind::Number || !contains(row.cells[i], ',')) continue;
        if (semicolons || !without_thousands(row.cells[i], ',')) return ',';
        if (doubtful_row != nullptr) continue;
        doubtful_row = &row;
        doubtful_cell = row.cells[i];
      }
    }
    if (doubtful_row != nullptr) {
      fail(doubtful_row->line, "the comma in " + quote(doubtful_cell) +
                                   " can be a decimal comma or a thousands separator; give --decimal-mark comma for "
                                   "the first, or --decimal-mark point for the second");
    }
    return semicolons ? std::nullopt : std::optional<char>('.');
  }

  const Lines& lines_;
  const std::string& file_name_;
  const ReadOptions& options_;
  Warnings& warnings_;
  TableLayout layout_;
  std::optional<char> decimal_mark_;
};

}  // namespace

TablePlan plan_table(const Lines& lines, bool lines_are_all, const std::string& file_name, const ReadOptions& options,
                     Warnings& warnings) {
  return Planner(lines, file_name, options, warnings).plan(lines_are_all);
}

}  // namespace minfilt::tb
