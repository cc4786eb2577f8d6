#pragma once

#include <gmock/gmock.h>

#include <cstdio>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "tb/io/warnings.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace minfilt::test {

/// A folder in which NumPy, gzip and Pillow write the files that are read.
class TensorFiles : public testing::Test {
 protected:
  void SetUp() override {
    if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  }

  bool has_module(const std::string& name) const { return folder.python("import " + name).status == 0; }

  /// The code may use idx(array), put(name, bytes) and ramp(sizes...).
  void python(const std::string& code) const {
    const Finished finished = folder.python(R"(
import gzip, struct
def idx(a):
    code = {'u1': 8, 'i1': 9, 'i2': 11, 'i4': 12, 'f4': 13, 'f8': 14}[a.dtype.str[1:]]
    return struct.pack(f'>HBB{a.ndim}I', 0, code, a.ndim, *a.shape) + a.astype(a.dtype.newbyteorder('>')).tobytes()
def put(name, content):
    with open(name, 'wb') as file: file.write(content)
def ramp(*shape): return np.arange(np.prod(shape, dtype=int), dtype='i4').reshape(shape)
)" + code);
    ASSERT_EQ(finished.status, 0) << finished.err;
  }

  /// Returns the path of a pipe that carries a file.
  std::string piped(const std::string& name) {
    // NOLINTNEXTLINE(bugprone-command-processor)
    pipes_.emplace_back(::popen(("cat '" + folder.path(name) + "'").c_str(), "re"), ::pclose);
    return "/dev/fd/" + std::to_string(::fileno(pipes_.back().get()));
  }

  static std::vector<double> ramp(size_t count, double first = 0) {
    std::vector<double> values(count);
    std::iota(values.begin(), values.end(), first);
    return values;
  }

  Scratch folder;
  tb::Warnings warnings;

 private:
  std::vector<std::unique_ptr<FILE, int (*)(FILE*)>> pipes_;
};

}  // namespace minfilt::test
