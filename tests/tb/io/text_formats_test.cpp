#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include <array>
#include <numeric>

#include "tests/support/draw.h"
#include "tests/support/reading.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

std::string mif(const std::string& radix, const std::string& entries, const tb::ReadOptions& options = {}) {
  return read_as("f.mif", "WIDTH=8;\nDEPTH=4;\nDATA_RADIX=" + radix + ";\nCONTENT BEGIN\n" + entries + "\nEND;\n",
                 options);
}

TEST(Mif, ReadsEveryKindOfEntry) {
  EXPECT_EQ(mif("HEX", "3 : 02; 2 : F9; 0 : 50 1e;"), "80 30 -7 2");
  EXPECT_EQ(mif("DEC", "[0..3] : 1 -2; -- 0 : 9;\n% 1 : 9;\n % 3:-128;"), "1 -2 1 -128");
  EXPECT_EQ(mif("OCT", "[0..1]:377; [2..3]:177;"), "-1 -1 127 127");
  EXPECT_EQ(mif("HEX", "[0..3] : ff;", words_of("uint8")), "255 255 255 255");
  EXPECT_THAT(mif("BIN", "0 : 1; 3 : 10;"), AllOf(StartsWith("1 0 0 2 | "), HasSubstr("from 1 on, are 0")));
  EXPECT_EQ(read_as("-", "-- taps\ndepth = 1; width = 4;\ncontent\nbegin\n0 : e;\nend;"), "-2");
}

TEST(Mif, DecimalsAreAsWrittenUnlessASignedFormatHasTheirWidth) {
  EXPECT_EQ(mif("UNS", "0 : 249 128 127 0;"), "249 128 127 0");
  EXPECT_EQ(mif("UNS", "0 : 249 128 127 0;", words_of("int8")), "-7 -128 127 0");
  EXPECT_EQ(mif("UNS", "0 : 249 128 127 0;", words_of("int9")), "249 128 127 0");
}

TEST(Mif, RefusesWhatQuartusWould) {
  EXPECT_THAT(mif("HEX", "4 : 0;"), StartsWith("f.mif: line 5: the address '4' must be 0 to 3"));
  EXPECT_THAT(mif("HEX", "[2..1] : 0;"), StartsWith("f.mif: line 5: the address '1' must be 2 to 3"));
  EXPECT_THAT(mif("HEX", "3 : 0 1;"), HasSubstr("more words than addresses"));
  EXPECT_THAT(mif("HEX", "0 : 1\n1 : 2;"), StartsWith("f.mif: line 6: "));
  EXPECT_THAT(mif("HEX", "0 : ;"), StartsWith("f.mif: line 5: "));
  EXPECT_THAT(mif("HEX", "0 : 100;"), HasSubstr("wider than 8 bits"));
  EXPECT_THAT(mif("DEC", "0 : -129;"), HasSubstr("no decimal word of 8 bits"));
  EXPECT_THAT(mif("DEC", "0 : 1.5;"), StartsWith("f.mif: line 5: "));
  EXPECT_THAT(mif("ASCII", "0 : 1;"), StartsWith("f.mif: line 3: "));
  EXPECT_THAT(read_as("f.mif", "WIDTH=8; DEPTH=2; CONTENT BEGIN\n1 : 2;\n0 : 1;\n"), HasSubstr("ends before its END"));
  EXPECT_THAT(read_as("f.mif", "WIDTH=8; DEPTH=99999999999; CONTENT BEGIN END;"), HasSubstr("must be 1 to 4194304"));
}

TEST(Mif, ReadsRandomMemoriesInAnyOrder) {
  Draw draw(17);
  for (int trial = 0; trial < 300; ++trial) {
    const int width = draw.between(2, 30);
    const int form = draw.between(0, 3);
    std::vector<int> values(draw.between(1, 20));
    for (int& value : values) value = draw.between(-(1 << (width - 1)), (1 << (width - 1)) - 1);
    std::vector<int> addresses(values.size());
    std::iota(addresses.begin(), addresses.end(), 0);
    for (int& address : addresses) std::swap(address, addresses[draw.between(0, static_cast<int>(values.size()) - 1)]);
    std::string content = fmt::format("DEPTH = {};\r\nWIDTH = {};\r\nDATA_RADIX = {};\r\nCONTENT\r\nBEGIN\r\n",
                                      values.size(), width, std::array{"BIN", "OCT", "HEX", "DEC"}.at(form));
    for (const int address : addresses) {
      const int bits = values[address] & ((1 << width) - 1);
      const std::array words{fmt::format("{:b}", bits), fmt::format("{:o}", bits), fmt::format("{:X}", bits),
                             std::to_string(values[address])};
      content += fmt::format("\t{:X} : {};\r\n", address, words.at(form));
    }
    ASSERT_EQ(read_as("f.mif", content + "END;"), fmt::format("{}", fmt::join(values, " "))) << content;
  }
}

TEST(GnuRadio, GivesItsRowOfTaps) {
  EXPECT_EQ(read_as("f.csv", "restype,fir\r\nfs,96000.0\r\nntaps,3\r\ntaps,-0.5,1e-1,2\r\n"), "-0.5 0.1 2");
  EXPECT_EQ(read_as("f.csv", "restype;fir;\nntaps;2;\ntaps;-0,5;2\n"), "-0.5 2");
  EXPECT_THAT(read_as("f.csv", "restype,fir\nntaps,3\ntaps,1,2\n"), HasSubstr("promises 3 taps, and it holds 2"));
  EXPECT_THAT(read_as("f.csv", "restype,fir\ntaps,1,,2\n"), StartsWith("f.csv: line 2: "));
  EXPECT_THAT(read_as("f.csv", "restype,fir\nntaps,3\n"), HasSubstr("no row of taps"));
  EXPECT_THAT(read_as("f.csv", "restype,iir\nb,1,2\na,1,0.5\n"), HasSubstr("an IIR filter"));
  EXPECT_THAT(read_as("f.csv", "restype,fir\ntaps,(1+2j),(3-1j)\n"), HasSubstr("complex numbers"));
}

TEST(Rew, GivesTheResponseWithoutItsSettings) {
  const std::string header = "0.75 // Peak value before normalisation\n1 // Peak index\n3 // Response length\n";
  const std::string title = "* Impulse Response data saved by REW V5.20\n";
  EXPECT_EQ(read_as("f.txt", title + header + "* Data start\n0.125\n0.75\n-2.5E-1\n"), "0.125 0.75 -0.25");
  EXPECT_EQ(read_as("f.txt", header + "0,125\n0,75\n-0,25\n"), "0.125 0.75 -0.25");
  EXPECT_THAT(read_as("f.txt", title + header + "0.125\n"), HasSubstr("promises 3 taps, and it holds 1"));
}

TEST(IlaCapture, WithNoRadixRowTakesItsWidthsFromTheProbes) {
  const std::string capture =
      "Sample in Buffer,Sample in Window,TRIGGER,state,u/a[13:0],b[11:0],c[7:0]\n"
      "0,0,0,IDLE,3ffb,14,12\n1,1,1,RUN,2a00,-3,34\n";
  tb::ReadOptions options = column("4");
  EXPECT_THAT(read_as("f.csv", capture, options), HasSubstr("give --input-radix 16"));
  options.radix = 16;
  EXPECT_EQ(read_as("f.csv", capture, options), "-5 -5632");
  options.word_format = Format{16, 0, true};
  EXPECT_EQ(read_as("f.csv", capture, options), "-5 -5632");
  EXPECT_EQ(read_as("f.csv", capture, column("b[11:0]")), "14 -3");
  EXPECT_THAT(read_as("f.csv", capture, column("6")), AllOf(StartsWith("12 34 | "), HasSubstr("may be hexadecimal")));
  EXPECT_EQ(read_as("f.csv", "sep=,\nBoard 2\n" + capture, column("5")), "14 -3");
  EXPECT_THAT(read_as("f.csv", capture), HasSubstr("4 ('u/a[13:0]')"));
}

TEST(CArray, ATypeThatStatesItsWidthGivesTheSign) {
  for (const std::string type : {"const int16_T", "s16", "i16", "static short", "q15_t", "ap_int<16>", "Word16",
                                 "alt_16", "INT16", "std::int16_t", "fract16", "int_least16_t", "const int16_t\n"}) {
    EXPECT_EQ(read_as("f.h", type + " h[2] = {0xFFB0, 0x0400};"), "-80 1024") << type;
    EXPECT_EQ(read_as("f.h", type + " h[2] =\n{\n0xFFB0, 0x0400};"), "-80 1024") << type;
  }
  for (const std::string type : {"uint16_T", "u16", "unsigned short", "ap_uint<16>", "int32_t", "long", "float"})
    EXPECT_EQ(read_as("f.h", type + " h[] = {0xFFB0};"), "65456") << type;
  EXPECT_EQ(read_as("f.h", "#include <float.h>\nint16_t real_u16[] = {0xFFB0};"), "-80");
  EXPECT_EQ(read_as("f.java", "static final short[] h = {0xFFB0};"), "-80");
  EXPECT_EQ(read_as("f.sv", "logic signed [15:0] H [2] = '{16'd65456, -16'd5};"), "-80 -5");
  EXPECT_EQ(read_as("f.sv", "logic signed [17:0] H [2] = '{16'hFFB0, 16'shFFB0};"), "65456 -80");
  EXPECT_EQ(read_as("f.h", "signed char h[] = {0x80, 0x7F};"), "-128 127");
  EXPECT_EQ(read_as("f.h", "sc_int<12> h[] = {0xFFE};"), "-2");
  EXPECT_EQ(read_as("f.h", "int h[] = {0xFFFFFFB0, 40000, 0x7FFF};"), "-80 40000 32767");
}

TEST(CArray, TheFormatDecidesWhereTheTypeLeavesTheSignOpen) {
  for (const std::string code : {"int h[] = ", "coef_t h[] = ", ""}) {
    const std::string content = code + "{0x1800,\n0xFD00};";
    EXPECT_THAT(read_as("f.h", content), AllOf(StartsWith("f.h: line 2: "), HasSubstr("give --input-format int16")));
    EXPECT_EQ(read_as("f.h", content, words_of("int16")), "6144 -768");
    EXPECT_EQ(read_as("f.h", content, words_of("uint16")), "6144 64768");
    EXPECT_EQ(read_as("f.h", content, words_of("int32")), "6144 64768");
  }
  EXPECT_EQ(read_as("f.h", "coef_t h[] = {0x3FFB, 0x0080};", words_of("int14")), "-5 128");
}

TEST(CArray, ReadsCastsAndIgnoresTheCodeBelow) {
  EXPECT_EQ(read_as("f.h", "const float g[2] = {(float)0.25, (double) -0.5f};"), "0.25 -0.5");
  EXPECT_EQ(read_as("f.h", "coef_t g[] = {(short)0xFFB0, (s8)0x80};"), "-80 -128");
  EXPECT_THAT(read_as("f.h", "int g[] = {(int)0.25};"), HasSubstr("the cast may cut"));
  const std::string taps = "static int taps[N] = {310, 905};\n";
  EXPECT_EQ(read_as("f.c", taps + "int z[N] = {0};\nvoid f(void)\n{\n  if (a){\n    g(taps);\n  }\n}\n"), "310 905");
  EXPECT_THAT(read_as("f.c", taps + "int other[] =\n{\n-1, 2};"), StartsWith("f.c: line 4: more values"));
  EXPECT_THAT(read_as("f.c", taps + "void f(void)\n{\n  taps[0] = 1;\n}\n"), StartsWith("f.c: line 4: more values"));
}

TEST(ForeignText, IsRefusedByName) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"constant H : rom_t := (\n x\"FFE0\",\n x\"0300\");", "VHDL"},
      {"constant H : rom_t := (x\"FFE0\", x\"0300\");", "VHDL"},
      {"constant H : rom_t := (\n\"1010\",\n\"0011\"\n);", "VHDL"},
      {"constant H : rom_t := (1 => 5, 0 => 7);", "VHDL"},
      {"constant H : rom_t := (to_signed(-3, 16), to_signed(4, 16));", "VHDL"},
      {"assign k[0] = 8'hFC;\nassign k[1] = 8'h28;\n", "Verilog"},
      {"case (i)\n 0: q <= -16'sd3;\n 1: q <= 16'sd4;\nendcase\n", "Verilog"},
      {"constant H : rom_t := (\n16#FFB0#,\n16#0123#\n);", "VHDL"},
      {"initial begin\n h[1] = -80;\n h[0] = 3;\n h[2] = 3;\nend\n", "Verilog"},
      {"short h[] = {\n1,\n#include \"more.inc\"\n2};", "work for a compiler"},
      {"_iq h[] = {_IQ(0.25), _IQ(0.5)};", "work for a compiler"},
      {"fir_t f = {2, {-80, 291}};", "a structure"},
      {"[(0.5+0.25j), (1-2j)]", "complex"},
      {"h = [0.5 + 0.25i, 1 - 2i];", "complex"},
      {"0.5+0.25i\n1-2i\n", "complex"},
      {"0.5 + 0.25i\n1 - 2i\n", "complex"},
      {"/*\n * Discrete-Time IIR Filter (real)\n */\nconst double NUM[2] = {1, 2};\n", "an IIR filter"},
      {"b = [1 2]\na = [1 0.5]\n", "an IIR filter"}};
  for (const auto& [content, name] : cases) EXPECT_THAT(read_as("f.txt", content), HasSubstr(name)) << content;
}

TEST(ForeignText, IsNotSeenInOrdinaryTables) {
  EXPECT_EQ(read_as("f.csv", "t,x{1}\n1,4\n2,9\n", column("1")), "4 9");
  EXPECT_EQ(read_as("f.csv", "z,re\n1+2i,1\n3-1i,3\n", column("re")), "1 3");
  EXPECT_EQ(read_as("f.csv", "width,depth\n1,4\n2,9\n", column("depth")), "4 9");
  EXPECT_THAT(read_as("f.csv", "ch1i,ch1q\n1,4\n2,9\n"), HasSubstr("choose with --column"));
  EXPECT_EQ(read_as("f.txt", "1#a\n2# b # c\n"), "1 2");
  EXPECT_EQ(read_as("f.txt", "P2\n4\n9\n"), "4 9");
}

TEST(Words, InGroupsAskForTheirRadix) {
  const std::string content = "11111111_11110110\n00000000_01000001\n";
  EXPECT_THAT(read_as("f.txt", content), HasSubstr("give --input-radix 2"));
  tb::ReadOptions options = words_of("int16");
  options.radix = 2;
  EXPECT_EQ(read_as("f.txt", content, options), "-10 65");
}

}  // namespace
}  // namespace minfilt::test
