#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace minfilt::tb {

/// Owns a POSIX file descriptor.
class FileDescriptor {
 public:
  explicit FileDescriptor(int number = -1) : number_(number) {}
  FileDescriptor(FileDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  FileDescriptor& operator=(FileDescriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~FileDescriptor();

  int number() const { return number_; }
  bool is_open() const { return number_ >= 0; }

 private:
  int number_;
};

/// Throws an Error of the form "name: cannot write: No space left on device", from errno.
[[noreturn]] void fail_with_errno(const std::string& name, std::string_view action);

/// Opens a file in $TMPDIR that goes when it is closed. Its place is added to `name`, for messages. Throws Error.
FileDescriptor open_unnamed_temporary(std::string& name);

/// Writes every byte, or throws an Error that names `name`.
void write_all(int descriptor, std::string_view bytes, const std::string& name);

}  // namespace minfilt::tb
