#include <fmt/core.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <vector>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/comments.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

constexpr size_t kChunkValues = 1 << 13;

/// The bits of the integers that a coding decodes to; nothing for the floating-point ones.
std::optional<int> integer_bits(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
    case SF_FORMAT_DPCM_8: return 8;
    case SF_FORMAT_PCM_16:
    case SF_FORMAT_DPCM_16:
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW:
    case SF_FORMAT_IMA_ADPCM:
    case SF_FORMAT_MS_ADPCM:
    case SF_FORMAT_ALAC_16: return 16;
    case SF_FORMAT_ALAC_20: return 20;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_ALAC_24: return 24;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32: return 32;
    default: return std::nullopt;
  }
}

/// A recorder that writes to a pipe cannot go back, and leaves a length of about 2 or 4 GiB in the header.
bool is_placeholder(int64_t length) {
  constexpr int64_t kTwoGiB = int64_t{1} << 31;
  constexpr int64_t kSlack = 1 << 13;
  constexpr int64_t kSoxAiff = 0x7F000008;
  return (length >= kTwoGiB - kSlack && length <= kTwoGiB + kSlack) ||
         (length >= 2 * kTwoGiB - kSlack && length < 2 * kTwoGiB) || length == kSoxAiff;
}

/// Lets libsndfile read an InputFile. An Error must not unwind through C, so it waits here.
struct Cursor {
  InputFile& file;
  sf_count_t offset = 0;
  std::optional<Error> failure;

  static Cursor& of(void* self) { return *static_cast<Cursor*>(self); }
  static sf_count_t size(void* self) { return static_cast<sf_count_t>(of(self).file.size().value_or(0)); }
  static sf_count_t tell(void* self) { return of(self).offset; }

  static sf_count_t seek(sf_count_t distance, int whence, void* self) {
    const sf_count_t origin = whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? tell(self) : size(self));
    sf_count_t target = 0;
    if (__builtin_add_overflow(origin, distance, &target) || target < 0) return -1;
    return of(self).offset = target;
  }

  static sf_count_t read(void* bytes, sf_count_t count, void* self) {
    Cursor& cursor = of(self);
    if (cursor.offset >= size(self)) return 0;
    try {
      const auto got = static_cast<sf_count_t>(cursor.file.read(cursor.offset, static_cast<char*>(bytes), count));
      cursor.offset += got;
      return got;
    } catch (const Error& error) {
      cursor.failure = error;
      return 0;
    }
  }
};

/// One channel of any file that libsndfile reads, as values in [-1, 1).
class SoundReader : public ValueReader {
 public:
  SoundReader(InputFile& file, const ReadOptions& options) : cursor_{file, 0, {}} {
    sound_.reset(sf_open_virtual(&callbacks_, SFM_READ, &info_, &cursor_));
    if (cursor_.failure) throw Error(*cursor_.failure);
    if (!sound_) {
      throw Error(
          fmt::format("{}: header: it is not text, .npy or a whole audio file (libsndfile says: {}); check that "
                      "it is not truncated, or convert it",
                      file.name(), sf_strerror(nullptr)));
    }
    check_promised_length();
    channels_ = static_cast<size_t>(info_.channels);
    channel_ = chosen_signal(file.name(), options, channels_, "channel");
    chunk_.resize(std::max(kChunkValues / channels_, size_t{1}) * channels_);
  }

  bool next(Number& value) override {
    if (frame_ == frames_ && !read_chunk()) return false;
    ++index_;
    const NumberStatus status = assign_double(chunk_[frame_++ * channels_ + channel_], value);
    if (status != NumberStatus::Ok) throw Error(place() + ": " + explain(status, "the value"));
    return true;
  }

  std::string place() const override { return fmt::format("{}: sample {}", cursor_.file.name(), index_ - 1); }

  FileFacts facts() const override {
    const std::optional<int> bits = integer_bits(info_.format);
    if (!bits) return {{}, false, info_.samplerate};
    return {Format{*bits, *bits - 1, true}, true, info_.samplerate};
  }

 private:
  [[noreturn]] void refuse_truncated(const std::string& evidence) const {
    throw Error(fmt::format("{}: byte {}: the file is truncated: {}; copy or record it again", cursor_.file.name(),
                            cursor_.file.size().value_or(0), evidence));
  }

  /// libsndfile shortens a truncated file without a word, except in its log: "data : 1000 (should be 500)".
  void check_promised_length() const {
    std::array<char, 1 << 14> log{};
    sf_command(sound_.get(), SFC_GET_LOG_INFO, log.data(), log.size() - 1);
    const std::string lowered = detail::lower_case(log.data());
    for (std::string_view line : detail::split(lowered, '\n')) {
      if (line.find("truncated") != std::string_view::npos ||
          line.find("end-of-stream bit") != std::string_view::npos) {
        refuse_truncated("its last block is missing");
      }
      const size_t colon = line.find(':');
      if (colon == std::string_view::npos || line.find("(should be") == std::string_view::npos) continue;
      const std::string_view chunk = detail::trim(line.substr(0, colon));
      line.remove_prefix(colon + 1);
      const auto promised = detail::to_integer<int64_t>(take_word(line, " ")).value_or(0);
      const auto held = detail::to_integer<int64_t>(take_word(line, " (shouldbe)")).value_or(0);
      const bool is_audio = chunk == "data" || chunk == "ssnd" || chunk == "data size" || chunk == "body";
      const bool is_whole_file =
          (chunk == "riff" && (info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_W64) || chunk == "riff size";
      if ((is_audio || is_whole_file) && promised > held && !is_placeholder(promised)) {
        refuse_truncated(fmt::format("its header promises {} bytes, and it holds {}", promised, held));
      }
    }
  }

  bool read_chunk() {
    frame_ = 0;
    frames_ = static_cast<size_t>(
        sf_readf_double(sound_.get(), chunk_.data(), static_cast<sf_count_t>(chunk_.size() / channels_)));
    if (cursor_.failure) throw Error(*cursor_.failure);
    if (sf_error(sound_.get()) != SF_ERR_NO_ERROR) {
      throw Error(fmt::format("{}: sample {}: the audio is damaged or truncated ({}); copy or record it again",
                              cursor_.file.name(), index_ + frames_, sf_strerror(sound_.get())));
    }
    // FLAC states its length exactly; the length of MP3 is an estimate.
    const bool length_is_exact = (info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC && info_.frames != SF_COUNT_MAX;
    if (frames_ == 0 && length_is_exact && index_ < static_cast<uint64_t>(info_.frames)) {
      refuse_truncated(fmt::format("its header promises {} samples, and it holds {}", info_.frames, index_));
    }
    return frames_ > 0;
  }

  Cursor cursor_;
  SF_VIRTUAL_IO callbacks_{Cursor::size, Cursor::seek, Cursor::read, nullptr, Cursor::tell};
  SF_INFO info_{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> sound_{nullptr, sf_close};
  size_t channels_ = 1;
  size_t channel_ = 0;
  std::vector<double> chunk_;
  size_t frames_ = 0;
  size_t frame_ = 0;
  uint64_t index_ = 0;
};

}  // namespace

std::unique_ptr<ValueReader> open_sound(InputFile& file, const ReadOptions& options, Warnings& /*warnings*/) {
  return std::make_unique<SoundReader>(file, options);
}

}  // namespace minfilt::tb
