#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "tb/io/png_state.h"
#include "tb/io/value_writer.h"

namespace minfilt::tb {
namespace {

/// Grey, with 8 bits if the format stays below 256, and otherwise 16.
class PngWriter : public ValueWriter {
 public:
  PngWriter(OutputFile& file, const Format& format, const Shape& shape)
      : file_(file), format_(format), shape_(shape), bits_(format.signed_width() - 1 - format.fraction <= 8 ? 8 : 16) {
    png_set_write_fn(png_, &file, write_bytes, [](png_structp) {});
    png_set_IHDR(png_, state_.info, static_cast<png_uint_32>(shape_.columns), static_cast<png_uint_32>(shape_.rows),
                 bits_, PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png_, state_.info);
  }

  void write(const std::vector<Int128>& codes) override {
    for (const Int128 code : codes) {
      const unsigned pixel = to_pixel(code);
      if (bits_ == 16) row_.push_back(static_cast<png_byte>(pixel >> 8));
      row_.push_back(static_cast<png_byte>(pixel));
      if (++count_ % shape_.columns != 0) continue;
      png_write_row(png_, row_.data());
      row_.clear();
    }
  }

  void finish() override { png_write_end(png_, nullptr); }

 private:
  static void write_bytes(png_structp png, png_bytep bytes, size_t count) {
    auto& file = *static_cast<OutputFile*>(png_get_io_ptr(png));
    file.write({reinterpret_cast<const char*>(bytes), count});
  }

  unsigned to_pixel(Int128 code) const {
    const double nearest = std::ldexp(static_cast<double>(static_cast<UInt128>(code)), -format_.fraction);
    const int dropped = std::clamp(format_.fraction, 0, kMaxWireBits - 1);
    const bool is_whole =
        code == 0 || (nearest >= 1 && (static_cast<UInt128>(code) & ((UInt128{1} << dropped) - 1)) == 0);
    if (is_whole && nearest < 1 << bits_ && (code >= 0 || !format_.is_signed)) return static_cast<unsigned>(nearest);
    throw Error(
        fmt::format("{}: the output at row {}, column {} is {}, and a PNG holds whole numbers from 0 to 65535; give "
                    "--output-format uint8:rnd:sat, or write .npy or .txt",
                    file_.name(), count_ / shape_.columns, count_ % shape_.columns, to_decimal(code, format_)));
  }

  OutputFile& file_;
  Format format_;
  Shape shape_;
  int bits_;
  PngState state_{false,
                  [this](const char* message) { throw Error(file_.name() + ": cannot write the image: " + message); }};
  png_structp png_ = state_.png;
  std::vector<png_byte> row_;
  uint64_t count_ = 0;
};

}  // namespace

std::unique_ptr<ValueWriter> open_png_writer(OutputFile& file, const Format& format, const Shape& shape) {
  return std::make_unique<PngWriter>(file, format, shape);
}

}  // namespace minfilt::tb
