#include "models/algorithm/bilinear.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace minfilt::detail {
namespace {

void append_rows(Matrix& whole, const Matrix& part, int first_column, int step) {
  for (Row row : part.rows) {
    for (Entry& entry : row) entry.column = first_column + entry.column * step;
    whole.rows.push_back(std::move(row));
  }
}

/// The caller must set the first stage's number of columns.
void append_stages(std::vector<Matrix>& whole, const std::vector<Matrix>& part, int first_column, int step) {
  while (whole.size() < part.size()) whole.push_back(identity(whole.back().height()));
  append_rows(whole.front(), part.front(), first_column, step);
  for (size_t i = 1; i < whole.size(); ++i) {
    const Matrix stage = i < part.size() ? part[i] : identity(part.back().height());
    append_rows(whole[i], stage, whole[i].columns, 1);
    whole[i].columns += stage.columns;
  }
}

template <class IsZero>
void drop_columns(Matrix& matrix, const IsZero& is_zero) {
  for (Row& row : matrix.rows) {
    row.erase(std::remove_if(row.begin(), row.end(), [&](const Entry& entry) { return is_zero(entry.column); }),
              row.end());
  }
}

void keep_first_columns(Matrix& matrix, int columns) {
  drop_columns(matrix, [columns](int column) { return column >= columns; });
  matrix.columns = columns;
}

std::vector<Matrix*> stages_of(Bilinear& matrices) {
  std::vector<Matrix*> stages;
  stages.reserve(matrices.pre_adders.size());
  for (Matrix& stage : matrices.pre_adders) stages.push_back(&stage);
  for (Matrix& stage : matrices.post_adders) stages.push_back(&stage);
  return stages;
}

/// Removes the rows of `sources` that `reader` does not read.
void drop_unread_rows(Matrix& reader, const std::vector<Matrix*>& sources) {
  const Matrix readers = transposed(reader);
  Matrix selection{readers.height(), {}};
  for (int i = 0; i < readers.height(); ++i) {
    if (!readers.rows[i].empty()) selection.rows.push_back(row_at(i, {1}));
  }
  if (selection.height() == selection.columns) return;
  for (Matrix* source : sources) *source = selection * *source;
  reader = transposed(selection * readers);
}

/// Makes the row's denominators powers of two. The factor lies in (1/2, 1], so that the values keep their size.
void move_odd_denominator(Row& row, Row& coefficient) {
  const BigInt odd = odd_part(common_denominator(row));
  const Rational factor = scaled(Rational(odd), -ceiling_log2(odd));
  for (Entry& entry : row) entry.value *= factor;
  for (Entry& entry : coefficient) entry.value /= factor;
}

}  // namespace

void place_beside(Bilinear& whole, const Bilinear& block, int first_sample, int first_tap, int step) {
  append_stages(whole.pre_adders, block.pre_adders, first_sample, step);
  append_stages(whole.post_adders, block.post_adders, whole.coefficients.height(), 1);
  append_rows(whole.coefficients, block.coefficients, first_tap, step);
  whole.post_adders.front().columns = whole.coefficients.height();
}

std::vector<int> phase_sizes(int taps, int stride) {
  std::vector<int> sizes(std::min(taps, stride));
  for (int tap = 0; tap < taps; ++tap) ++sizes[tap % stride];
  return sizes;
}

std::vector<int> cut_at_phases(const std::vector<int>& split, int stride) {
  std::vector<int> room = phase_sizes(std::accumulate(split.begin(), split.end(), 0), stride);
  auto phase = room.begin();
  std::vector<int> pieces;
  for (const int size : split) {
    for (int left = size; left > 0; left -= pieces.back()) {
      pieces.push_back(std::min(left, *phase));
      *phase -= pieces.back();
      if (*phase == 0) ++phase;
    }
  }
  return pieces;
}

Bilinear sum_of_blocks(const std::vector<int>& split, int outputs, int stride,
                       const std::function<Bilinear(int)>& block_of) {
  const int taps = std::accumulate(split.begin(), split.end(), 0);
  Bilinear whole{{Matrix{(outputs - 1) * stride + taps, {}}}, {taps, {}}, {Matrix{}}};
  Matrix totals{0, std::vector<Row>(outputs)};
  std::map<int, Bilinear> blocks;
  int phase = 0;
  int first_tap = 0;
  for (const int size : split) {
    if (blocks.count(size) == 0) blocks[size] = block_of(size);
    place_beside(whole, blocks[size], first_tap, first_tap, stride);
    for (Row& total : totals.rows) total.push_back({totals.columns++, 1});
    first_tap += size * stride;
    if (first_tap >= taps) first_tap = ++phase;
  }
  if (split.size() > 1) whole.post_adders.push_back(std::move(totals));
  return whole;
}

// The block is right for all samples and weights, so also where the surplus ones are zero.
Bilinear truncated(Bilinear block, int taps) {
  if (taps == block.coefficients.columns) return block;
  keep_first_columns(block.pre_adders.front(), block.post_adders.back().height() + taps - 1);
  keep_first_columns(block.coefficients, taps);
  Matrix& operands = block.pre_adders.back();
  for (int i = 0; i < operands.height(); ++i) {
    if (block.coefficients.rows[i].empty()) operands.rows[i].clear();
  }

  const std::vector<Matrix*> stages = stages_of(block);
  for (size_t i = 1; i < stages.size(); ++i) {
    drop_columns(*stages[i], [&](int column) { return stages[i - 1]->rows[column].empty(); });
  }
  return pruned(std::move(block));
}

std::optional<Matrix> take_gathering(std::vector<Matrix>& stages) {
  if (stages.empty()) return std::nullopt;
  const Matrix uses = transposed(stages.front());
  const auto is_summed_once = [](const Row& row) { return row.size() == 1 && abs(row.front().value) == 1; };
  if (!std::all_of(uses.rows.begin(), uses.rows.end(), is_summed_once)) return std::nullopt;
  Matrix gathering = std::move(stages.front());
  stages.erase(stages.begin());
  return gathering;
}

Bilinear pruned(Bilinear matrices) {
  const std::vector<Matrix*> stages = stages_of(matrices);
  for (size_t i = stages.size() - 1; i > 0; --i) {
    std::vector<Matrix*> sources{stages[i - 1]};
    if (i == matrices.pre_adders.size()) sources.push_back(&matrices.coefficients);
    drop_unread_rows(*stages[i], sources);
  }
  return matrices;
}

Bilinear with_shifts_alone(Bilinear block) {
  Matrix uses = transposed(block.post_adders.front());
  for (int i = 0; i < uses.height(); ++i) {
    move_odd_denominator(block.pre_adders.front().rows[i], block.coefficients.rows[i]);
    move_odd_denominator(uses.rows[i], block.coefficients.rows[i]);
  }
  block.post_adders = {transposed(uses)};
  return block;
}

}  // namespace minfilt::detail
