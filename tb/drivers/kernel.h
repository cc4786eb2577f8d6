#pragma once

#include <memory>
#include <mutex>

#include "tb/drivers/out_of_memory.h"

namespace sc_core {
class sc_simcontext;
}  // namespace sc_core

namespace minfilt::tb {

/// A fresh SystemC kernel for as long as this lives. Create it before the modules, so that it outlives them.
///
/// The standard lets a process elaborate once. Replacing the context goes beyond it, so only this class does that.
/// SystemC's warnings and errors become exceptions, and its notes are dropped: they would spoil standard output.
class Kernel {
 public:
  /// If memory runs out, a program that allows it ends with a message that gives the `remedy`.
  explicit Kernel(const char* remedy = "use --engine fast, which needs far less");
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;
  ~Kernel();

 private:
  class Processes;

  std::lock_guard<std::recursive_mutex> turn_;  ///< SystemC is not thread-safe, so threads take turns.
  ExitWhenOutOfMemory out_of_memory_;
  sc_core::sc_simcontext* previous_;  ///< Never deleted: the library's static objects refer to the first context.
  std::unique_ptr<sc_core::sc_simcontext> context_;
  Processes* processes_;  ///< The context owns it.
};

}  // namespace minfilt::tb
