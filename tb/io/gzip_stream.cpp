#include "tb/io/gzip_stream.h"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <new>

#include "models/numeric/error.h"

namespace minfilt::tb {
namespace {

constexpr size_t kGzipPieceBytes = 1 << 16;
constexpr int kExpectGzipWrapper = 16;

}  // namespace

GzipStream::GzipStream(InputFile& file, Warnings& warnings)
    : file_(file), warnings_(warnings), stream_(std::make_unique<z_stream>()), packed_(kGzipPieceBytes, 0) {
  file.copy_whole();
  if (inflateInit2(stream_.get(), MAX_WBITS + kExpectGzipWrapper) != Z_OK) throw std::bad_alloc();
}

GzipStream::~GzipStream() {
  inflateEnd(stream_.get());
}

size_t GzipStream::read(char* bytes, size_t count) {
  size_t done = 0;
  while (done < count && !has_ended_) {
    if (stream_->avail_in == 0) refill();
    const auto room = static_cast<uInt>(std::min<size_t>(count - done, 1 << 30));
    stream_->next_out = reinterpret_cast<Bytef*>(bytes + done);
    stream_->avail_out = room;
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    done += room - stream_->avail_out;
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_STREAM_END) {
      start_next_member();
    } else if (status != Z_OK) {
      const std::string fault = status == Z_BUF_ERROR
                                    ? "truncated"
                                    : fmt::format("damaged ({})", stream_->msg != nullptr ? stream_->msg : "bad data");
      throw Error(fmt::format("{}: byte {}: the gzip archive is {}; copy or download it again", file_.name(),
                              packed_position(), fault));
    }
  }
  position_ += done;
  return done;
}

void GzipStream::skip_to_end() {
  std::string unused(kGzipPieceBytes, 0);
  while (!has_ended_) read(unused.data(), unused.size());
}

void GzipStream::restart() {
  inflateReset(stream_.get());
  stream_->avail_in = 0;
  fetched_ = position_ = 0;
  has_ended_ = false;
}

void GzipStream::refill() {
  fetched_ = packed_position();
  stream_->next_in = reinterpret_cast<Bytef*>(packed_.data());
  stream_->avail_in = static_cast<uInt>(file_.read(fetched_, packed_.data(), packed_.size()));
  fetched_ += stream_->avail_in;
}

void GzipStream::start_next_member() {
  if (stream_->avail_in < kGzipSignature.size()) refill();
  const std::string_view rest(reinterpret_cast<const char*>(stream_->next_in), stream_->avail_in);
  if (rest.substr(0, kGzipSignature.size()) == kGzipSignature) {
    inflateReset(stream_.get());
    return;
  }
  has_ended_ = true;
  if (rest.empty()) return;
  warnings_.add(fmt::format("{}: {} bytes follow the gzip archive, and are not read", file_.name(),
                            file_.size().value_or(fetched_) - packed_position()));
}

uint64_t GzipStream::packed_position() const {
  return fetched_ - stream_->avail_in;
}

}  // namespace minfilt::tb
