#include <gmock/gmock.h>

#include "tests/support/reading.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

TEST(Coe, ReadsEveryRadixInAnyLetterCase) {
  EXPECT_EQ(read_as("f.coe", "; note\nRadix = 10; base\nCoefData = 4,\n-0.5, 6;\n"), "4 -0.5 6");
  EXPECT_EQ(read_as("f.COE", "RADIX=16;COEFFICIENT_WIDTH=10;COEFDATA=3FF,1ff,200;"), "-1 511 -512");
  EXPECT_EQ(read_as("f.coe", "radix=2;\ncoefficient_width=4;\ncoefdata=0111 1000 1;"), "7 -8 1");
  EXPECT_EQ(read_as("-", "\xEF\xBB\xBFmemory_initialization_radix=10;\r\nmemory_initialization_vector=\r\n1\r\n-2\r\n"),
            "1 -2");
}

TEST(Coe, TakesTheStatedWidthBeforeTheFormats) {
  EXPECT_EQ(read_as("f.coe", "radix=16;coefficient_width=8;coefdata=f0;", words_of("int16")), "-16");
  EXPECT_EQ(read_as("f.coe", "radix=16;coefdata=f0,10;", words_of("int8")), "-16 16");
  EXPECT_EQ(read_as("f.coe", "radix=16;coefdata=f0,10;", words_of("uint8")), "240 16");
  EXPECT_THAT(read_as("f.coe", "radix=16;coefdata=f0,10;", words_of("int16")),
              AllOf(StartsWith("240 16 | "), HasSubstr("all are positive")));
  EXPECT_THAT(read_as("f.coe", "radix=16;coefdata=f0;"), HasSubstr("states no word width"));
}

TEST(Coe, RefusesWithTheLineAndTheCause) {
  EXPECT_THAT(read_as("f.coe", "\nradix=8;\ncoefdata=1,-9;"),
              AllOf(StartsWith("f.coe: line 2: 8 is no radix"), HasSubstr("look decimal")));
  EXPECT_THAT(read_as("f.coe", "radix=16;\ncoefdata=0.5，0.25;"), HasSubstr("radix is 16, but '0.5' is a decimal"));
  EXPECT_THAT(read_as("f.coe", "radix=10;\ncoefdata=1,\n1f;"), StartsWith("f.coe: line 3: "));
  EXPECT_THAT(read_as("f.coe", "radix=16;coefficient_width=8;coefdata=1ff;"), HasSubstr("wider than 8 bits"));
  EXPECT_THAT(read_as("f.coe", "radix=10;\ncoefdata=1;\n2;\n"), HasSubstr("values follow the ;"));
  EXPECT_THAT(read_as("f.coe", "radix=10;coefdata=1,,2;"), HasSubstr("missing"));
  EXPECT_THAT(read_as("f.coe", "coefdata=1,2;"), HasSubstr("no radix"));
  EXPECT_THAT(read_as("f.coe", "radix=10;"), HasSubstr("no coefdata"));
}

TEST(Coe, SaysWhenAFileContradictsItself) {
  EXPECT_THAT(read_as("f.coe", "radix=10;\ncoefdata=1,2,"), HasSubstr("1 2 | f.coe: line 2: no ; ends the list"));
  EXPECT_EQ(read_as("f.coe", "radix=10;\ncoefdata=1,2,\n;"), "1 2");
  EXPECT_THAT(read_as("f.coe", "radix=10;coefdata=1,2; 3,4;"), HasSubstr("values follow the ;"));
  EXPECT_EQ(read_as("f.coe", "radix=10;coefficient_width=8;coefdata=-128,127; 2 taps"), "-128 127");
  EXPECT_THAT(read_as("f.coe", "radix=10;coefficient_width=8;coefdata=128;"), HasSubstr("of the stated 8 bits"));
  EXPECT_THAT(read_as("f.coe", "radix=10;coefficent_width=8;coefdata=1;"),
              HasSubstr("did you mean 'coefficient_width'"));
}

TEST(Mem, ReadsAsReadmemhDoes) {
  const tb::ReadOptions int12 = words_of("int12");
  EXPECT_EQ(read_as("f.mem", "7ff 800 // two\nF_fF /* and\nmore */ 1\n", int12), "2047 -2048 -1 1");
  EXPECT_EQ(read_as("f.hex", "@2 003 004\n@0 001 002\n@3 005", int12), "1 2 3 5");
}

TEST(Mem, RefusesWordsThatHardwareWouldLeaveUnknown) {
  const tb::ReadOptions int8 = words_of("int8");
  EXPECT_THAT(read_as("f.mem", "01\n@4 02\n", int8), StartsWith("f.mem: line 2: the addresses skip @1"));
  EXPECT_THAT(read_as("f.mem", "@ffffffffffff 02\n", int8), HasSubstr("skip @0"));
  EXPECT_THAT(read_as("f.mem", "01\nxx\n", int8), StartsWith("f.mem: line 2: 'xx' has unknown"));
  EXPECT_THAT(read_as("f.mem", "0x1f\n", int8), HasSubstr("0x prefix"));
  EXPECT_THAT(read_as("f.mem", "200\n", int8), HasSubstr("wider than 8 bits"));
  EXPECT_THAT(read_as("f.mem", "00000100\n", int8), HasSubstr("give --input-radix 2 if it is binary"));
  EXPECT_THAT(read_as("f.hex", ":0100000001FE\n", int8), HasSubstr("Intel HEX"));
}

TEST(Fcf, ReadsEachCoefficientFormat) {
  const std::string numerator = "\n% Filter Length : 2\n\nNumerator:   \n";
  EXPECT_EQ(read_as("f.fcf", "% Coefficient Format: Decimal" + numerator + " 0.5 \n-1.25\n"), "0.5 -1.25");
  EXPECT_EQ(read_as("f.fcf", "% Coefficient Format: Hexadecimal" + numerator + "3fe0000000000000\nbff4000000000000\n"),
            "0.5 -1.25");
  EXPECT_EQ(read_as("f.fcf", "% Coefficient Format: Binary\n% Numerator : s4,2 -> [-2 2)" + numerator + "0010\n1011\n"),
            "0.5 -1.25");
  EXPECT_THAT(read_as("f.fcf", "% Coefficient Format: Decimal" + numerator + "0.5\n"), HasSubstr("promises 2 taps"));
}

TEST(Fcf, RefusesAnIirFilterByName) {
  for (const char* content : {"SOS Matrix:\n1 0 1 1 0.5 0.1\n", "Numerator:\n1\n1\nDenominator:\n1\n0.5\n",
                              "% Discrete-Time IIR Filter (real)\nNumerator:\n1\n"}) {
    EXPECT_THAT(read_as("f.fcf", content), HasSubstr("this is an IIR filter")) << content;
  }
  EXPECT_EQ(read_as("f.fcf", "Numerator:\n1\n2\nDenominator:\n1\n"), "1 2");
}

}  // namespace
}  // namespace minfilt::test
