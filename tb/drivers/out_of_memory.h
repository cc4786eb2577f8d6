#pragma once

#include <unistd.h>

#include <cstdio>
#include <new>
#include <utility>

#include "tb/io/output_file.h"

namespace minfilt::tb {

/// While it lives, a failed allocation ends the program with a message and status 2, and removes its unfinished files.
/// An exception would not do, because SystemC allocates in its destructors.
class ExitWhenOutOfMemory {
 public:
  /// Only a program may allow this: a library must not end its host.
  static inline bool is_allowed = false;

  explicit ExitWhenOutOfMemory(const char* remedy)
      : previous_remedy_(std::exchange(current_remedy, remedy)),
        previous_handler_(is_allowed ? std::set_new_handler(exit_now) : nullptr) {}
  ExitWhenOutOfMemory(const ExitWhenOutOfMemory&) = delete;
  ExitWhenOutOfMemory& operator=(const ExitWhenOutOfMemory&) = delete;
  ~ExitWhenOutOfMemory() {
    if (is_allowed) std::set_new_handler(previous_handler_);
    current_remedy = previous_remedy_;
  }

  [[noreturn]] static void exit_now() {
    remove_temporaries();
    // On a terminal, the message covers the line of progress.
    const char* const start = ::isatty(STDERR_FILENO) != 0 ? "\r" : "";
    static_cast<void>(
        std::fprintf(stderr, "%sminfilt: error: out of memory for the SystemC model; %s\n", start, current_remedy));
    ::_exit(2);
  }

 private:
  static inline const char* current_remedy = "";
  const char* previous_remedy_;
  std::new_handler previous_handler_;
};

}  // namespace minfilt::tb
