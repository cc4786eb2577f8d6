#include <cstdint>

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const minfilt::test::FuzzTarget target = minfilt::test::fuzz_targets().at(MINFILT_FUZZ_TARGET);
  target({data, data + size});
  return 0;
}
