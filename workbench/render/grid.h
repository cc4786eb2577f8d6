#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "workbench/study/record.h"

namespace minfilt::workbench {

/// Records as rows and figures as columns, for the terminal and for a page.
///
///   Grid grid({"taps"}, {figure("cost.area"), figure("error.sqnr_db")});
///   grid.add_row({"11"}, record);
class Grid {
 public:
  struct Cell {
    std::string text;
    std::optional<double> value = {};  ///< A page sorts a figure by it.
  };

  struct Column {
    std::string title;
    std::function<Cell(const Record&, bool is_on_front)> cell;
    bool is_shown = true;

    Column only_if(bool holds) && { return {std::move(title), std::move(cell), holds}; }
  };

  struct Row {
    std::vector<Cell> cells;  ///< The last cell of a short row runs on.
    bool is_featured = false;
  };

  /// Labels and the first `text_columns` of the columns are text, and stand to the left.
  Grid(std::vector<std::string> label_titles, const std::vector<Column>& columns, size_t text_columns = 0);

  /// A record that is not built shows its failure.
  void add_row(const std::vector<std::string>& labels, const Record& record, bool is_on_front = false,
               bool is_featured = false);

  const std::vector<std::string>& titles() const { return titles_; }
  size_t text_columns() const { return text_columns_; }
  const std::vector<Row>& rows() const { return rows_; }

  std::string to_string() const;

 private:
  std::vector<std::string> titles_;
  std::vector<Column> columns_;
  size_t text_columns_;
  std::vector<Row> rows_;
};

/// Shows a figure as its row in the table of figures says, or in another `format`.
Grid::Cell cell_of(const Record& record, std::string_view key, const char* format = nullptr);
Grid::Column figure(const char* key, const char* format = nullptr);

/// Makes a column that is no figure of its own, but is worked out from some.
Grid::Column derived(std::string title, std::function<Grid::Cell(const Record&)> cell);

/// Makes the column that marks the Pareto front, and any design whose check failed.
Grid::Column front_column(std::string title, std::string mark);

}  // namespace minfilt::workbench
