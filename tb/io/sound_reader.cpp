#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <vector>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/sound_length.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

constexpr size_t kChunkValues = 1 << 13;
constexpr uint64_t kMatlabHeaderBytes = 128;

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
  SoundReader(InputFile& file, const ReadOptions& options, Warnings& warnings)
      : warnings_(warnings), cursor_{file, 0, {}} {
    sound_.reset(sf_open_virtual(&callbacks_, SFM_READ, &info_, &cursor_));
    if (cursor_.failure) throw Error(*cursor_.failure);
    if (!sound_ && detail::starts_with(file.head(), "MATLAB ") && file.size() > kMatlabHeaderBytes) {
      throw Error(file.name() +
                  ": this is a MATLAB workspace, which minfilt does not read; save the array with writematrix");
    }
    if (!sound_) {
      throw Error(
          fmt::format("{}: header: it is not text, .npy or a whole audio file (libsndfile says: {}); check that "
                      "it is not truncated, or convert it",
                      file.name(), sf_strerror(nullptr)));
    }
    if (const auto evidence = sign_of_truncation(sound_.get(), info_, file)) refuse_truncated(*evidence);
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

  Doubles ahead() override {
    if (frame_ == frames_) return {};
    return {&chunk_[frame_ * channels_ + channel_], frames_ - frame_, channels_};
  }

  void skip(size_t count) override {
    frame_ += count;
    index_ += count;
  }

  std::string place() const override { return fmt::format("{}: sample {}", cursor_.file.name(), index_ - 1); }

  FileFacts facts() const override {
    FileFacts facts;
    facts.sample_rate = info_.samplerate;
    if (info_.frames != SF_COUNT_MAX) facts.length = info_.frames;
    if (const std::optional<int> bits = integer_bits(info_.format)) {
      facts.format = {*bits, *bits - 1, true};
      facts.format_holds_all = true;
    }
    return facts;
  }

 private:
  [[noreturn]] void refuse_truncated(const std::string& evidence) const {
    throw Error(fmt::format("{}: byte {}: the file is truncated: {}; copy or record it again", cursor_.file.name(),
                            cursor_.file.size().value_or(0), evidence));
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
    if (frames_ == 0) check_count();
    return frames_ > 0;
  }

  /// A compressed file shows only at its end that samples are missing. The length of an MP3 may be an estimate.
  void check_count() {
    if (info_.frames == SF_COUNT_MAX || index_ >= static_cast<uint64_t>(info_.frames)) return;
    const std::string evidence = fmt::format("its header promises {} samples, and it holds {}", info_.frames, index_);
    if ((info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC) refuse_truncated(evidence);
    warnings_.add(cursor_.file.name() + ": it may be truncated: " + evidence);
  }

  Warnings& warnings_;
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

std::unique_ptr<ValueReader> open_sound(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  return std::make_unique<SoundReader>(file, options, warnings);
}

}  // namespace minfilt::tb
