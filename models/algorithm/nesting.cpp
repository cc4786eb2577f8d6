#include <algorithm>

#include "models/algorithm/families.h"

namespace minfilt::detail {
namespace {

using Stages = std::vector<Matrix>;

void add_along_rows(Stages& stages, const Stages& across, int rows) {
  for (const Matrix& stage : across) stages.push_back(kronecker(identity(rows), stage));
}

void add_down_columns(Stages& stages, const Stages& down, int columns) {
  for (const Matrix& stage : down) stages.push_back(kronecker(stage, identity(columns)));
}

/// Removes and returns the first stage if it only sums groups of products; if not, returns the identity.
Matrix take_gathering(Stages& stages) {
  const Matrix uses = transposed(stages.front());
  const auto is_summed_once = [](const Row& row) { return row.size() == 1 && abs(row.front().value) == 1; };
  if (!std::all_of(uses.rows.begin(), uses.rows.end(), is_summed_once)) return identity(uses.height());
  Matrix gathering = std::move(stages.front());
  stages.erase(stages.begin());
  return gathering;
}

}  // namespace

Algorithm nested(const Algorithm& down, const Algorithm& across, NestingOrder order) {
  check_terms(down.terms() * across.terms());
  Bilinear whole{{}, kronecker(down.coefficients(), across.coefficients()), {}};
  Stages sums_down = down.post_adders();
  Stages sums_across = across.post_adders();
  int rows = down.multipliers();
  if (order.pre_add_columns_first) {
    add_down_columns(whole.pre_adders, down.matrices().pre_adders, across.across().samples());
    add_along_rows(whole.pre_adders, across.matrices().pre_adders, rows);
  } else {
    add_along_rows(whole.pre_adders, across.matrices().pre_adders, down.across().samples());
    add_down_columns(whole.pre_adders, down.matrices().pre_adders, across.multipliers());
  }
  if (order.gather_products_first) {
    const Matrix groups_down = take_gathering(sums_down);
    whole.post_adders.push_back(kronecker(groups_down, take_gathering(sums_across)));
    rows = groups_down.height();
  }
  add_along_rows(whole.post_adders, sums_across, rows);
  add_down_columns(whole.post_adders, sums_down, across.outputs());
  // A stride longer than the kernel skips some rows and columns of the window.
  return {pruned(std::move(whole)), across.across(), down.across()};
}

}  // namespace minfilt::detail
