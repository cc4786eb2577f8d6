#include <map>

#include "models/algorithm/families.h"
#include "models/algorithm/signed_digits.h"

namespace minfilt::detail {
namespace {

void negate(Row& row) {
  for (Entry& entry : row) entry.value = -entry.value;
}

/// Sorts rows into classes that are equal but for their sign.
class RowClasses {
 public:
  struct Member {
    int index = 0;
    bool negated = false;  ///< Its sign differs from that of its class's first row.
  };

  /// The row counts as if it stood `offset` columns further left.
  Member add(const Row& row, int offset = 0) {
    const bool negative = row.front().value < 0;
    std::vector<std::pair<int, Rational>> key;
    for (const Entry& entry : row) key.emplace_back(entry.column - offset, negative ? -entry.value : entry.value);
    const Member candidate{static_cast<int>(firsts_.size()), negative};
    const Member first = firsts_.try_emplace(std::move(key), candidate).first->second;
    return {first.index, first.negated != negative};
  }

 private:
  std::map<std::vector<std::pair<int, Rational>>, Member> firsts_;
};

/// Gives equal operands one sign, since a delay cannot negate and the post-adders can do so for free.
void align_signs(Matrix& operands, Matrix& uses, int advance) {
  RowClasses classes;
  for (int i = 0; i < operands.height(); ++i) {
    Row& operand = operands.rows[i];
    if (!classes.add(operand, operand.front().column / advance * advance).negated) continue;
    negate(operand);
    negate(uses.rows[i]);
  }
}

}  // namespace

Algorithm gathered(const Algorithm& algorithm) {
  const Correlation& correlation = algorithm.across();
  Bilinear matrices = algorithm.matrices();
  Matrix uses = transposed(combined(matrices.post_adders));
  if (matrices.pre_adders.size() == 1) {
    align_signs(matrices.pre_adders.front(), uses, correlation.outputs * correlation.stride);
  }

  RowClasses classes;
  Matrix groups{uses.height(), {}};
  Matrix group_uses{uses.columns, {}};
  for (int product = 0; product < uses.height(); ++product) {
    const RowClasses::Member member = classes.add(uses.rows[product]);
    if (member.index == groups.height()) {
      groups.rows.emplace_back();
      group_uses.rows.push_back(uses.rows[product]);
    }
    groups.rows[member.index].push_back({product, member.negated ? -1 : 1});
  }
  if (groups.height() == groups.columns) return algorithm;
  matrices.post_adders = {std::move(groups), transposed(group_uses)};
  if (count_two_input_adders(matrices.post_adders) >= count_two_input_adders(algorithm.post_adders())) return algorithm;
  return {std::move(matrices), correlation};
}

}  // namespace minfilt::detail
