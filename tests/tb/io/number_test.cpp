#include "tb/io/number.h"

#include <gtest/gtest.h>

#include "tb/io/number_quantizer.h"
#include "tests/support/draw.h"
#include "tests/support/oracle.h"

namespace minfilt::test {
namespace {

using tb::NumberStatus;

NumberStatus status_of(const std::string& text) {
  tb::Number number;
  return tb::parse_number(text, '.', number);
}

tb::Quantized quantize(const std::string& text, const Format& format, Modes modes = tb::kReadingModes) {
  tb::Number number;
  EXPECT_EQ(tb::parse_number(text, '.', number), NumberStatus::Ok) << text;
  return tb::NumberQuantizer(format, modes)(number);
}

TEST(Number, TellsATieFromItsNeighboursAtAnyLength) {
  const Format quarters{3, 2, true};
  for (const size_t digits : {3U, 15U, 16U, 17U, 30U, 900U}) {
    EXPECT_EQ(quantize("0.374" + std::string(digits, '9'), quarters).code, 1) << digits;
    EXPECT_EQ(quantize("0.375" + std::string(digits, '0'), quarters).code, 2) << digits;
    EXPECT_EQ(quantize("-0.375" + std::string(digits, '0'), quarters).code, -1) << digits;
    EXPECT_EQ(quantize("-0.375" + std::string(digits, '0') + "1", quarters).code, -2) << digits;
  }
}

TEST(Number, DecimalsRoundAsScFixRoundsTheirValues) {
  Draw draw(12);
  for (int i = 0; i < 20'000; ++i) {
    const Format from{draw.between(1, draw.one_in(2) ? 16 : 100), draw.between(-70, 70), true};
    const Format to{draw.between(1, kMaxSampleBits), from.fraction - draw.between(-3, from.width), draw.one_in(2)};
    const Modes modes = draw.modes(to.is_signed);
    const Int128 code = draw.code(from);
    const std::string text = to_decimal(code, from);
    const Assigned expected = assign_with_sc_fix(code, from.fraction, to, modes);
    const tb::Quantized found = quantize(text, to, modes);
    ASSERT_EQ(found.code, expected.code) << text << " to " << to_string(to);
    ASSERT_EQ(found.overflowed, expected.overflowed) << text << " to " << to_string(to);
  }
}

TEST(Number, KeepsWhatRoundingLost) {
  EXPECT_EQ(quantize("7.5e-1", {8, 2, true}).residual, 0);
  EXPECT_NEAR(quantize("0.1", {8, 2, true}).residual, 0.1, 1e-16);
  EXPECT_NEAR(quantize("-1000", {8, 0, true}).residual, -872, 1e-12);
}

TEST(Number, NamesWhatIsWrongWithIt) {
  for (const char* text : {"", "-", ".", "1e", "e5", "1.2.3", "--1", "1 2", "1f", "0x", "1,5"}) {
    EXPECT_EQ(status_of(text), NumberStatus::NotANumber) << text;
  }
  for (const char* text : {"NaN", "-Inf", "+infinity", "1.#INF", "-nan(ind)"}) {
    EXPECT_EQ(status_of(text), NumberStatus::NotFinite) << text;
  }
  EXPECT_EQ(status_of("1e-400"), NumberStatus::Ok);
  EXPECT_EQ(status_of("1e-99999999999999999999"), NumberStatus::ExponentTooLarge);
  EXPECT_EQ(status_of("1e100"), NumberStatus::TooLarge);
  EXPECT_EQ(status_of("0." + std::string(tb::kMaxNumberLength, '1')), NumberStatus::TooLong);
}

}  // namespace
}  // namespace minfilt::test
