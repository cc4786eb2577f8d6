#include "tb/synthesis/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <boost/version.hpp>
#include <csignal>
#include <filesystem>
#include <system_error>

// Boost 1.86 moved this interface. Its header for everything would bring in Asio, which is slow to compile.
#if BOOST_VERSION >= 108600
#include <boost/process/v1/args.hpp>
#include <boost/process/v1/child.hpp>
#include <boost/process/v1/exe.hpp>
#include <boost/process/v1/extend.hpp>
#include <boost/process/v1/search_path.hpp>
#include <boost/process/v1/start_dir.hpp>
namespace process = boost::process::v1;
#else
#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/search_path.hpp>
#include <boost/process/start_dir.hpp>
namespace process = boost::process;
#endif

#include "models/numeric/error.h"
#include "tb/io/output_file.h"

namespace minfilt::tb {
namespace {

/// Returns the status as waitpid() does. Files serve as the streams, since a pipe would stay open in the programs that
/// other threads start.
int run_on_files(const std::string& path, const std::vector<std::string>& arguments, int in, int out,
                 std::optional<unsigned> most_seconds, const std::string& folder) {
  try {
    process::child child(
        process::exe = std::filesystem::absolute(path).string(), process::args = arguments, process::start_dir = folder,
        process::posix::fd.bind(STDIN_FILENO, in), process::posix::fd.bind(STDOUT_FILENO, out),
        process::posix::fd.bind(STDERR_FILENO, out), process::extend::on_exec_setup = [most_seconds](auto&) {
          ::prctl(PR_SET_PDEATHSIG, SIGTERM);
          const rlimit limit{most_seconds.value_or(0), most_seconds.value_or(0)};
          if (most_seconds) ::setrlimit(RLIMIT_CPU, &limit);
        });
    child.wait();
    return child.native_exit_code();
  } catch (const std::system_error& error) {
    throw Error(path + ": cannot run it: " + error.code().message() + "; check that it starts from a shell");
  }
}

}  // namespace

SharedFile::SharedFile(std::string_view content) {
  std::string name = "a file for synthesis";
  descriptor_ = open_unnamed_temporary(name);
  write_all(descriptor_.number(), content, name);
}

std::string SharedFile::path() const {
  return "/proc/" + std::to_string(::getpid()) + "/fd/" + std::to_string(descriptor_.number());
}

WorkingFolder::WorkingFolder() {
  std::error_code error;
  path_ = std::filesystem::temp_directory_path(error) / "minfilt-XXXXXX";
  if (error || ::mkdtemp(path_.data()) == nullptr)
    throw Error("cannot make a folder for synthesis; set TMPDIR to one that can be written");
}

WorkingFolder::~WorkingFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void WorkingFolder::add(const std::string& name, std::string_view content) const {
  OutputFile file(path_ + "/" + name);
  file.write(content);
  file.commit();
}

std::optional<std::string> find_program(const std::string& name) {
  const std::string path = process::search_path(name).string();
  return path.empty() ? std::nullopt : std::optional(path);
}

ChildResult run_child(const std::string& path, const std::vector<std::string>& arguments, const std::string& input,
                      std::optional<unsigned> most_seconds, const std::string& folder) {
  std::string in_name = "the input of " + path;
  std::string out_name = "the output of " + path;
  const FileDescriptor in = open_unnamed_temporary(in_name);
  const FileDescriptor out = open_unnamed_temporary(out_name);
  ::fcntl(out.number(), F_SETFL, O_APPEND);  // The program may open /dev/stdout anew.
  write_all(in.number(), input, in_name);
  ::lseek(in.number(), 0, SEEK_SET);
  const int status = run_on_files(path, arguments, in.number(), out.number(), most_seconds, folder);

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
