#include <gmock/gmock.h>

#include <algorithm>

#include "tests/support/draw.h"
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
        "-1,5;\n2;\n0,25;\n", "16-bit taps\n-1.5\n2\n0.25\n", "-1.5,\n2,\n0.25\n", "－１．５\n2\n2.5D-01\n",
        "%{\n9\n%}\n-1.5\n2\n0.25\n", "# name: h\n# type: matrix\n# rows: 3\n# columns: 1\n -1.5\n 2\n 0.25\n"}) {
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
        "[[-1.5], [2], [0.25]]", "real h [0:2] = '{-1.5, 2, 0.25};",
        "[np.float64(-1.5), np.int64(2), np.float32(0.25)]", "{\"taps\": [-1.5, 2, 0.25]}",
        "#ifndef H\n#define H\nfloat h[] = {-1.5, 2, .25};\n#endif\n"}) {
    EXPECT_EQ(text(content), kValues) << content;
  }
  EXPECT_EQ(text("h = '{16'sd1, -8'sd128, 16'hFFFE, 4'b0101};"), "1 -128 -2 5");
}

TEST(Text, RefusesListsThatMeanSomethingElse) {
  EXPECT_THAT(text("[1 2; 3 4]"), HasSubstr("is a matrix"));
  EXPECT_THAT(text("h = [1 2 1] / 4;"), HasSubstr("follows the list"));
  EXPECT_THAT(text("[1, 2, ..., 8, 9]"), HasSubstr("left out"));
  EXPECT_THAT(text("int h[4] = {1, 2};"), HasSubstr("declared with 4 values"));
  EXPECT_THAT(text("{1, 010}"), HasSubstr("octal"));
  EXPECT_THAT(text("b = [1 2]\na = [1 0.5]\n"), StartsWith("f.txt: line 2: more values"));
  EXPECT_THAT(text("\n[1, 2,\n3"), StartsWith("f.txt: line 2: the list that opens here is never closed"));
  EXPECT_THAT(text("h = [1 2];\nh = h / sum(h);"), StartsWith("f.txt: line 2: more values or assignments"));
  EXPECT_THAT(text("h = fliplr([1 2]);"), HasSubstr("'fliplr' may change"));
  EXPECT_THAT(text("h = 2*np.array([1, 2])"), HasSubstr("may change"));
  EXPECT_THAT(text("int h[] = {\n#if 0\n1,\n#else\n2,\n#endif\n};"), StartsWith("f.txt: line 2: #if leaves"));
  EXPECT_THAT(text("'{8'sd200}"), HasSubstr("fits its size"));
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

TEST(Text, ReadsRandomTablesInEveryDialect) {
  Draw draw(13);
  for (int i = 0; i < 2000; ++i) {
    const char delimiter = std::string_view(",;\t ").at(draw.between(0, 3));
    const char mark = delimiter == ';' && draw.one_in(2) ? ',' : '.';
    const std::string quote = draw.one_in(4) ? "\"" : "";
    const std::string line_end = draw.one_in(2) ? "\r\n" : "\n";
    const int columns = draw.between(2, 4);
    const int chosen = draw.between(0, columns - 1);
    const int header_rows = draw.between(0, 1);
    std::string content = draw.one_in(3) ? "Saved by the recorder\n" + line_end : "";
    // Integers of three digits look like the groups of a larger number.
    const bool looks_grouped = draw.one_in(3);
    const int lowest = looks_grouped ? 100 : -9000;
    const int highest = looks_grouped ? 999 : 9000;
    const Format format{16, looks_grouped || draw.one_in(3) ? 0 : 2, true};
    std::string expected;
    for (int row = -header_rows, rows = draw.between(2, 6); row < rows; ++row) {
      for (int k = 0; k < columns; ++k) {
        std::string cell = row < 0 ? "ch" + std::to_string(k) : to_decimal(draw.between(lowest, highest), format);
        if (row >= 0 && k == chosen) expected += (row == 0 ? "" : " ") + cell;
        std::replace(cell.begin(), cell.end(), '.', mark);
        content.append(quote).append(cell).append(quote).append(k + 1 < columns ? std::string{delimiter} : line_end);
      }
      if (draw.one_in(8)) content += "# note" + line_end;
    }
    const std::string name = (header_rows > 0 && draw.one_in(2) ? "ch" : "") + std::to_string(chosen);
    ASSERT_EQ(text(content, column(name)), expected) << content;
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

TEST(Text, NamesBothReadingsOfMixedCommasAndOfAPoint) {
  const std::string mixed = "0,25, 0,5, 1\n";
  EXPECT_THAT(text(mixed), AllOf(HasSubstr("--decimal-mark point"), HasSubstr("--decimal-mark comma")));
  EXPECT_EQ(text(mixed, decimal_mark(',')), "0.25 0.5 1");
  EXPECT_EQ(text(mixed, decimal_mark('.')), "0 25 0 5 1");

  tb::ReadOptions options = column("v");
  EXPECT_THAT(text("t;v\n0;1.234\n1;999\n", options), HasSubstr("a decimal point or a thousands separator"));
  EXPECT_THAT(text("t\tv\n0,1\t12\n0,2\t-7.000\n", options), StartsWith("f.txt: line 3: "));
  EXPECT_EQ(text("t;v\n0;1.234\n1;0.999\n", options), "1.234 0.999");
  options.decimal_mark = ',';
  EXPECT_EQ(text("t;v\n0;1.234\n1;999\n", options), "1234 999");
}

TEST(Text, AsksForTheRadixOfASimulatorsDump) {
  for (const char* content :
       {"fffd\n1010\n", "0001\n0010\n", "// 0x0\n1000\n01e2\n", "@0\n10\n20\n", "10 2f 30\n", "fffd\n1\n25\n"}) {
    EXPECT_THAT(text(content), HasSubstr("give --input-radix 16, 2 or 10")) << content;
  }
  EXPECT_EQ(text("1e2\n250\n"), "100 250");
  const auto in_radix = [](int radix, const std::string& content, std::optional<std::string> column = {}) {
    tb::ReadOptions options = words_of("int8");
    options.radix = radix;
    options.column = std::move(column);
    return text(content, options);
  };
  EXPECT_EQ(in_radix(16, "fd\n10\n"), "-3 16");
  EXPECT_EQ(in_radix(2, "11111110\n00000010\n"), "-2 2");
  EXPECT_EQ(in_radix(10, "01\n10\n"), "1 10");
  EXPECT_EQ(in_radix(16, "t y\n0 ff\n5 10\n", "y"), "-1 16");
  EXPECT_EQ(in_radix(16, "a,b\n00,ff\n05,10\n", "b"), "-1 16");
  EXPECT_EQ(in_radix(16, "data\nff\n10\n"), "-1 16");
  EXPECT_THAT(in_radix(16, "a\nff\n10\n"), HasSubstr("'a' is read as a word"));
}

TEST(Text, FollowsTheRadixRowOfALogicAnalyser) {
  const std::string capture =
      "Sample in Buffer,TRIGGER,u/a[11:0],u/b[3:0],u/c[7:0],u/d[7:0]\nRadix - "
      "UNSIGNED,UNSIGNED,HEX,BINARY,SIGNED,ASCII\n"
      "0,1,fff,0010,-10,q\n1,0,010,1110,10,r\n";
  EXPECT_EQ(text(capture, column("u/a[11:0]")), "-1 16");
  EXPECT_EQ(text(capture, column("3")), "2 -2");
  EXPECT_EQ(text(capture, column("4")), "-10 10");
  EXPECT_THAT(text(capture, column("5")), StartsWith("f.txt: line 2: the column's radix is 'ASCII'"));
}

TEST(Text, NeverTakesADamagedFirstValueForATitleInSilence) {
  for (const char* content :
       {"n/a\n2\n3\n", "Err:502\n2\n3\n", "    x\n    2\n", "x\nx\n2\n", "xxxx\n2\n", "UUUU\n2\n"}) {
    EXPECT_THAT(text(content), StartsWith("f.txt: line 1: ")) << content;
  }
  EXPECT_THAT(text("0 x\n10 3\n20 4\n", column("1")), StartsWith("f.txt: line 1: '0 x' has words"));
  EXPECT_THAT(text("t,v\n0,x\n1,2\n2,3\n", column("1")), StartsWith("f.txt: line 2: '0,x' has words"));
  for (const char* content : {"about 1\n2\n3\n", "h = 1\n2\n3\n", "h: 0 1\n2 3\n", "x\n2\n3\n"}) {
    EXPECT_THAT(text(content), StartsWith("2 3 | f.txt: line 1: ")) << content;
  }
  EXPECT_THAT(text("0,1\n0.5,2\n1.5,3\n", column("1")), HasSubstr("pandas' default header"));
  EXPECT_EQ(text("0\n0.5\n"), "0 0.5");
  EXPECT_EQ(text("x\n2\n3\n", column("x")), "2 3");
  EXPECT_EQ(text("X,CH1,Start,Increment,\nSequence,Volt,-6e-03,1e-05\n0,2,\n1,3,\n", column("CH1")), "2 3");
}

TEST(Text, RefusesWhatMatlabAndOctaveDoNotWriteOut) {
  EXPECT_THAT(text("h =\n\n   1.0e-03 *\n\n  0.25  0.5\n"), StartsWith("f.txt: line 3: '1.0e-03 *' is part of"));
  EXPECT_THAT(text("  Columns 1 through 2\n 1 2\n  Column 3\n 3\n"), HasSubstr("an array's display"));
  EXPECT_THAT(text("# name: fs\n# type: scalar\n8\n# name: h\n# type: scalar\n1\n"), HasSubstr("a second variable"));
  EXPECT_THAT(text("# name: r\n# type: double_range\n1 10 1\n"), StartsWith("f.txt: line 2: "));
  EXPECT_THAT(text("# name: h\n# type: matrix\n# rows: 3\n1\n2\n"), HasSubstr("promises 3 rows"));
}

TEST(Text, NeverJoinsColumnsAsThousands) {
  for (const bool mark_is_stated : {false, true}) {
    const auto pick = [mark_is_stated](const std::string& content, const std::string& name) {
      tb::ReadOptions options = column(name);
      if (mark_is_stated) options.decimal_mark = '.';
      return text(content, options);
    };
    EXPECT_EQ(pick("n,v\n0,852\n1,335\n2,198\n", "0"), "0 1 2");
    EXPECT_EQ(pick("n,v\n0,852\n1,335\n2,198\n", "v"), "852 335 198");
    EXPECT_EQ(pick("422,491,569\n409,447,100\n", "1"), "491 447");
  }
  EXPECT_EQ(text("1,\n500\n"), "1 500");
  EXPECT_EQ(text("100,200\n", decimal_mark('.')), "100 200");
  EXPECT_EQ(text("100,200,100;\n", decimal_mark('.')), "100 200 100");
  EXPECT_EQ(text("1.234,5\n2\n", decimal_mark(',')), "1234.5 2");
}

TEST(Text, NeverCutsADecimalCommaBehindATimeStamp) {
  const std::string log = "12:00:00 0,25\n12:00:01 -0,5\n";
  tb::ReadOptions options = column("1");
  EXPECT_THAT(text(log, options), HasSubstr("can be decimal commas"));
  EXPECT_EQ(text("2024-01-02 12:00,25\n2024-01-02 12:01,5\n", options), "25 5");
  options.decimal_mark = ',';
  EXPECT_EQ(text(log, options), "0.25 -0.5");
}

TEST(Text, ReadsAListAmongOtherCode) {
  const char* const header = R"(#ifdef __cplusplus
extern "C" {
#endif
const int16_t h[] = {3, 0xFFF4};
const int h_len = 2;
#ifdef __cplusplus
}
#endif)";
  for (const char* content : {header, "std::vector<int> h{3, -12};", "constexpr std::array<int, 2> h{{3, -12}};",
                              "b = [3 -12];\na = 1;\nfreqz(b,1);", "h = (3, -12)",
                              "constant h : taps(0 to 1) := (\n3, -12);", R"({"taps": [3, -12], "fs": 48000})"}) {
    EXPECT_EQ(text(content), "3 -12") << content;
  }
  EXPECT_EQ(text("uint16_t h[] = {0xFFF4};"), "65524");
  EXPECT_THAT(text("h = [1 2];\nn = 2; h(n) = 0;"), StartsWith("f.txt: line 2: "));
  EXPECT_THAT(text("h = [1 2];\n3 4"), StartsWith("f.txt: line 2: "));
}

TEST(Text, OrdinaryHeadersGiveNoWarning) {
  EXPECT_EQ(text("Time,Channel 1,Channel 2\n0,5,6\n1,7,8\n", column("2")), "6 8");
  EXPECT_EQ(text("Channel 1\n5\n7\n", column("Channel 1")), "5 7");
  EXPECT_EQ(text("x\n0.25\n-0.5\n"), "0.25 -0.5");
  EXPECT_EQ(text("A0\n11\n12\n13\n14\n15\n16\n17\n18\n"), "11 12 13 14 15 16 17 18");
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
