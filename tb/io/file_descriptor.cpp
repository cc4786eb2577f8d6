#include "tb/io/file_descriptor.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "models/numeric/error.h"

namespace minfilt::tb {
namespace {

const char* remedy(int error) {
  switch (error) {
    case ENOENT:
    case ENOTDIR: return "; check the path";
    case EACCES:
    case EPERM:
    case EROFS: return "; check the permissions";
    case EISDIR: return "; name a file";
    case ENOSPC:
    case EDQUOT:
    case EFBIG: return "; free some space, or write elsewhere";
    case EPIPE: return "; the program that reads it has stopped";
    case EBADF: return "; it is closed, so redirect it instead";
    default: return "";
  }
}

}  // namespace

FileDescriptor::~FileDescriptor() {
  if (is_open()) ::close(number_);
}

void fail_with_errno(const std::string& name, std::string_view action) {
  const int error = errno;
  throw Error(name + ": cannot " + std::string(action) + ": " + std::generic_category().message(error) + remedy(error));
}

FileDescriptor open_unnamed_temporary(std::string& name) {
  const char* folder = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): nothing sets variables meanwhile.
  std::string path = std::string(folder != nullptr && *folder != 0 ? folder : "/tmp") + "/minfilt-XXXXXX";
  name += " (" + path + ")";
  FileDescriptor file(::mkstemp(path.data()));
  if (!file.is_open()) fail_with_errno(name, "create");
  ::unlink(path.c_str());
  return file;
}

void write_all(int descriptor, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      fail_with_errno(name, "write");
    }
  }
}

}  // namespace minfilt::tb
