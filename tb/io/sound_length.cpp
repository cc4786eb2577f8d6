#include "tb/io/sound_length.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "models/numeric/text.h"
#include "tb/io/comments.h"

namespace minfilt::tb {
namespace {

/// A recorder that writes to a pipe cannot go back, and leaves a length of about 2 or 4 GiB in the header.
bool is_placeholder(int64_t length) {
  constexpr int64_t kTwoGiB = int64_t{1} << 31;
  constexpr int64_t kSlack = 1 << 16;  // GStreamer leaves 0x7FFF0000.
  constexpr int64_t kSoxAiff = 0x7F000008;
  return (length >= kTwoGiB - kSlack && length <= kTwoGiB + kSlack) ||
         (length >= 2 * kTwoGiB - kSlack && length < 2 * kTwoGiB) || length == kSoxAiff;
}

/// The number behind the last `label` in `text`, or 0.
int64_t number_after(std::string_view text, std::string_view label) {
  const size_t at = text.rfind(label);
  if (at == std::string_view::npos) return 0;
  text.remove_prefix(at + label.size());
  return detail::to_integer<int64_t>(take_word(text, " :)\r\n")).value_or(0);
}

/// From lines such as "data : 1000 (should be 500)".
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

/// Of the containers whose length libsndfile takes from the file's size, whatever the header says; otherwise 0.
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

}  // namespace

std::optional<std::string> sign_of_truncation(SNDFILE* sound, const SF_INFO& info, const InputFile& file) {
  std::array<char, 1 << 14> buffer{};
  sf_command(sound, SFC_GET_LOG_INFO, buffer.data(), buffer.size() - 1);
  const std::string log = detail::lower_case(buffer.data());
  const int container = info.format & SF_FORMAT_TYPEMASK;

  // Whole phrases, since the log also holds the recording's title and comments.
  for (const char* phrase : {"file seems to be truncated", "seems to be a truncated", "lacks an end-of-stream bit"}) {
    if (log.find(phrase) != std::string::npos) return "its last block is missing";
  }
  if (container == SF_FORMAT_OGG && info.frames == SF_COUNT_MAX) return "its last page is missing";
  if (const int64_t promised = promised_frames(log, container, file.head()); promised > info.frames) {
    return fmt::format("its header promises {} samples, and it holds {}", promised, info.frames);
  }
  return short_chunk(log, container);
}

}  // namespace minfilt::tb
