#include "models/numeric/quantizer.h"

#include <gtest/gtest.h>

#include "models/numeric/big.h"
#include "tests/support/draw.h"
#include "tests/support/oracle.h"

namespace minfilt::test {
namespace {

using detail::BigInt;
using detail::Quantizer;

template <class Int>
Assigned assign_as(Int128 code, const Format& from, const Format& to, Modes modes) {
  Assigned result;
  const Int value = Quantizer<Int>(from.fraction, to, modes)(static_cast<Int>(code), result.overflowed);
  result.code = detail::to_code(BigInt(value));
  return result;
}

/// Tries every integer type that quantizer_bits() allows.
testing::AssertionResult equals_sc_fix(Int128 code, const Format& from, const Format& to, Modes modes) {
  const Assigned expected = assign_with_sc_fix(code, from.fraction, to, modes);
  std::vector<Assigned> results{assign_as<BigInt>(code, from, to, modes)};
  if (detail::quantizer_bits(from, to) <= 128) results.push_back(assign_as<Int128>(code, from, to, modes));
  if (detail::quantizer_bits(from, to) <= 64) results.push_back(assign_as<int64_t>(code, from, to, modes));
  for (const Assigned& result : results) {
    if (result.code == expected.code && result.overflowed == expected.overflowed) continue;
    return testing::AssertionFailure() << to_decimal(code, from) << " to " << to_string(to) << " gives "
                                       << to_decimal(result.code, to) << " with overflow " << result.overflowed
                                       << "; sc_fix gives " << to_decimal(expected.code, to) << " with overflow "
                                       << expected.overflowed;
  }
  return testing::AssertionSuccess();
}

class EveryMode : public testing::TestWithParam<std::tuple<int, int>> {
 protected:
  static Modes modes() {
    return {static_cast<Rounding>(std::get<0>(GetParam())), static_cast<Overflow>(std::get<1>(GetParam()))};
  }
  static bool allows_unsigned() { return modes().overflow != Overflow::WrapSm; }
};

TEST_P(EveryMode, EqualsScFixOnEverySmallCase) {
  const Format from{8, 3, true};
  std::vector<Format> targets;
  for (int width = 1; width <= 6; ++width) {
    for (int fraction = -6; fraction <= 6; ++fraction) {
      targets.push_back({width, fraction, true});
      if (allows_unsigned()) targets.push_back({width, fraction, false});
    }
  }
  for (const Format& to : targets) {
    for (int code = -128; code < 128; ++code) ASSERT_TRUE(equals_sc_fix(code, from, to, modes()));
  }
}

TEST_P(EveryMode, EqualsScFixOnRandomWideCases) {
  Draw draw(1);
  for (int i = 0; i < 3000; ++i) {
    const int most_bits = draw.one_in(2) ? 64 : kMaxWireBits;
    const Format from{draw.between(1, most_bits), draw.between(-40, 140), true};
    const int dropped = draw.between(-8, from.width + 2);
    const int width = draw.one_in(2) ? draw.between(1, most_bits) : from.width - dropped + draw.between(-2, 1);
    const Format to{std::clamp(width, 1, kMaxWireBits), from.fraction - dropped, !allows_unsigned() || draw.one_in(2)};
    Int128 code = draw.code(from);
    if (dropped > 0 && dropped < from.width && draw.one_in(2)) {
      const UInt128 half = UInt128{1} << (dropped - 1);
      code = static_cast<Int128>((static_cast<UInt128>(code) & ~(half - 1)) | half);  // This makes a tie.
    }
    ASSERT_TRUE(equals_sc_fix(code, from, to, modes()));
  }
}

INSTANTIATE_TEST_SUITE_P(Quantizer, EveryMode, testing::Combine(testing::Range(0, 7), testing::Range(0, 5)),
                         [](const auto& each) {
                           return to_string(static_cast<Rounding>(std::get<0>(each.param))) + "_" +
                                  to_string(static_cast<Overflow>(std::get<1>(each.param)));
                         });

TEST(Quantizer, RoundsBeforeItSaturates) {
  const Assigned result = assign_as<int64_t>(15, {8, 1, true}, {4, 0, true}, {Rounding::Rnd, Overflow::Sat});
  EXPECT_EQ(result.code, 7);
  EXPECT_TRUE(result.overflowed);
}

TEST(Quantizer, KeepsTheSignOfAWideNegativeCode) {
  const Int128 code = -((Int128{5} << 64) + 1);
  EXPECT_EQ(assign_as<BigInt>(code, {128, 64, true}, {16, 0, true}, {}).code, -6);
}

TEST(Quantizer, GivesTheManualsOverflowTable) {
  const std::vector<std::pair<int, int>> expected{{-7, 7}, {7, -8}, {0, 0}, {7, -7}, {6, -8}};
  for (size_t mode = 0; mode < expected.size(); ++mode) {
    const Modes modes{Rounding::Trn, static_cast<Overflow>(mode)};
    EXPECT_EQ(assign_as<int64_t>(9, {}, {4, 0, true}, modes).code, expected[mode].first) << mode;
    EXPECT_EQ(assign_as<int64_t>(-9, {}, {4, 0, true}, modes).code, expected[mode].second) << mode;
  }
}

}  // namespace
}  // namespace minfilt::test
