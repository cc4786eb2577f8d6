#include <gmock/gmock.h>

#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

/// What Bash offers at the end of a line.
std::string offered(const std::string& words) {
  return Scratch()
      .run("source \"$SOURCE/packaging/completion/minfilt.bash\"; COMP_WORDS=(minfilt " + words +
           "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _minfilt; echo -n \"${COMPREPLY[@]}\"")
      .out;
}

TEST(Completion, OffersCommandsOptionsAndValues) {
  EXPECT_EQ(offered("s"), "show sweep");
  EXPECT_EQ(offered("export ''"), "verilog svg dot device");
  EXPECT_EQ(offered("run --taps 3 --eng"), "--engine");
  EXPECT_EQ(offered("run --engine ''"), "systemc fast tlm");
  EXPECT_EQ(offered("show --device xc"), "xc7 xcup");
  EXPECT_EQ(offered("show --rounding rnd_c"), "rnd_conv");
  EXPECT_EQ(offered("sweep --vary prod"), "product-format=");
  EXPECT_EQ(offered("run --engine = t"), "tlm");
  EXPECT_EQ(offered("sweep --vary nesting ="), "full rows joint");
  EXPECT_EQ(offered("run --engine=t"), "--engine=tlm");
  EXPECT_EQ(offered("net --lab"), "--labels");
}

TEST(Completion, LeavesFilesToTheShellAndOtherCommandsOptionsOut) {
  for (const char* words : {"run ''", "run --input ''", "run --json ''", "run --lab", "nonsense --", "run --x y"})
    EXPECT_EQ(offered(words), "") << words;
}

}  // namespace
}  // namespace minfilt::test
