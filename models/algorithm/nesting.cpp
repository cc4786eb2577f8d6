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

Matrix gathering_or_identity(Stages& stages) {
  const int products = stages.front().columns;
  return take_gathering(stages).value_or(identity(products));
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
    const Matrix groups_down = gathering_or_identity(sums_down);
    whole.post_adders.push_back(kronecker(groups_down, gathering_or_identity(sums_across)));
    rows = groups_down.height();
  }
  add_along_rows(whole.post_adders, sums_across, rows);
  add_down_columns(whole.post_adders, sums_down, across.outputs());
  // A stride longer than the kernel skips some rows and columns of the window.
  return {pruned(std::move(whole)), across.across(), down.across()};
}

}  // namespace minfilt::detail
