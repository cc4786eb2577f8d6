#include "tb/io/line_reader.h"

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

constexpr size_t kChunkBytes = 1 << 16;

}  // namespace

std::string place_in(const std::string& name, uint64_t line) {
  return name + ": line " + std::to_string(line);
}

LineReader::LineReader(InputFile& file, bool verbatim) : file_(file), verbatim_(verbatim) {
  const std::optional<Encoding> encoding = detect_encoding(file.head());
  if (!encoding) throw Error(file.name() + ": this is not a text file; save it as UTF-8 or UTF-16 text");
  encoding_ = *encoding;
  offset_ = encoding_.mark_bytes;
}

void LinePlace::fail(const std::string& cause) const {
  throw Error(place() + ": " + cause);
}

bool LineReader::next(std::string_view& line) {
  size_t length = 0;
  bool unusual = false;
  bool ended = false;
  while (!ended) {
    for (; start_ + length < buffer_.size(); ++length) {
      const auto byte = static_cast<signed char>(buffer_[start_ + length]);
      if (byte >= ' ') continue;
      ended = byte == '\n' || byte == '\r';
      if (ended) break;
      unusual = unusual || byte != '\t';
    }
    if (length > kMaxLineBytes) {
      ++line_number_;
      fail("the line is longer than " + std::to_string(kMaxLineBytes >> 20) + " MiB; write one value a line");
    }
    if (!ended && !read_more()) break;
  }
  if (!ended && length == 0) return false;

  size_t taken = ended ? length + 1 : length;
  if (ended && buffer_[start_ + length] == '\r') {
    if (start_ + taken == buffer_.size()) read_more();
    if (start_ + taken < buffer_.size() && buffer_[start_ + taken] == '\n') ++taken;
  }
  line = std::string_view(buffer_).substr(start_, length);
  start_ += taken;
  ++line_number_;
  if (unusual) line = tidied(line);
  return true;
}

bool LineReader::read_more() {
  buffer_.erase(0, start_);
  start_ = 0;
  const size_t held = buffer_.size();
  if (encoding_.unit_bytes == 1) {
    buffer_.resize(held + kChunkBytes);
    buffer_.resize(held + file_.read(offset_, buffer_.data() + held, kChunkBytes));
    offset_ += buffer_.size() - held;
    return buffer_.size() > held;
  }
  const size_t kept = undecoded_.size();
  undecoded_.resize(kept + kChunkBytes);
  undecoded_.resize(kept + file_.read(offset_, undecoded_.data() + kept, kChunkBytes));
  offset_ += undecoded_.size() - kept;
  undecoded_.erase(0, append_as_utf8(undecoded_, encoding_, buffer_));
  if (buffer_.size() == held && !undecoded_.empty()) {
    throw Error(place_in(name(), line_number_ + 1) + ": the file ends in the middle of a character; save it again");
  }
  return buffer_.size() > held;
}

std::string_view LineReader::tidied(std::string_view line) {
  if (detail::contains(line, '\0'))
    fail("it holds a NUL byte, so the file is damaged or mixes encodings; save it again");
  // DOS ends a file with Ctrl-Z, and printers' files start a page with a form feed.
  if (detail::ends_with(line, "\x1A")) line.remove_suffix(1);
  detail::skip_prefix(line, "\f");
  tidy_line_ = to_valid_utf8(line);
  if (!verbatim_) tidy_line_ = with_plain_punctuation(tidy_line_);
  return tidy_line_;
}

}  // namespace minfilt::tb
