#include "tb/io/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <filesystem>

#include "models/numeric/error.h"

namespace minfilt::tb {
namespace {

namespace fs = std::filesystem;

constexpr size_t kBufferBytes = 1 << 16;

/// The temporaries that exist, where a signal handler can safely read them.
std::array<std::atomic<const char*>, 16> live_temporaries;

void replace_live(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : live_temporaries) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

extern "C" void remove_temporaries_and_die(int signal) {
  for (const std::atomic<const char*>& slot : live_temporaries) {
    if (const char* path = slot.load()) ::unlink(path);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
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

OutputFile::OutputFile(const std::string& path, const std::string& temporary_suffix)
    : name_(path == "-" ? "standard output" : path) {
  struct stat status {};
  const bool exists = ::stat(path.c_str(), &status) == 0;
  const bool is_regular_or_new = exists ? S_ISREG(status.st_mode) : errno == ENOENT;
  if (is_standard_output(path) || path == "/dev/stderr") {
    // Opening them by name would lose the place in a file that the shell appends to.
    descriptor_ = Descriptor(::dup(is_standard_output(path) ? STDOUT_FILENO : STDERR_FILENO));
  } else if (!is_regular_or_new) {
    descriptor_ = Descriptor(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    if (exists && ::access(path.c_str(), W_OK) != 0) fail_with_errno(name_, "write");
    const fs::path target = final_target(path);
    target_ = target.string();
    for (int attempt = 0;; ++attempt) {
      temporary_ = target.parent_path() / fmt::format(".minfilt-{}-{}{}", ::getpid(), attempt, temporary_suffix);
      const int opened = ::open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (opened < 0 && errno == EEXIST) continue;
      descriptor_ = Descriptor(opened);
      break;
    }
    if (descriptor_.is_open()) replace_live(nullptr, temporary_.c_str());
    if (descriptor_.is_open() && exists) ::fchmod(descriptor(), status.st_mode & 0777);
  }
  if (!descriptor_.is_open()) fail_with_errno(name_, "create");
}

OutputFile::~OutputFile() {
  if (temporary_.empty()) return;
  ::unlink(temporary_.c_str());
  replace_live(temporary_.c_str(), nullptr);
}

void OutputFile::write(std::string_view bytes) {
  buffer_ += bytes;
  if (buffer_.size() >= kBufferBytes) flush();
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

void OutputFile::commit() {
  finish();
  if (temporary_.empty()) return;
  if (::rename(temporary_.c_str(), target_.c_str()) != 0) fail_with_errno(name_, "replace");
  replace_live(temporary_.c_str(), nullptr);
  temporary_.clear();
}

void install_signal_handlers() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, remove_temporaries_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);  // As under nohup.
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
