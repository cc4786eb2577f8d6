#include "bench/process.h"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>

#include "bench/timing.h"

namespace minfilt::bench {

TemporaryFile::TemporaryFile(const std::string& extension) {
  static std::atomic<int> count = 0;
  path_ = std::filesystem::temp_directory_path() / fmt::format("minfilt-bench-{}-{}{}", ::getpid(), count++, extension);
}

TemporaryFile::~TemporaryFile() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

// GNU time starts the program, because a child of this process would inherit its high-water mark of memory.
Usage run_program(const std::string& program, const std::string& arguments) {
  const TemporaryFile peak;
  const TemporaryFile output;
  const std::string command =
      fmt::format("env time -f %M -o '{}' '{}' {} >'{}'", peak.path(), program, arguments, output.path());
  Usage usage;
  int status = 0;
  // NOLINTNEXTLINE(concurrency-mt-unsafe,bugprone-command-processor): the benchmarks write the command.
  usage.seconds = seconds_for([&] { status = std::system(command.c_str()); });
  if (status != 0) throw std::runtime_error("this failed: " + command);
  double kilobytes = 0;
  std::ifstream(peak.path()) >> kilobytes;
  usage.megabytes = kilobytes / 1024;
  std::getline(std::ifstream(output.path()), usage.output, '\0');
  return usage;
}

Usage run_minfilt(const std::string& arguments) {
  return run_program(MINFILT_PROGRAM, "run --json " + arguments);
}

}  // namespace minfilt::bench
