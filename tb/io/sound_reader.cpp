#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <array>
#include <map>

#include "models/numeric/text.h"
#include "tb/io/comments.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {
namespace {

constexpr size_t kChunkValues = 1 << 13;
constexpr uint64_t kMatlabHeaderBytes = 128;

/// Returns the width of the integers that a coding decodes to, or nothing for floating point.
std::optional<int> integer_bits(int format) {
  static const std::map<int, int> bits{{SF_FORMAT_PCM_S8, 8},   {SF_FORMAT_PCM_U8, 8},     {SF_FORMAT_DPCM_8, 8},
                                       {SF_FORMAT_PCM_16, 16},  {SF_FORMAT_DPCM_16, 16},   {SF_FORMAT_ULAW, 16},
                                       {SF_FORMAT_ALAW, 16},    {SF_FORMAT_IMA_ADPCM, 16}, {SF_FORMAT_MS_ADPCM, 16},
                                       {SF_FORMAT_ALAC_16, 16}, {SF_FORMAT_ALAC_20, 20},   {SF_FORMAT_PCM_24, 24},
                                       {SF_FORMAT_ALAC_24, 24}, {SF_FORMAT_PCM_32, 32},    {SF_FORMAT_ALAC_32, 32}};
  const auto found = bits.find(format & SF_FORMAT_SUBMASK);
  return found == bits.end() ? std::nullopt : std::optional(found->second);
}

/// A recorder that writes to a pipe cannot go back, and leaves a length of about 2 or 4 GiB in the header.
bool is_placeholder(int64_t length) {
  constexpr int64_t kTwoGiB = int64_t{1} << 31;
  constexpr int64_t kSlack = 1 << 16;  // GStreamer leaves 0x7FFF0000.
  constexpr int64_t kSoxAiff = 0x7F000008;
  return (length >= kTwoGiB - kSlack && length <= kTwoGiB + kSlack) ||
         (length >= 2 * kTwoGiB - kSlack && length < 2 * kTwoGiB) || length == kSoxAiff;
}

/// Returns the number behind the last `label` in `text`, or 0.
int64_t number_after(std::string_view text, std::string_view label) {
  const size_t at = text.rfind(label);
  if (at == std::string_view::npos) return 0;
  text.remove_prefix(at + label.size());
  return detail::to_integer<int64_t>(take_word(text, " :)\r\n")).value_or(0);
}

/// libsndfile logs a short chunk as "data : 1000 (should be 500)".
std::optional<std::string> short_chunk(std::string_view log, int container) {
  for (const std::string_view line : detail::split(log, '\n')) {
    if (line.find("should be") == std::string_view::npos) continue;
    const std::string_view chunk = detail::trim(line.substr(0, line.find(':')));
    const int64_t promised = number_after(line, ":");
    const int64_t held = number_after(line, "should be");
    const bool is_audio = chunk == "data" || chunk == "ssnd" || chunk == "data size" || chunk == "body";
    const bool is_whole_file = (chunk == "riff" && container == SF_FORMAT_W64) || chunk == "riff size";
    if ((is_audio || is_whole_file) && promised > held && !is_placeholder(promised)) {
      return fmt::format("its header promises {} bytes, and it holds {}", promised, held);
    }
  }
  return std::nullopt;
}

/// For some containers libsndfile ignores the length in the header. This returns that length, and 0 for the others.
int64_t promised_frames(std::string_view log, int container, std::string_view head) {
  switch (container) {
    case SF_FORMAT_AVR:
    case SF_FORMAT_MPC2K: return number_after(log, " frames ");
    case SF_FORMAT_MAT5: return number_after(log, " cols ");
    case SF_FORMAT_WVE: return number_after(log, "data length");
    case SF_FORMAT_NIST: return number_after(head.substr(0, head.find("end_head")), "sample_count -i");
    case SF_FORMAT_CAF: {
      constexpr int64_t kEditCountBytes = 4;
      const int64_t packet_bytes = number_after(log, "bytes / packet");
      const int64_t data_bytes = std::max(number_after(log, "\ndata :"), kEditCountBytes) - kEditCountBytes;
      return packet_bytes > 0 ? data_bytes / packet_bytes : 0;
    }
    default: return 0;
  }
}

/// Checks that an Ogg file's last page is whole and ends a stream, since libsndfile 1.2.2 takes any page for the last.
bool has_last_ogg_page(InputFile& file) {
  constexpr size_t kHeaderBytes = 27;
  std::string page(std::min(*file.size(), uint64_t{1} << 17), 0);  // A page has less than 64 KiB.
  file.read(*file.size() - page.size(), page.data(), page.size());
  page.erase(0, page.rfind(std::string_view("OggS\0", 5)));
  if (page.size() < kHeaderBytes || (page[5] & 4) == 0) return false;
  size_t bytes = kHeaderBytes + static_cast<uint8_t>(page[kHeaderBytes - 1]);
  for (const char length : page.substr(kHeaderBytes, bytes - kHeaderBytes)) bytes += static_cast<uint8_t>(length);
  return bytes <= page.size();
}

/// libsndfile shortens a truncated file, and says so only in its log.
std::optional<std::string> sign_of_truncation(SNDFILE* sound, const SF_INFO& info, InputFile& file) {
  std::array<char, 1 << 14> buffer{};
  sf_command(sound, SFC_GET_LOG_INFO, buffer.data(), buffer.size() - 1);
  const std::string log = detail::lower_case(buffer.data());
  const int container = info.format & SF_FORMAT_TYPEMASK;

  // Only whole phrases count, since the log also holds the recording's title and comments.
  for (const char* phrase : {"file seems to be truncated", "seems to be a truncated", "lacks an end-of-stream bit"}) {
    if (log.find(phrase) != std::string::npos) return "its last block is missing";
  }
  if (container == SF_FORMAT_OGG && !has_last_ogg_page(file)) return "its last page is missing";
  if (const int64_t promised = promised_frames(log, container, file.head()); promised > info.frames) {
    return fmt::format("its header promises {} samples, and it holds {}", promised, info.frames);
  }
  return short_chunk(log, container);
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

/// Reads one channel of any file that libsndfile reads, as values in [-1, 1).
class SoundReader : public BlockReader {
 public:
  SoundReader(InputFile& file, const ReadOptions& options, Warnings& warnings)
      : warnings_(warnings), cursor_{file, 0, {}} {
    sound_.reset(sf_open_virtual(&callbacks_, SFM_READ, &info_, &cursor_));
    if (cursor_.failure) throw Error(*cursor_.failure);
    if (!sound_ && detail::starts_with(file.head(), "MATLAB ") && file.size() > kMatlabHeaderBytes) {
      throw Error(file.name() +
                  ": this is a MATLAB workspace, which minfilt does not read; save the array with writematrix");
    }
    if (!sound_ && kind_by_content(file) != FileKind::Audio) {
      refuse_unknown_bytes(file, options,
                           fmt::format(" (it may be truncated; libsndfile says: {})", sf_strerror(nullptr)));
    }
    if (!sound_) {
      throw Error(
          fmt::format("{}: header: this is no whole audio file (libsndfile says: {}); check that it is not "
                      "truncated, or convert it",
                      file.name(), sf_strerror(nullptr)));
    }
    if (const auto evidence = sign_of_truncation(sound_.get(), info_, file)) refuse_truncated(*evidence);
    channels_ = static_cast<size_t>(info_.channels);
    channel_ = chosen_signal(file.name(), options, channels_, "channel");
    chunk_.resize(std::max(kChunkValues / channels_, size_t{1}) * channels_);
  }

  std::string place() const override { return fmt::format("{}: sample {}", cursor_.file.name(), given() - 1); }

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

  Doubles read_block() override {
    const auto frames = static_cast<size_t>(
        sf_readf_double(sound_.get(), chunk_.data(), static_cast<sf_count_t>(chunk_.size() / channels_)));
    if (cursor_.failure) throw Error(*cursor_.failure);
    if (sf_error(sound_.get()) != SF_ERR_NO_ERROR) {
      throw Error(fmt::format("{}: sample {}: the audio is damaged or truncated ({}); copy or record it again",
                              cursor_.file.name(), given() + frames, sf_strerror(sound_.get())));
    }
    if (frames == 0) check_count();
    return {&chunk_[channel_], frames, channels_};
  }

  /// A compressed file shows only at its end that samples are missing. The length of an MP3 may be an estimate.
  void check_count() {
    if (info_.frames == SF_COUNT_MAX || given() >= static_cast<uint64_t>(info_.frames)) return;
    const std::string evidence = fmt::format("its header promises {} samples, and it holds {}", info_.frames, given());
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
};

/// libsndfile takes any file for MPEG or MPC 2000 audio by its first two bytes, which raw samples often have.
bool would_be_mistaken_for_audio(const InputFile& file) {
  const std::string_view head = file.head();
  if (head.size() > 1 && head[0] == '\xFF' && (head[1] & 0xE0) == 0xE0)
    return kind_by_content(file) != FileKind::Audio && !detail::starts_with(extension_of(file.name()), ".mp");
  if (!detail::starts_with(head, "\1\4")) return false;
  const std::string_view sample_name = head.substr(2, 16);
  return !std::all_of(sample_name.begin(), sample_name.end(),
                      [](char letter) { return letter >= ' ' && letter <= '~'; });
}

}  // namespace

std::unique_ptr<ValueReader> open_sound(InputFile& file, const ReadOptions& options, Warnings& warnings) {
  if (would_be_mistaken_for_audio(file))
    refuse_unknown_bytes(file, options, file.head()[0] == '\xFF' ? " (MPEG audio with no tag must be named .mp3)" : "");
  if (!file.size() && kind_of(file) == FileKind::Unknown) refuse_unknown_bytes(file, options, " that a pipe can carry");
  file.copy_whole();
  return std::make_unique<SoundReader>(file, options, warnings);
}

}  // namespace minfilt::tb
