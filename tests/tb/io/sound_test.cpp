#include <gmock/gmock.h>
#include <sndfile.h>

#include <cmath>

#include "tests/support/reading.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

/// Makes the bytes of an audio file. Integer codings get each value's exact code.
std::string recording(int format, int channels, const std::vector<double>& values) {
  const Scratch folder;
  SF_INFO info{0, 8000, channels, format, 0, 0};
  SNDFILE* file = sf_open(folder.path("f").c_str(), SFM_WRITE, &info);
  const int coding = format & SF_FORMAT_SUBMASK;
  if (coding == SF_FORMAT_FLOAT || coding == SF_FORMAT_DOUBLE || coding == SF_FORMAT_VORBIS) {
    sf_write_double(file, values.data(), static_cast<sf_count_t>(values.size()));
  } else {
    std::vector<int> codes(values.size());
    for (size_t i = 0; i < values.size(); ++i) codes[i] = static_cast<int>(std::ldexp(values[i], 31));
    sf_write_int(file, codes.data(), static_cast<sf_count_t>(codes.size()));
  }
  sf_close(file);
  return folder.read("f");
}

TEST(Sound, ReadsEveryLosslessCodingAsValuesBelowOne) {
  for (const int format :
       {SF_FORMAT_WAV | SF_FORMAT_PCM_U8, SF_FORMAT_WAV | SF_FORMAT_PCM_16, SF_FORMAT_WAVEX | SF_FORMAT_PCM_24,
        SF_FORMAT_WAV | SF_FORMAT_PCM_32, SF_FORMAT_WAV | SF_FORMAT_FLOAT, SF_FORMAT_RF64 | SF_FORMAT_DOUBLE,
        SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_FLAC | SF_FORMAT_PCM_24, SF_FORMAT_AU | SF_FORMAT_PCM_16,
        SF_FORMAT_W64 | SF_FORMAT_PCM_16, SF_FORMAT_CAF | SF_FORMAT_PCM_16, SF_FORMAT_NIST | SF_FORMAT_PCM_16}) {
    EXPECT_EQ(read_as("f", recording(format, 1, {-1, 0.5, 0.0078125, 0})), "-1 0.5 0.0078125 0") << std::hex << format;
  }
}

TEST(Sound, NeedsAChannelWhereThereAreSeveral) {
  const std::string stereo = recording(SF_FORMAT_WAV | SF_FORMAT_PCM_16, 2, {0.5, -0.5, 0.25, -0.25});
  EXPECT_EQ(read_as("f.wav", stereo, column("1")), "-0.5 -0.25");
  EXPECT_THAT(read_as("f.wav", stereo), HasSubstr("it has 2 channels; choose one with --channel 0 to 1"));
  EXPECT_THAT(read_as("f.wav", stereo, column("2")), HasSubstr("no channel '2'"));
}

TEST(Sound, RefusesATruncatedFile) {
  std::vector<double> values(40'000);
  for (size_t i = 0; i < values.size(); ++i) values[i] = std::sin(static_cast<double>(i * i)) / 2;
  for (const int container : {SF_FORMAT_WAV, SF_FORMAT_WAVEX, SF_FORMAT_RF64, SF_FORMAT_W64, SF_FORMAT_AIFF,
                              SF_FORMAT_AU, SF_FORMAT_CAF, SF_FORMAT_FLAC, SF_FORMAT_OGG, SF_FORMAT_NIST, SF_FORMAT_AVR,
                              SF_FORMAT_MAT4, SF_FORMAT_MAT5, SF_FORMAT_MPC2K, SF_FORMAT_VOC, SF_FORMAT_SVX}) {
    const int coding = container == SF_FORMAT_OGG ? SF_FORMAT_VORBIS : SF_FORMAT_PCM_16;
    const std::string whole = recording(container | coding, 1, values);
    EXPECT_THAT(read_as("f.wav", whole), testing::Not(HasSubstr("f.wav"))) << std::hex << container;
    for (const size_t length : {whole.size() - (container == SF_FORMAT_VOC ? 20 : 2), whole.size() / 2, size_t{20}}) {
      EXPECT_THAT(read_as("f.wav", whole.substr(0, length)).substr(0, 300), HasSubstr("truncated"))
          << std::hex << container << " cut at " << std::dec << length;
    }
  }
}

TEST(Sound, ReadsAPipeAgainForEachPointOfASweep) {
  const Scratch folder;
  folder.write("in.wav", recording(SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1, std::vector<double>(50'000, 1.0 / 32768)));
  const Finished sweep = folder.run("cat in.wav | minfilt sweep --input - --vary weights=1,2 --json");
  EXPECT_EQ(sweep.json("/points/1/samples/checksum"), "\"100000\"");
}

TEST(Sound, TakesAnOddNumberOfGsmBlocksForWhole) {
  const std::string gsm = recording(SF_FORMAT_WAV | SF_FORMAT_GSM610, 1, std::vector<double>(320, 0.25));
  EXPECT_THAT(read_as("f.wav", gsm), testing::Not(HasSubstr("truncated")));
}

TEST(Sound, RefusesNaN) {
  EXPECT_THAT(read_as("f.wav", recording(SF_FORMAT_WAV | SF_FORMAT_FLOAT, 1, {0.5, NAN})),
              HasSubstr("f.wav: sample 1: the value is not a finite number"));
}

TEST(Sound, WritesExactValuesAtTheInputsRate) {
  const Scratch folder;
  folder.write("in.wav", recording(SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1, {0.5, -0.25, -1.0 / 32768}));
  const std::vector<std::pair<std::string, int>> codings{{"Q1.15", SF_FORMAT_PCM_16},
                                                         {"Q1.20", SF_FORMAT_PCM_24},
                                                         {"Q4.15", SF_FORMAT_FLOAT},
                                                         {"Q4.40", SF_FORMAT_DOUBLE}};
  for (const auto& [format, coding] : codings) {
    ASSERT_EQ(folder.run("minfilt run --weights 1 --input in.wav --output o.wav --output-format " + format).status, 0);
    EXPECT_EQ(read_as("o.wav", folder.read("o.wav")), "0.5 -0.25 -3.0517578125e-05") << format;
    SF_INFO info{};
    sf_close(sf_open(folder.path("o.wav").c_str(), SFM_READ, &info));
    EXPECT_EQ(info.samplerate, 8000);
    EXPECT_EQ(info.format, SF_FORMAT_WAV | coding) << format;
  }
}

}  // namespace
}  // namespace minfilt::test
