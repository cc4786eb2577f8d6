#include "workbench/render/grid.h"

#include <fmt/format.h>
#include <cmath>

#include "workbench/render/table.h"

namespace minfilt::workbench {

Grid::Grid(std::vector<std::string> label_titles, const std::vector<Column>& columns, size_t text_columns)
    : titles_(std::move(label_titles)), text_columns_(titles_.size() + text_columns) {
  for (const Column& column : columns) {
    if (column.is_shown) titles_.push_back(columns_.emplace_back(column).title);
  }
}

void Grid::add_row(const std::vector<std::string>& labels, const Record& record, bool is_on_front, bool is_featured) {
  std::vector<Cell>& cells = rows_.emplace_back(Row{{}, is_featured}).cells;
  cells.reserve(titles_.size());
  for (const std::string& label : labels) cells.push_back({label});
  if (!record.is_built()) return cells.push_back({"not built: " + record.failure()});
  for (const Column& column : columns_) cells.push_back(column.cell(record, is_on_front));
}

std::string Grid::to_string() const {
  std::vector<Align> alignments(text_columns_, Align::Left);
  alignments.resize(titles_.size(), Align::Right);
  Table table(alignments);
  table.add_row(titles_);
  for (const Row& row : rows_) {
    std::vector<std::string> texts;
    texts.reserve(row.cells.size());
    for (const Cell& cell : row.cells) texts.push_back(cell.text);
    table.add_row(std::move(texts));
  }
  return table.to_string();
}

Grid::Cell cell_of(const Record& record, std::string_view key, const char* format) {
  if (!record.has(key)) return {};
  const Figure& row = all_figures()[figure_index(key)];
  const auto shown = [&](double value) {
    return fmt::format(fmt::runtime(format != nullptr ? format : row.format), value);
  };
  const double value = record.number(key);
  switch (row.type) {
    case Figure::Type::Count:
    case Figure::Type::Total: return {std::to_string(record.count(key)), value};
    case Figure::Type::Number:
    case Figure::Type::Seconds: return {shown(value), value};
    case Figure::Type::Share: return {shown(100 * value), value};
    case Figure::Type::Decibels: return {record.sqnr() == HUGE_VAL ? "no error" : shown(record.sqnr()), record.sqnr()};
    default: return {record.text(key)};
  }
}

Grid::Column figure(const char* key, const char* format) {
  return derived(all_figures()[figure_index(key)].title,
                 [key, format](const Record& record) { return cell_of(record, key, format); });
}

Grid::Column derived(std::string title, std::function<Grid::Cell(const Record&)> cell) {
  return {std::move(title), [cell = std::move(cell)](const Record& record, bool) { return cell(record); }};
}

Grid::Column front_column(std::string title, std::string mark) {
  return {std::move(title), [mark = std::move(mark)](const Record& record, bool is_on_front) -> Grid::Cell {
            return {record.has("error.check_failure") ? "FAILED" : is_on_front ? mark : "", is_on_front ? 0 : 1};
          }};
}

}  // namespace minfilt::workbench
