#include "workbench/cli/process_setup.h"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>

#include "tb/io/output_file.h"

namespace minfilt::workbench {
namespace {

extern "C" void remove_temporaries_and_die(int signal) {
  remove_temporaries();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void set_up_process() {
  // A new file gets the lowest free number, so a stand-in must keep that of a closed stream taken. The first kind can
  // be neither read nor written. Closing standard error is a common way to silence it, and so is no failure.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO}) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/", O_PATH);
  }
  if (::fcntl(STDERR_FILENO, F_GETFD) < 0) ::open("/dev/null", O_WRONLY);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, remove_temporaries_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);  // As under nohup.
  }
}

}  // namespace minfilt::workbench
