#include "tb/io/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <ctime>
#include <filesystem>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::tb {
namespace {

namespace fs = std::filesystem;

constexpr size_t kBufferBytes = 1 << 16;

/// The temporaries' paths are kept in atomics, so that a signal handler can read them safely.
std::array<std::atomic<const char*>, 4096> live_temporaries;

void replace_live(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : live_temporaries) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

/// A live temporary is locked. The lock lies beyond any content, since on SMB it would also block SystemC's writes.
bool lock_temporary(const FileDescriptor& file, int command) {
  struct flock far_byte {};
  far_byte.l_type = F_WRLCK;
  far_byte.l_start = off_t{1} << 62;
  return ::fcntl(file.number(), command, &far_byte) == 0;
}

/// Removes what killed runs have left. Some mounts hide other machines' locks, so their files must be a week old too.
void remove_abandoned(const fs::path& folder, const std::string& host_mark) {
  constexpr time_t kWeek = 7 * 24 * 3600;
  std::error_code error;
  for (fs::directory_iterator entry(folder / ".", error), end; entry != end; entry.increment(error)) {
    const std::string stem = entry->path().stem();
    const fs::path extension = entry->path().extension();
    const bool is_ours =
        detail::starts_with(stem, ".minfilt-") && stem.find_first_of("0123456789") == stem.find('-') + 1;
    if (!is_ours || (extension != ".tmp" && extension != ".vcd")) continue;
    const FileDescriptor file(::open(entry->path().c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    struct stat status {};
    if (!lock_temporary(file, F_OFD_SETLK) || ::fstat(file.number(), &status) != 0) continue;
    if (detail::ends_with(stem, host_mark) || status.st_mtime < std::time(nullptr) - kWeek)
      ::unlink(entry->path().c_str());
  }
}

/// Writing through a link must change the file that it points to, also one that does not exist yet.
fs::path final_target(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int links = 0; links < kMostLinks && fs::is_symlink(path, error); ++links) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

bool same_file(const std::string& a, const std::string& b) {
  std::error_code error;
  if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
  const auto normal = [&error](const std::string& path) {
    return fs::weakly_canonical(fs::absolute(final_target(path), error), error);
  };
  return normal(a) == normal(b) && !error;
}

}  // namespace

OutputFile::OutputFile(const std::string& path, const std::string& temporary_suffix, bool tidies)
    : name_(path == "-" ? "standard output" : path) {
  struct stat status {};
  const bool exists = ::stat(path.c_str(), &status) == 0;
  const bool is_regular_or_new = exists ? S_ISREG(status.st_mode) : errno == ENOENT;
  if (is_standard_output(path) || path == "/dev/stderr") {
    // Opening them by name would lose the place in a file that the shell appends to.
    descriptor_ = FileDescriptor(::dup(is_standard_output(path) ? STDOUT_FILENO : STDERR_FILENO));
    // A closed stream fails now, and not after the work.
    if ((::fcntl(descriptor(), F_GETFL) & O_ACCMODE) == O_RDONLY) write_all(descriptor(), "\n", name_);
  } else if (!is_regular_or_new) {
    descriptor_ = FileDescriptor(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    if (exists && ::access(path.c_str(), W_OK) != 0) fail_with_errno(name_, "write");
    target_ = final_target(path);
    create_temporary(temporary_suffix, tidies);
    if (exists) ::fchmod(descriptor(), status.st_mode & 0777);
  }
  if (!descriptor_.is_open()) fail_with_errno(name_, "create");
}

void OutputFile::create_temporary(const std::string& suffix, bool tidies) {
  static std::atomic<int> serial = 0;
  utsname system{};
  ::uname(&system);
  const std::string host_mark = "@" + fs::path(system.nodename).filename().string();
  const fs::path folder = fs::path(target_).parent_path();
  if (tidies) remove_abandoned(folder, host_mark);
  // Until it is locked, another run may take the new file for abandoned.
  do {
    temporary_ = folder / fmt::format(".minfilt-{}-{}{}{}", ::getpid(), serial++, host_mark, suffix);
    const int opened = ::open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (opened < 0 && errno != EEXIST) fail_with_errno(name_, "create");
    descriptor_ = FileDescriptor(opened);
  } while (!descriptor_.is_open() ||
           (lock_temporary(descriptor_, F_OFD_SETLKW) && ::access(temporary_.c_str(), F_OK) != 0));
  replace_live(nullptr, temporary_.c_str());
}

OutputFile::~OutputFile() {
  if (temporary_.empty()) return;
  ::unlink(temporary_.c_str());
  replace_live(temporary_.c_str(), nullptr);
}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kBufferBytes && !is_held_) flush();
}

void OutputFile::flush() {
  write_all(descriptor(), buffer_, name_);
  buffer_.clear();
}

void OutputFile::rewrite_front(std::string_view bytes) {
  flush();
  if (::lseek(descriptor(), 0, SEEK_SET) < 0) fail_with_errno(name_, "go back to its header");
  write_all(descriptor(), bytes, name_);
}

void OutputFile::finish() {
  if (finished_) return;
  flush();
  // Network file systems report a full disk only now.
  if (!temporary_.empty() && ::fsync(descriptor()) != 0 && errno != EINVAL) fail_with_errno(name_, "write");
  finished_ = true;
}

void OutputFile::close() {
  finish();
  descriptor_ = FileDescriptor();
  buffer_.shrink_to_fit();
}

void OutputFile::commit() {
  finish();
  if (temporary_.empty()) return;
  if (::rename(temporary_.c_str(), target_.c_str()) != 0) fail_with_errno(name_, "replace");
  replace_live(temporary_.c_str(), nullptr);
  temporary_.clear();
}

void remove_temporaries() {
  for (const std::atomic<const char*>& slot : live_temporaries) {
    if (const char* path = slot.load()) ::unlink(path);
  }
}

void refuse_overwriting(const std::vector<NamedPath>& inputs, const std::vector<NamedPath>& outputs) {
  std::vector<NamedPath> taken = inputs;
  for (NamedPath& input : taken) {
    if (input.path == "-") input.path = "/dev/stdin";
  }
  for (NamedPath output : outputs) {
    if (output.path == "-") output.path = "/dev/stdout";
    for (const NamedPath& other : taken) {
      if (!same_file(output.path, other.path)) continue;
      throw Error(output.path + ": " + output.role + " would overwrite the file of " + other.role +
                  "; choose another name");
    }
    taken.push_back(output);
  }
}

}  // namespace minfilt::tb
