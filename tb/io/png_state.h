#pragma once

#include <png.h>

#include <functional>
#include <new>

namespace minfilt::tb {

/// Owns libpng's state. `refuse` gets libpng's message and must throw, since libpng cannot go on after an error.
struct PngState {
  PngState(bool for_reading, std::function<void(const char*)> on_error)
      : reads(for_reading), refuse(std::move(on_error)) {
    const auto fail = [](png_structp state, const char* message) {
      static_cast<PngState*>(png_get_error_ptr(state))->refuse(message);
    };
    // Warnings concern colour profiles and the like, never the pixels.
    png = (reads ? png_create_read_struct : png_create_write_struct)(PNG_LIBPNG_VER_STRING, this, fail,
                                                                     [](png_structp, const char*) {});
    info = png_create_info_struct(png);
    if (info == nullptr) throw std::bad_alloc();
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  }
  PngState(const PngState&) = delete;
  PngState& operator=(const PngState&) = delete;
  ~PngState() { reads ? png_destroy_read_struct(&png, &info, nullptr) : png_destroy_write_struct(&png, &info); }

  bool reads;
  std::function<void(const char*)> refuse;
  png_structp png = nullptr;
  png_infop info = nullptr;
};

}  // namespace minfilt::tb
