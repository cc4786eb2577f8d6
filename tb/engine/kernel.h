#pragma once

#include <memory>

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
  Kernel();
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;
  ~Kernel();

 private:
  sc_core::sc_simcontext* previous_;  ///< Never deleted: the library's static objects refer to the first context.
  std::unique_ptr<sc_core::sc_simcontext> context_;
};

}  // namespace minfilt::tb
