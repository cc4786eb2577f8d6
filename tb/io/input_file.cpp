#include "tb/io/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <memory>

#include "models/numeric/error.h"
#include "tb/io/file_kind.h"

namespace minfilt::tb {
namespace {

constexpr size_t kHeadBytes = 4096;
constexpr size_t kCopyBytes = 1 << 16;

int64_t time_of_writing(const struct stat& status) {
  return status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec;
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      descriptor_(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status {};
  if (!descriptor_.is_open() || ::fstat(descriptor_.number(), &status) != 0) fail_with_errno(name_, "open");
  // Files under /proc claim to be empty, and standard input may already be partly read: both act as pipes.
  is_regular_ = S_ISREG(status.st_mode) && status.st_size > 0 && ::lseek(descriptor_.number(), 0, SEEK_CUR) == 0;
  if (is_regular_) size_ = status.st_size;
  written_at_ = time_of_writing(status);
  std::string front(kHeadBytes, 0);
  piped_ = read_from(descriptor_, size_ ? std::optional<uint64_t>(0) : std::nullopt, front.data(), kHeadBytes);
  front.resize(piped_);
  if (piped_ < kHeadBytes) size_ = piped_;
  held_ = std::make_shared<const std::string>(std::move(front));
}

InputFile::InputFile(std::string name, std::string content)
    : name_(std::move(name)),
      held_(std::make_shared<const std::string>(std::move(content))),
      size_(held_->size()),
      is_in_memory_(true) {}

std::string_view InputFile::head() const {
  return std::string_view(*held_).substr(0, kHeadBytes);
}

void InputFile::make_rereadable() {
  if (!size_ && !copy_.is_open()) start_copy();
}

void InputFile::start_copy() {
  copy_name_ = "a temporary copy of " + name_;
  copy_ = open_unnamed_temporary(copy_name_);
  write_all(copy_.number(), *held_, copy_name_);
}

void InputFile::make_seekable() {
  if (size_) return;
  if (kind_by_content(*this) == FileKind::Unknown) {
    throw Error(name_ +
                ": byte 0: it is not text, .npy, an image or audio that a pipe can carry; name the file itself");
  }
  copy_whole();
}

void InputFile::copy_whole(uint64_t most_bytes) {
  make_rereadable();
  std::string buffer(kCopyBytes, 0);
  while (!size_ && piped_ <= most_bytes) read_pipe(piped_, buffer.data(), buffer.size());
}

void InputFile::unpack_gzip() {
  copy_whole();
  if (!is_regular_ && !copy_.is_open()) start_copy();
  const std::string packed_path = "/dev/fd/" + std::to_string((is_regular_ ? descriptor_ : copy_).number());
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> packed(gzopen(packed_path.c_str(), "rbe"), gzclose);
  if (!packed) fail_with_errno(name_, "open");
  std::string copy_name = "the unpacked copy of " + name_;
  const FileDescriptor unpacked = open_unnamed_temporary(copy_name);
  std::string buffer(kCopyBytes, 0);
  for (int count = 0; (count = gzread(packed.get(), buffer.data(), kCopyBytes)) > 0;)
    write_all(unpacked.number(), {buffer.data(), static_cast<size_t>(count)}, copy_name);
  check_unchanged();
  int status = Z_OK;
  gzerror(packed.get(), &status);
  if (status != Z_OK) {
    throw Error(name_ + ": the gzip archive is " + (status == Z_BUF_ERROR ? "truncated" : "damaged") +
                "; copy or download it again");
  }
  std::string name = std::move(name_);
  *this = InputFile("/dev/fd/" + std::to_string(unpacked.number()));
  name_ = std::move(name);
}

InputFile InputFile::clone() const {
  InputFile other(name_, "");
  other.held_ = held_;
  other.size_ = size_;
  other.is_in_memory_ = is_in_memory_;
  if (size_ == held_->size()) return other;
  other.descriptor_ = FileDescriptor(::fcntl((is_regular_ ? descriptor_ : copy_).number(), F_DUPFD_CLOEXEC, 0));
  if (!other.descriptor_.is_open()) fail_with_errno(name_, "open");
  other.is_regular_ = true;
  if (is_regular_) other.written_at_ = written_at_;
  return other;
}

size_t InputFile::read(uint64_t offset, char* bytes, size_t count) {
  size_t done = offset < held_->size() ? held_->copy(bytes, count, offset) : 0;
  if (done < count && size_ != held_->size()) {
    done += is_regular_ ? read_from(descriptor_, offset + done, bytes + done, count - done)
                        : read_pipe(offset + done, bytes + done, count - done);
    check_unchanged();
  }
  reached_ = offset + done;
  return done;
}

void InputFile::check_unchanged() const {
  struct stat status {};
  if (!is_regular_ || !written_at_ || ::fstat(descriptor_.number(), &status) != 0) return;
  if (size_ == static_cast<uint64_t>(status.st_size) && written_at_ == time_of_writing(status)) return;
  throw Error(name_ + ": the file changed while it was being read; run again when nothing writes to it");
}

size_t InputFile::read_pipe(uint64_t offset, char* bytes, size_t count) {
  const size_t known = offset < piped_ ? read_from(copy_, offset, bytes, count) : 0;
  if (known == count || size_) return known;
  const size_t fresh = read_from(descriptor_, std::nullopt, bytes + known, count - known);
  if (copy_.is_open()) write_all(copy_.number(), {bytes + known, fresh}, copy_name_);
  piped_ += fresh;
  if (known + fresh < count) size_ = piped_;
  return known + fresh;
}

size_t InputFile::read_from(const FileDescriptor& source, std::optional<uint64_t> offset, char* bytes,
                            size_t count) const {
  size_t done = 0;
  while (done < count) {
    const ssize_t got = offset
                            ? ::pread(source.number(), bytes + done, count - done, static_cast<off_t>(*offset + done))
                            : ::read(source.number(), bytes + done, count - done);
    if (got == 0) break;
    if (got > 0) {
      done += static_cast<size_t>(got);
    } else if (errno == EAGAIN) {
      pollfd readable{source.number(), POLLIN, 0};
      ::poll(&readable, 1, -1);
    } else if (errno != EINTR) {
      fail_with_errno(name_, "read");
    }
  }
  return done;
}

std::optional<double> InputFile::progress() const {
  if (!size_ || *size_ == 0) return std::nullopt;
  return std::min(1.0, static_cast<double>(reached_) / static_cast<double>(*size_));
}

bool is_pipe(const std::string& path) {
  std::error_code ignored;
  return path == "-" || std::filesystem::is_other(path, ignored);
}

}  // namespace minfilt::tb
