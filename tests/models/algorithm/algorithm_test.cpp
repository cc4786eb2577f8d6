#include "models/algorithm/algorithm.h"

#include <gmock/gmock.h>

#include "models/algorithm/families.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

using detail::Algorithm;
using detail::Matrix;
using testing::HasSubstr;

struct Parts {
  Matrix b;
  Matrix g;
  std::vector<Matrix> a;

  explicit Parts(const Algorithm& from) : b(from.pre_adders()), g(from.coefficients()), a(from.post_adders()) {}
  std::string refusal() const {
    return error_from([this] { Algorithm(b, g, a); });
  }
};

TEST(Algorithm, MinimalTakesThePublishedSplits) {
  using Split = std::vector<int>;
  EXPECT_EQ(detail::minimal_split(3), Split({3}));
  EXPECT_EQ(detail::minimal_split(5), Split({3, 2}));
  EXPECT_EQ(detail::minimal_split(7), Split({3, 1, 3}));
  EXPECT_EQ(detail::minimal_split(9), Split({3, 3, 3}));
  EXPECT_EQ(detail::minimal_split(11), Split({3, 3, 3, 2}));
}

TEST(Algorithm, ProofNoticesEveryChangedEntry) {
  Parts parts(detail::minimal_algorithm({3, 1, 2}));
  ASSERT_EQ(parts.refusal(), "(no error)");
  for (Matrix* matrix : {&parts.b, &parts.g, &parts.a.front(), &parts.a.back()}) {
    for (detail::Row& row : matrix->rows) {
      for (detail::Entry& entry : row) {
        entry.value = -entry.value;
        EXPECT_THAT(parts.refusal(), HasSubstr("do not compute a correlation"));
        entry.value = -entry.value;
      }
    }
  }
}

TEST(Algorithm, ProofNamesTheWrongTerm) {
  Parts reversed(detail::direct_algorithm(2, 1));
  std::swap(reversed.g.rows[0], reversed.g.rows[1]);
  EXPECT_THAT(reversed.refusal(), HasSubstr("in output y0, the term x1*w0 has the factor 1, and must have 0"));
}

TEST(Algorithm, RefusesShapesThatDisagree) {
  Parts parts(detail::minimal_algorithm({3}));
  parts.b.rows.pop_back();
  EXPECT_THAT(parts.refusal(), HasSubstr("the number of rows of B must be 4"));
}

TEST(Algorithm, StaysSparseForThousandsOfTaps) {
  const Algorithm algorithm = detail::minimal_algorithm(detail::minimal_split(3000));
  EXPECT_EQ(algorithm.multipliers(), 4000);
  for (const detail::Row& row : algorithm.pre_adders().rows) ASSERT_EQ(row.size(), 2U);
}

}  // namespace
}  // namespace minfilt::test
