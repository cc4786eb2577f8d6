#include <gtest/gtest.h>

#include <filesystem>

#include "tests/fuzz/targets.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

// The corpus holds each fuzzer's seeds, and every input with which one has found a fault.
TEST(FuzzCorpus, EveryInputIsReadOrRefused) {
  for (const auto& [name, target] : fuzz_targets()) {
    int inputs = 0;
    for (const auto& entry : std::filesystem::directory_iterator(MINFILT_SOURCE_DIR "/tests/fuzz/corpus/" + name)) {
      EXPECT_NO_THROW(target(read_file(entry.path()))) << entry.path();
      ++inputs;
    }
    EXPECT_GT(inputs, 0) << name;
  }
}

}  // namespace
}  // namespace minfilt::test
