#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <cmath>

#include "tb/io/value_writer.h"

namespace minfilt::tb {
namespace {

constexpr int kDefaultSampleRate = 48000;
constexpr uint64_t kMostWavBytes = (uint64_t{1} << 32) - 4096;

/// Writes integer PCM if the format lies within [-1, 1) and 32 bits, and otherwise floats, so that nothing clips.
class WavWriter : public ValueWriter {
 public:
  WavWriter(OutputFile& file, const WriteOptions& options, Warnings& warnings)
      : file_(file), warnings_(warnings), format_(options.format) {
    SF_INFO info{};
    info.samplerate = options.sample_rate.value_or(kDefaultSampleRate);
    info.channels = 1;
    info.format = SF_FORMAT_WAV | choose_coding(options.raw);
    check_room(options.count.value_or(0));
    sound_.reset(sf_open_fd(file.descriptor(), SFM_WRITE, &info, SF_FALSE));
    if (!sound_) fail();
    // The PEAK chunk holds the time, so that equal runs would give different files.
    sf_command(sound_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  }

  void write(const std::vector<Int128>& codes) override {
    const auto count = static_cast<sf_count_t>(codes.size());
    check_room(written_ + codes.size());
    if ((is_pcm_ ? write_pcm(codes) : write_floats(codes)) != count) fail();
    written_ += codes.size();
  }

  void finish() override {
    if (sf_close(sound_.release()) != 0) fail();
    if (beyond_full_scale_ == 0) return;
    warnings_.add(
        fmt::format("{}: {} values lie outside [-1, 1]; the file holds them, but players will clip them. "
                    "--raw-output writes the codes as PCM",
                    file_.name(), beyond_full_scale_));
  }

 private:
  void check_room(uint64_t values) const {
    if (const uint64_t most = kMostWavBytes / (bits_ / 8); values > most)
      throw Error(
          fmt::format("{}: a WAV file ends at 4 GiB, which is {} of these outputs; write .npy", file_.name(), most));
  }

  [[noreturn]] void fail() const {
    if (sf_error(sound_.get()) == SF_ERR_SYSTEM) fail_with_errno(file_.name(), "write");
    throw Error(file_.name() + ": cannot write: " + sf_strerror(sound_.get()));
  }

  int choose_coding(bool raw) {
    const int needed = raw ? format_.signed_width() : format_.fraction + 1;
    is_pcm_ = needed >= format_.signed_width() && needed <= 32;
    if (raw && !is_pcm_) {
      throw Error(
          fmt::format("{}: WAV holds codes of up to 32 bits, and the output format is {}; narrow "
                      "--output-format, or write .npy",
                      file_.name(), to_string(format_)));
    }
    if (!is_pcm_) {
      constexpr int kSafeFloatExponent = 100;
      bits_ = format_.width <= 24 && std::abs(format_.fraction) <= kSafeFloatExponent ? 32 : 64;
      return bits_ == 32 ? SF_FORMAT_FLOAT : SF_FORMAT_DOUBLE;
    }
    bits_ = std::max((needed + 7) / 8 * 8, 16);
    pcm_scale_ = int64_t{1} << (32 - (raw ? bits_ : needed));  // libsndfile takes the top bits of an int.
    return bits_ == 16 ? SF_FORMAT_PCM_16 : (bits_ == 24 ? SF_FORMAT_PCM_24 : SF_FORMAT_PCM_32);
  }

  sf_count_t write_pcm(const std::vector<Int128>& codes) {
    std::vector<int> samples;
    samples.reserve(codes.size());
    for (const Int128 code : codes) samples.push_back(static_cast<int>(code * pcm_scale_));
    return sf_write_int(sound_.get(), samples.data(), static_cast<sf_count_t>(samples.size()));
  }

  sf_count_t write_floats(const std::vector<Int128>& codes) {
    std::vector<double> samples;
    samples.reserve(codes.size());
    for (const Int128 code : codes) {
      samples.push_back(exact_double(code, format_, file_, written_ + samples.size()));
      if (std::abs(samples.back()) > 1) ++beyond_full_scale_;
    }
    return sf_write_double(sound_.get(), samples.data(), static_cast<sf_count_t>(samples.size()));
  }

  OutputFile& file_;
  Warnings& warnings_;
  Format format_;
  bool is_pcm_ = false;
  int bits_ = 0;
  int64_t pcm_scale_ = 1;
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> sound_{nullptr, sf_close};
  uint64_t written_ = 0;
  uint64_t beyond_full_scale_ = 0;
};

}  // namespace

std::unique_ptr<ValueWriter> open_wav_writer(OutputFile& file, const WriteOptions& options, Warnings& warnings) {
  return std::make_unique<WavWriter>(file, options, warnings);
}

}  // namespace minfilt::tb
