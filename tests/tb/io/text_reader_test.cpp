#include <gmock/gmock.h>

#include "tests/support/reading.h"

namespace minfilt::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

constexpr const char* kValues = "-1.5 2 0.25";

std::string text(const std::string& content, const tb::ReadOptions& options = {}) {
  return read_as("f.txt", content, options);
}

std::string widened(const std::u32string& content, int unit_bytes, bool big_endian) {
  std::string bytes;
  for (const char32_t unit : content) {
    for (int i = 0; i < unit_bytes; ++i) bytes += static_cast<char>(unit >> 8 * (big_endian ? unit_bytes - 1 - i : i));
  }
  return bytes;
}

TEST(Text, ReadsOneValueALineHoweverItWasSaved) {
  for (const char* content :
       {"-1.5\n2\n0.25\n", "-1.5\r\n2\r\n0.25", "-1.5\r2\r0.25\r", "\xEF\xBB\xBF-1.5\n2\n.25\n", "−1.5\n+2\n2.5E-1\n",
        "\n  -1.5  \n\n\t2.\n0.25\n\n", "\"-1.5\"\n\"2\"\n\"0.25\"\n", "-1.5,\n2,\n0.25,\n", "-1.5\n2\n0.25\n\x1A",
        "# a\n-1.5 # b\n% c\n2 // d\n/* e\n7 */ 0.25\n", "Run 4, 48 kHz\n\nvolts\n-1.5\n2\n0.25\n",
        "-1,5;\n2;\n0,25;\n", "16-bit taps\n-1.5\n2\n0.25\n"}) {
    EXPECT_EQ(text(content), kValues) << content;
  }
}

TEST(Text, ReadsOneRow) {
  for (const char* content : {"-1.5,2,0.25\n", "-1.5, 2, 0.25,", "-1.5 2   0.25\n", "-1.5\t2\t0.25\n", "-1,5;2;0,25\n",
                              "a,b,c\n-1.5,2,0.25\n", "-1.5，2，0.25"}) {
    EXPECT_EQ(text(content), kValues) << content;
  }
}

TEST(Text, ReadsListsAsLanguagesWriteThem) {
  for (const char* content :
       {"[-1.5 2 0.25]", "h = [-1.5, ...\n 2, 0.25];\n", "h = [-1.5; 2; 0.25];", "h = [\n-1.5\n2\n0.25\n];",
        "// taps\nconst float h[3] = {\n  -1.5f, 2,\n  0.25f,\n};\n", "h = np.array([-1.5, 2. , 0.25], dtype=float)",
        "[[-1.5], [2], [0.25]]", "real h [0:2] = '{-1.5, 2, 0.25};"}) {
    EXPECT_EQ(text(content), kValues) << content;
  }
}

TEST(Text, RefusesListsThatMeanSomethingElse) {
  EXPECT_THAT(text("[1 2; 3 4]"), HasSubstr("is a matrix"));
  EXPECT_THAT(text("h = [1 2 1] / 4;"), HasSubstr("follows the list"));
  EXPECT_THAT(text("[1, 2, ..., 8, 9]"), HasSubstr("left out"));
  EXPECT_THAT(text("int h[4] = {1, 2};"), HasSubstr("declared with 4 values"));
  EXPECT_THAT(text("{1, 010}"), HasSubstr("octal"));
  EXPECT_THAT(text("b = [1 2]\na = [1 0.5]\n"), StartsWith("f.txt: line 2: more values"));
  EXPECT_THAT(text("\n[1, 2,\n3"), StartsWith("f.txt: line 2: the list that opens here is never closed"));
  EXPECT_THAT(text("[1,,2]"), HasSubstr("missing"));
}

TEST(Text, ReadsAColumnByNameOrNumber) {
  for (const char* content :
       {"t,v\n0,-1.5\n1,2\n2,0.25\n", "t\tv\r\n0\t-1.5\r\n1\t2\r\n2\t0.25\r\n", "t  v\n0 -1.5\n1    2\n2 0.25\n",
        "Probe 2\n\nt;v\n0,0;-1,5\n0,1;2\n0,2;0,25\n;\n", "# t v\n0 -1.5\n1 2\n2 0.25\n",
        "\"t, s\",\"v\"\n\"0\",\"-1.5\"\n\"1\",\"2\"\n\"2\",\"0.25\"\n", ",v\n0,-1.5\n1,2\n2,0.25\n",
        "sep=;\nt;v\n0;-1.5\n1;2\n2;0.25\n", "Model,X2\nRate,48000\nt,v\ns,V\n0,-1.5\n1,2\n2,0.25\n",
        "when,v,note\n2024-01-02 10:00,-1.5,\"a,\nb\"\n2024-01-02 10:01,2,\n2024-01-02 10:02,0.25,c\n"}) {
    EXPECT_THAT(text(content, column("v")), StartsWith(kValues)) << content;
    EXPECT_THAT(text(content, column("1")), StartsWith(kValues)) << content;
  }
}

TEST(Text, ListsTheColumnsWhenNoneOrAWrongOneIsChosen) {
  const std::string table = "time,volts\n0,1\n1,2\n";
  EXPECT_THAT(text(table), AllOf(HasSubstr("--column"), HasSubstr("0 ('time') or 1 ('volts')")));
  EXPECT_THAT(text(table, column("volt")), HasSubstr("did you mean 'volts'"));
  EXPECT_THAT(text(table, column("2")), HasSubstr("no column '2'"));
  EXPECT_THAT(text("v,v\n0,1\n1,2\n", column("v")), HasSubstr("both named"));
}

TEST(Text, NamesBothReadingsOfAComma) {
  const std::string content = "3,5\n4,75\n";
  EXPECT_THAT(text(content), AllOf(HasSubstr("two columns"), HasSubstr("--column"), HasSubstr("--decimal-mark comma")));
  EXPECT_EQ(text(content, decimal_mark(',')), "3.5 4.75");
  EXPECT_EQ(text(content, column("1")), "5 75");

  const std::string grouped = "\"1,250\"\n\"2,500\"\n";
  EXPECT_THAT(text(grouped), HasSubstr("a decimal comma or a thousands separator"));
  EXPECT_EQ(text(grouped, decimal_mark(',')), "1.25 2.5");
  EXPECT_EQ(text(grouped, decimal_mark('.')), "1250 2500");
}

TEST(Text, ReadsEveryUnicodeEncoding) {
  const std::u32string content = U"µV\r\n−1.5\r\n2\r\n0.25\r\n";
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(text(widened(U"\uFEFF" + content, 2, big_endian)), kValues);
    EXPECT_EQ(text(widened(U"\uFEFF" + content, 4, big_endian)), kValues);
    EXPECT_EQ(text(widened(U"-1.5\n2\n0.25\n", 2, big_endian)), kValues);
  }
  EXPECT_EQ(text("t;\xB5V\n0;-1,5\n1;2\n2;0,25\n", column("µV")), kValues);
}

TEST(Text, SkipsNoRowOnceTheDataHasBegun) {
  EXPECT_THAT(text("a,b\n1,5\n2,\n3,7\n", column("b")), StartsWith("f.txt: line 3: column 1 ('b') has no value"));
  EXPECT_THAT(text("a,b\n1,\n2,6\n3,7\n", column("b")), StartsWith("f.txt: line 2: "));
  EXPECT_THAT(text("a,b\n1,5\n2,6,0\n3,7\n", column("b")), StartsWith("f.txt: line 3: "));
  EXPECT_THAT(text("1\n2\nthree\n4\n"), StartsWith("f.txt: line 3: 'three' is not a number"));
  EXPECT_THAT(text("1.2.3\n2\n3\n"), StartsWith("f.txt: line 1: "));
  EXPECT_THAT(text("1\n#N/A\n3\n"), StartsWith("f.txt: line 2: "));
  EXPECT_THAT(text("NaN\n2\n3\n"), AllOf(StartsWith("f.txt: line 1: "), HasSubstr("not a finite number")));
  EXPECT_THAT(text("1\n/* 2\n3\n"), StartsWith("f.txt: line 2: this /* comment is never closed"));
}

TEST(Text, CountsLinesAcrossItsBuffers) {
  std::string content;
  for (int i = 0; i < 50'000; ++i) content += "123\r\n";
  EXPECT_THAT(text(content + "-inf\r\n"), StartsWith("f.txt: line 50001: "));
}

TEST(Text, SaysWhenAFileHoldsNothing) {
  EXPECT_THAT(text(""), StartsWith("f.txt: the file is empty"));
  EXPECT_THAT(text("\n# nothing\n"), HasSubstr("holds no values"));
  EXPECT_THAT(text("volts\n"), HasSubstr("'volts' is not a number"));
  EXPECT_THAT(read_as("f.xlsx", "PK\3\4...."), HasSubstr("save the sheet as CSV"));
}

}  // namespace
}  // namespace minfilt::test
