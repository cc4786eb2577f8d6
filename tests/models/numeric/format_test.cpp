#include "models/numeric/format.h"

#include <gmock/gmock.h>

#include "tests/support/draw.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

TEST(Format, ReadsEverySpelling) {
  const std::vector<std::pair<Format, std::vector<std::string>>> spellings{
      {{16, 0, true}, {"int16", "INT16", "int16_t", "sc_int<16>", "ap_int<16>", "ac_int<16,true>", "sfix16", "Q16.0"}},
      {{8, 0, false}, {"uint8", "sc_uint<8>", "ap_uint<8>", "ac_int<8,false>", "ufix8"}},
      {{16, 15, true},
       {"Q1.15", "Q15", "q15", "sc_fixed<16,1>", "sc_dt::sc_fixed< 16, 1 >", "ap_fixed<16,1>", "ac_fixed<16,1,true>",
        "ac_fixed<16,1>", "sfix16_En15", " Q1.15 "}},
      {{8, 8, false}, {"UQ0.8", "UQ8", "sc_ufixed<8,0>", "ap_ufixed<8,0>", "ac_fixed<8,0,false>", "ufix8_En8"}},
      {{24, -10, true}, {"sc_fixed<24,34>", "sfix24_E10", "Q34.-10"}},
      {{4, 6, true}, {"sc_fixed<4,-2>", "Q-2.6", "sfix4_En6"}},
      {{128, 0, false}, {"sc_biguint<128>"}}};
  for (const auto& [format, texts] : spellings) {
    for (const std::string& text : texts) {
      const FormatSpec spec = parse_format(text);
      EXPECT_EQ(spec.kind, FormatSpec::Kind::Fixed) << text;
      EXPECT_EQ(to_string(spec.format), to_string(format)) << text;
      EXPECT_FALSE(spec.rounding || spec.overflow) << text;
    }
  }
}

TEST(Format, ReadsModesBehindAnySpelling) {
  for (const char* text :
       {"Q1.15:rnd_conv:sat", "int8:sat:rnd_conv", "12:rnd_conv:sat", "sfix16_En15:RND_CONV:SAT",
        "sc_fixed<16,1,SC_RND_CONV,SC_SAT>", "sc_fixed<16,1,SC_RND_CONV,SC_SAT,0>", "sc_fixed<16,1,SC_RND_CONV>:sat",
        "ap_ufixed<16,1,AP_RND_CONV,AP_SAT>", "ac_fixed<16,1,true,AC_RND_CONV,AC_SAT>"}) {
    EXPECT_EQ(parse_format(text).rounding, Rounding::RndConv) << text;
    EXPECT_EQ(parse_format(text).overflow, Overflow::Sat) << text;
  }
}

TEST(Format, LeavesTheBinaryPointOrAllOpen) {
  EXPECT_EQ(parse_format("exact").kind, FormatSpec::Kind::Exact);
  EXPECT_EQ(parse_format("12").kind, FormatSpec::Kind::Width);
  EXPECT_EQ(parse_format("12").format.width, 12);
}

TEST(Format, RefusesWithTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{{"", "unknown spelling"},
                                                               {"float", "unknown spelling"},
                                                               {"Q1.15.2", "unknown spelling"},
                                                               {"sc_fixed<16,1", "unknown spelling"},
                                                               {"sc_fixed<16>", "integer bits"},
                                                               {"int0", "1 to 128 bits"},
                                                               {"int129", "1 to 128 bits"},
                                                               {"int99999999999", "1 to 128 bits"},
                                                               {"sfix8_En999", "binary point"},
                                                               {"Q1.15:rnd:trn", "two rounding modes"},
                                                               {"Q1.15:satt", "did you mean 'sat'"},
                                                               {"uint8:wrap_sm", "not defined for unsigned"},
                                                               {"sc_fixed<8,1,SC_TRN,SC_WRAP,2>", "saturated bits"}};
  for (const auto& each : cases) {
    EXPECT_THAT(error_from([&] { parse_format(each.first); }), HasSubstr(each.second)) << each.first;
  }
}

TEST(Format, ReadsBackWhatItPrints) {
  Draw draw(2);
  for (int i = 0; i < 1000; ++i) {
    const Format format{draw.between(1, kMaxWireBits), draw.between(-kMaxFraction, kMaxFraction), draw.one_in(2)};
    ASSERT_EQ(parse_format(to_string(format)).format, format) << to_string(format);
  }
}

TEST(Decimal, IsExactAtAnyWidth) {
  EXPECT_EQ(to_decimal(0, {16, 15, true}), "0");
  EXPECT_EQ(to_decimal(-32768, {16, 15, true}), "-1");
  EXPECT_EQ(to_decimal(-1, {16, 15, true}), "-0.000030517578125");
  EXPECT_EQ(to_decimal(-3, {8, -4, true}), "-48");
  EXPECT_EQ(to_decimal(1, {8, 70, true}), "0.0000000000000000000008470329472543003390683225006796419620513916015625");
  EXPECT_EQ(to_decimal(-1, {128, 0, false}), "340282366920938463463374607431768211455");
  EXPECT_EQ(to_decimal(static_cast<Int128>(UInt128{1} << 127), {128, 1, true}),
            "-85070591730234615865843651857942052864");
}

}  // namespace
}  // namespace minfilt::test
