#pragma once

#include <png.h>

#include <csetjmp>
#include <exception>
#include <string>

namespace minfilt::tb {

/// libpng is C, and leaves a failed call by longjmp. This carries such a failure, or an exception from one of our
/// callbacks, out to the caller. Give libpng the guard as its error pointer.
class PngGuard {
 public:
  [[noreturn]] static void on_error(png_structp png, png_const_charp message) {
    of(png).message_ = message;
    png_longjmp(png, 1);
  }

  /// They concern colour profiles and the like, never the pixels.
  static void on_warning(png_structp /*png*/, png_const_charp /*message*/) {}

  /// Runs our own code inside a callback.
  template <class Action>
  static void call_back(png_structp png, const Action& action) {
    try {
      action();
      return;
    } catch (...) {
      of(png).exception_ = std::current_exception();
    }
    png_longjmp(png, 1);
  }

  /// False if libpng failed. `action` must create nothing that has a destructor.
  template <class Action>
  bool succeeds(png_structp png, const Action& action) {
    if (setjmp(png_jmpbuf(png)) == 0) {
      action();
      return true;
    }
    if (exception_) std::rethrow_exception(exception_);
    return false;
  }

  const std::string& message() const { return message_; }

 private:
  static PngGuard& of(png_structp png) { return *static_cast<PngGuard*>(png_get_error_ptr(png)); }

  std::string message_;
  std::exception_ptr exception_;
};

}  // namespace minfilt::tb
