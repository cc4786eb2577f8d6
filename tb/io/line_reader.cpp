#include "tb/io/line_reader.h"

#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

constexpr size_t kTextChunkBytes = 1 << 16;

}  // namespace

std::string place_in(const std::string& name, uint64_t line) {
  return name + ": line " + std::to_string(line);
}

LineReader::LineReader(InputFile& file, bool verbatim)
    : file_(file), decoder_(file.head()), verbatim_(verbatim), offset_(decoder_.mark_bytes()) {
  if (!as_text(file.head()))
    throw Error(file.name() +
                ": this is not a text file, as it holds control characters; save it as UTF-8 or UTF-16 text");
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
  bytes_.resize(kTextChunkBytes);
  do {
    bytes_.resize(file_.read(offset_, bytes_.data(), bytes_.size()));
    offset_ += bytes_.size();
    decoder_.append(bytes_, buffer_);
  } while (buffer_.size() == held && !bytes_.empty());
  return buffer_.size() > held;
}

std::string_view LineReader::tidied(std::string_view line) {
  if (detail::contains(line, '\0'))
    fail("it holds a NUL byte, so the file is damaged or mixes encodings; save it again");
  // DOS ends a file with Ctrl-Z, and printers' files start a page with a form feed.
  if (detail::ends_with(line, "\x1A")) line.remove_suffix(1);
  detail::skip_prefix(line, "\f");
  return verbatim_ ? line : std::string_view(tidy_line_ = with_plain_punctuation(line));
}

}  // namespace minfilt::tb
