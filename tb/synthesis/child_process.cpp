#include "tb/synthesis/child_process.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "models/numeric/text.h"
#include "tb/io/descriptor.h"

namespace minfilt::tb {

std::optional<std::string> find_program(const std::string& name) {
  const char* const path = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  for (const std::string_view folder : detail::split(path == nullptr ? "/usr/bin:/bin" : path, ':')) {
    const std::filesystem::path file = std::filesystem::path(folder.empty() ? "." : folder) / name;
    std::error_code error;
    if (std::filesystem::is_regular_file(file, error) && ::access(file.c_str(), X_OK) == 0) return file.string();
  }
  return std::nullopt;
}

ChildResult run_child(const std::string& path, std::vector<std::string> arguments, const std::string& input) {
  std::string in_name = "the input of " + path;
  std::string out_name = "the output of " + path;
  const Descriptor in = open_unnamed_temporary(in_name);
  const Descriptor out = open_unnamed_temporary(out_name);
  ::fcntl(out.number(), F_SETFL, O_APPEND);  // The program may open /dev/stdout anew.
  write_all(in.number(), input, in_name);
  ::lseek(in.number(), 0, SEEK_SET);
  arguments.insert(arguments.begin(), path);
  std::vector<char*> pointers(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();

  const pid_t child = ::fork();
  if (child < 0) fail_with_errno(path, "start");
  if (child == 0) {
#ifdef __linux__
    ::prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
    ::dup2(in.number(), STDIN_FILENO);
    ::dup2(out.number(), STDOUT_FILENO);
    ::dup2(out.number(), STDERR_FILENO);
    ::execv(path.c_str(), pointers.data());
    ::_exit(127);
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_with_errno(path, "wait for it");
  }

  ChildResult result;
  if (WIFSIGNALED(status)) result.failure = "signal " + std::to_string(WTERMSIG(status));
  if (WIFEXITED(status) && WEXITSTATUS(status) != 0)
    result.failure = "exit status " + std::to_string(WEXITSTATUS(status));
  std::array<char, 4096> block{};
  ::lseek(out.number(), 0, SEEK_SET);
  for (ssize_t count = 0; (count = ::read(out.number(), block.data(), block.size())) > 0;)
    result.output.append(block.data(), count);
  return result;
}

}  // namespace minfilt::tb
