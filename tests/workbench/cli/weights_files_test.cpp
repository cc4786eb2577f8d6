#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

std::string warnings_of(const std::string& content) {
  const Scratch folder;
  folder.write("w.txt", content);
  const Finished shown = folder.run("minfilt show --weights w.txt");
  EXPECT_EQ(shown.status, 0) << shown.err;
  return shown.err;
}

TEST(WeightsFiles, ThatMayMeanSomethingElseGiveAWarning) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"const short iirCoeffs[] = {1, 2, 1, 9, -3};", "IIR"},
      {"const cint16 h[] = {100, 200, 500, 0};", "complex"},
      {"type rom_t is array (2 downto 0) of integer;\nconstant H : rom_t := (1, 2, 3);", "descend"},
      {"localparam [23:0] H = {8'sd1, 8'sd2, 8'sd3};", "descend"},
      {"int H [2:0] = '{1, 2, 3};", "descend"},
      {"* Measurement data measured by REW\n\n20 70 12\n21 71 13\n", "frequency response"}};
  for (const auto& [content, word] : cases) EXPECT_THAT(warnings_of(content), testing::HasSubstr(word)) << content;
  EXPECT_EQ(warnings_of("logic signed [15:0] H [0:2] = '{1, 2, 3};"), "");
}

}  // namespace
}  // namespace minfilt::test
