#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "tb/io/number_quantizer.h"
#include "tb/stimulus/samples.h"
#include "tb/stimulus/weights.h"
#include "tests/support/draw.h"
#include "tests/support/scratch.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// Draws codes, ties, their nearest neighbours, and values far beyond the format at either end.
double awkward_value(Draw& draw, const Format& format) {
  if (draw.one_in(10)) return std::ldexp(draw.between(-9, 9), draw.between(-1074, 300));
  const double value = std::ldexp(static_cast<double>(draw.code(format)) + draw.between(-4, 4) / 4.0, -format.fraction);
  return draw.one_in(2) ? value : std::nextafter(value, draw.one_in(2) ? 1e300 : -1e300);
}

TEST_P(EveryInstructionSet, DoublesAreQuantisedAsExactNumbersAre) {
  Draw draw(1);
  for (int i = 0; i < 1000; ++i) {
    const Format format{draw.between(1, kMaxSampleBits), draw.between(-40, 60), draw.one_in(2)};
    const tb::NumberQuantizer quantize(format, draw.modes(format.is_signed));
    std::vector<double> values(draw.between(1, 40));
    for (double& value : values) value = awkward_value(draw, format);
    std::vector<int64_t> codes(values.size());
    std::vector<int32_t> low_bits(values.size());
    std::vector<double> residuals(values.size());
    size_t end = 0;  // A block stops ahead of an overflow.
    for (size_t k = 0; k < values.size(); ++k) {
      if (k == 0 || k > end) {
        end = k + quantize({&values[k], values.size() - k}, &codes[k], &residuals[k]);
        ASSERT_EQ(k + quantize(&values[k], values.size() - k, &low_bits[k]), end);
      }
      tb::Number number;
      ASSERT_EQ(tb::assign_double(values[k], number), tb::NumberStatus::Ok);
      const tb::Quantized expected = quantize(number);
      ASSERT_EQ(k == end, expected.overflowed) << values[k];
      if (expected.overflowed) continue;
      ASSERT_EQ(codes[k], expected.code) << values[k] << " in " << to_string(format);
      ASSERT_EQ(low_bits[k], static_cast<int32_t>(expected.code));
      ASSERT_NEAR(residuals[k], expected.residual, std::abs(expected.residual) * 1e-15 + 1e-280)
          << values[k] << " in " << to_string(format);
    }
  }
}

/// Some of its phases are twelfths of a turn, where the sine is a half and the code a tie.
TEST(Generators, AChirpHasTheCodesOfTheLibrarysSine) {
  constexpr int64_t kCount = 3'000'000;
  constexpr int64_t kRead = 30'000;
  for (const char* name : {"int8", "int32", "int16:trn", "int24:rnd_conv"}) {
    tb::SignalRequest request;
    request.origin = tb::Origin::Chirp;
    request.count = kCount;
    request.format = parse_format(name);
    const Format& format = request.format->format;
    const tb::NumberQuantizer quantize(format, request.format->modes_or(tb::kReadingModes));
    tb::SampleBlock block;
    tb::open_generator(request, 1, 0)->read(block, kRead);
    for (int64_t i = 0; i < kRead; ++i) {
      const double turns = static_cast<double>(i * i % (4 * kCount)) / (4 * kCount);
      tb::Number number;
      tb::assign_double(static_cast<double>(detail::highest_code(format)) * std::sin(2 * M_PI * turns), number);
      ASSERT_EQ(block.codes[i], quantize(number).code) << name << " at " << i;
    }
  }
}

/// Text takes the exact way, value by value; binary files must come to the same.
TEST(BinarySamples, EveryNumPyTypeGivesWhatItsTextGives) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Scratch folder;
  const Finished made = folder.python(R"(
from decimal import Decimal
random = np.random.default_rng(1)
for index, kind in enumerate('i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8 b1'.split()):
    bits = 8 * int(kind[1])
    values = random.normal(0, 40, (9000, 2)) if kind[0] == 'f' else random.integers(0, 2**min(bits, 63), (9000, 2))
    if kind[0] in 'iu':
        values >>= random.integers(0, bits, values.shape)
    values = (values % 2 if kind == 'b1' else values).astype('<>'[index % 3 == 0] + kind)
    np.save(kind, values if index % 2 else np.asfortranarray(values))
    open(kind + '.txt', 'w').write(''.join(f'{Decimal(value):f}\n' for value in values[:, 1].tolist())))");
  ASSERT_EQ(made.status, 0) << made.err;
  for (const std::string kind : {"i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "b1"}) {
    for (const std::string format : {"Q7.3:rnd_conv:wrap", "sc_fixed<9,12>:trn_zero", "14"}) {
      if (format == "14" && (kind[0] == 'u' || kind[0] == 'b')) continue;  // Text does not say that it is unsigned.
      const auto results_of = [&](const std::string& input) {
        const Finished run = folder.run(
            fmt::format("minfilt run --engine fast --taps 3 --json --input-format '{}' --input {}", format, input));
        EXPECT_EQ(run.status, 0) << run.err;
        return run.json("/samples") + run.json("/error") + run.json("/design/formats/input/name");
      };
      EXPECT_EQ(results_of(kind + ".npy --column 1"), results_of(kind + ".txt")) << kind << " in " << format;
    }
  }
}

TEST(BinarySamples, MessagesNameTheVeryValue) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Scratch folder;
  folder.python(R"(
for name, value in ('nan', np.nan), ('large', 1e200), ('clip', 300), ('half', 0.5):
    values = np.ones(20000)
    values[12345] = value
    np.save(name, values))");
  const std::string run = "minfilt run --taps 3 --engine fast --input ";
  EXPECT_THAT(folder.run(run + "nan.npy").refusal(), HasSubstr("index 12345: the value is not a finite"));
  EXPECT_THAT(folder.run(run + "nan.npy --input-format int8").refusal(), HasSubstr("index 12345"));
  EXPECT_THAT(folder.run(run + "large.npy").refusal(), HasSubstr("index 12345"));
  EXPECT_THAT(folder.run(run + "clip.npy --input-format int8").err, HasSubstr("1 of 20000 samples are clipped"));
  EXPECT_THAT(folder.run(run + "clip.npy --input-format int8").err, HasSubstr("index 12345"));
  EXPECT_THAT(folder.run(run + "clip.npy --input-format int8 --raw-input").refusal(), HasSubstr("index 12345: 300"));
  EXPECT_THAT(folder.run(run + "half.npy --input-format int8 --raw-input").refusal(), HasSubstr("index 12345: 0.5"));
  EXPECT_EQ(folder.run(run + "half.npy --input-format exact --json").json("/design/formats/input/fraction"), "1");
}

TEST(BinarySamples, WeightsAndSamplesMayBeArraysInMemory) {
  if (!has_numpy()) GTEST_SKIP() << "NumPy is not installed";
  const Scratch folder;
  folder.python(R"(
np.save('image', np.arange(9000, dtype='i2').reshape(90, 100))
np.save('kernel', [[1, 2], [3, 4]]); np.save('kernels', np.arange(8).reshape(2, 2, 2)))");
  tb::Workspace workspace;
  const auto hand_over = [&](tb::SignalRequest& request, const std::string& name, const std::string& saved) {
    request.origin = tb::Origin::File;
    request.text = name;
    workspace.kept_files[name] = std::make_shared<tb::InputFile>(name, folder.read(saved));
  };
  tb::Job job;
  hand_over(job.input, "the input array", "image.npy");
  hand_over(job.weights, "the weights array", "kernel.npy");
  // Two columns are a kernel only because the input looks like an image.
  EXPECT_EQ(tb::load_weights(job, workspace).rows, 2);

  hand_over(job.weights, "the weights array", "kernels.npy");
  job.taps = job.vertical.taps = 2;
  job.weights.reading.column = "1";
  EXPECT_THAT(tb::load_weights(job, workspace).codes, testing::ElementsAre(1, 3, 5, 7));

  job.input.reading.as_matrix = true;
  tb::SampleBlock block;
  tb::open_sample_file(job.input, false, workspace)->read(block, 10000);
  ASSERT_EQ(block.codes.size(), 9000U);
  EXPECT_EQ(block.codes.back(), 8999);
}

}  // namespace
}  // namespace minfilt::test
