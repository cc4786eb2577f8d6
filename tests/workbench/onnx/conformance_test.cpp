#include <gmock/gmock.h>

#include <cmath>
#include <cstring>
#include <filesystem>

#include "models/numeric/text.h"
#include "tests/workbench/onnx/onnx_models.h"
#include "workbench/onnx/elementary.h"

namespace minfilt::test {
namespace {

/// Returns what a vector's refusal must say, if the vector cannot run although its operators can.
std::string excuse_for(const std::string& name) {
  const auto has = [&name](const char* part) { return name.find(part) != std::string::npos; };
  if (has("training")) return "training mode";
  for (const char* type : {"STRING", "equal_string", "BFLOAT16", "FLOAT8", "e4m3", "e5m2", "INT4", "int4"}) {
    if (has(type)) return "is not supported";
  }
  if (has("blocked")) return "scales by block are not supported";
  if (name == "test_identity_sequence" || name == "test_identity_opt") return "/input_0.pb: ";  // Neither is a tensor.
  return "";
}

/// ONNX 1.17 has wrong outputs in five vectors: four wrap where they must saturate, and one counts a window's overhang
/// as padding. ONNX 1.22 has the values that are found here. Two more vectors align corners to a size that is no whole
/// number, where ONNX Runtime and PyTorch take the output's own.
bool is_an_error_of_onnx(const std::string& name, const std::string& difference) {
  const auto is = [&](const char* start, const char* found) {
    return detail::starts_with(name, start) && difference.find(found) != std::string::npos;
  };
  return is("test_resize_downsample_scales_linear_align_corners", "is 4, not 3.14") ||
         is("test_resize_downsample_scales_cubic_align_corners", "is 2.5, not 2.39") ||
         is("test_qlinearmatmul_2D_int8", "is -128, not 20") || is("test_qlinearmatmul_3D_int8", "is -128, not 11") ||
         is("test_averagepool_3d_dilations_large_count_include_pad_is_1_ceil_mode_is_True", "8 of run 0 is 0.105827");
}

TEST(OnnxVectors, AllWithSupportedOperatorsPass) {
  const std::string root = "/usr/share/libonnx-testdata/data/";
  if (!std::filesystem::exists(root)) GTEST_SKIP() << "libonnx-testdata is not installed";
  int passed = 0;
  int convolutions = 0;
  for (const char* group : {"node", "pytorch-converted", "pytorch-operator", "simple"}) {
    for (const auto& entry : std::filesystem::directory_iterator(root + group)) {
      const std::string name = entry.path().filename();
      const std::string difference = difference_in_folder(entry.path(), 1e-5);
      if (difference.find(": unsupported operators: ") != std::string::npos) continue;
      if (is_an_error_of_onnx(name, difference)) continue;
      if (!excuse_for(name).empty()) {
        EXPECT_THAT(difference, testing::HasSubstr(excuse_for(name))) << name;
        continue;
      }
      EXPECT_EQ(difference, "") << name;
      ++passed;
      convolutions += name.find("conv") != std::string::npos || name.find("Conv") != std::string::npos ? 1 : 0;
    }
  }
  EXPECT_GE(passed, 554);
  EXPECT_GE(convolutions, 29);
}

TEST(OnnxVectors, TheModelZoosPairForMnistPasses) {
  const std::string stem = MINFILT_SOURCE_DIR "/../shared/data/onnx/mnist-8";
  if (!std::filesystem::exists(stem + ".onnx")) GTEST_SKIP() << "../shared is not there";
  tb::InputFile file(stem + ".onnx");
  EXPECT_EQ(difference_from(workbench::Model(file), {read_tensor(stem + "-input.pb")}, read_tensor(stem + "-output.pb"),
                            1e-4),
            "");
}

TEST(ElementaryFunctions, AgreeWithTheCLibrary) {
  namespace own = workbench::graph::elementary;
  const auto expect_close = [](double found, double right, const char* name, double x) {
    const bool is_same = found == right || (std::isnan(found) && std::isnan(right));
    EXPECT_TRUE(is_same || (std::isfinite(right) && std::abs(found - right) <= 1e-15 * std::abs(right)))
        << name << " at " << x << " is " << found << ", not " << right;
  };
  std::vector<double> magnitudes{0, 1, 2, 1e-100, 1e100, HUGE_VAL, NAN};
  for (int step = -200; step < 66; ++step) magnitudes.push_back(std::pow(1.1, step));
  for (const double magnitude : magnitudes) {
    for (const double x : {magnitude, -magnitude}) {
      expect_close(own::exp(x), std::exp(x), "exp", x);
      expect_close(own::expm1(x), std::expm1(x), "expm1", x);
      expect_close(own::log(x), std::log(x), "log", x);
      expect_close(own::log1p(x), std::log1p(x), "log1p", x);
      expect_close(own::tanh(x), std::tanh(x), "tanh", x);
      expect_close(own::erf(x), std::erf(x), "erf", x);
      expect_close(own::pow(1.5, x), std::pow(1.5, x), "a power of 1.5", x);
      expect_close(own::pow(x, -3), std::pow(x, -3), "the power -3", x);
      expect_close(own::pow(x, 2), std::pow(x, 2), "the square", x);
      expect_close(own::pow(x, 0.5), std::pow(x, 0.5), "the root", x);
      expect_close(own::pow(magnitude, 0.75), std::pow(magnitude, 0.75), "the power 0.75", x);
    }
  }
}

// Pow drops the fraction for an integer type, so a result that is short by one bit would be short by 1.
TEST(ElementaryFunctions, GiveWholePowersExactly) {
  for (int base = -300; base <= 300; ++base) {
    double power = 1;
    for (int exponent = 0; exponent < 53 && std::abs(power) < 0x1p53; ++exponent) {
      EXPECT_EQ(workbench::graph::elementary::pow(base, exponent), power) << base << " to the power " << exponent;
      power *= base;
    }
  }
}

// Erf is left out, because SLEEF's releases differ in its last bit.
TEST(ElementaryFunctions, GiveTheSameBitsOnEveryProcessor) {
  namespace own = workbench::graph::elementary;
  uint64_t hash = 0;
  for (int step = 1; step <= 10000; ++step) {
    const double x = step / 1000.0;
    for (const double y : {own::exp(-x), own::expm1(-x), own::log(x), own::log1p(x), own::tanh(x), own::pow(x, 0.75)}) {
      uint64_t bits = 0;
      std::memcpy(&bits, &y, sizeof bits);
      hash = hash * 31 + bits;
    }
  }
  EXPECT_EQ(hash, 0x110e2f3c7df70952U);
}

}  // namespace
}  // namespace minfilt::test
